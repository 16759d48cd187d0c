package arrayio

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/warmstart/warmstart/experiments/internal/list"
)

var mtxBanner = regexp.MustCompile(`(?im)^[ \t]*%+[ \t]*MatrixMarket[ \t]+matrix\b(.*)`)

// mtxReader reads the Matrix Market exchange format.
type mtxReader struct {
	*request
	lines lineScanner
	cells []string

	// The words of the first line.
	format, field, symmetry string
	// mirror has the factors from the parts of a stored value to those of its
	// image across the diagonal. They are 0 if there is no image.
	mirror [2]float64
}

var mtxMirrors = map[string][2]float64{"symmetric": {1, 1}, "skew-symmetric": {-1, -1}, "hermitian": {1, -1}}

func (r *request) readMTX(text string) (a *Array) {
	m := &mtxReader{request: r, lines: lineScanner{rest: text}}
	m.readBanner()
	if m.format == "coordinate" {
		sizes := m.readSizes(3, "rows, columns and entries")
		a = r.newArray(sizes[:2], m.field == "complex")
		a.checkSparseSides()
		m.readEntries(a, sizes[2])
	} else {
		a = r.newArray(m.readSizes(2, "rows and columns"), m.field == "complex")
		m.readColumns(a)
	}
	if m.next() {
		m.failf("there are more values than the size line promises; correct that line")
	}
	return a
}

func (m *mtxReader) readBanner() {
	var words []string
	if banner := mtxBanner.FindStringSubmatch(m.lines.rest); banner != nil {
		words = strings.Fields(strings.ToLower(banner[1]))
	}
	if len(words) != 3 {
		failf(`the file lacks a first line such as "%%%%MatrixMarket matrix coordinate real general"`)
	}
	for i, known := range [][]string{
		{"coordinate", "array"},
		{"real", "double", "complex", "integer", "unsigned-integer", "pattern"},
		{"general", "symmetric", "skew-symmetric", "hermitian"},
	} {
		if !slices.Contains(known, words[i]) {
			failf("the first line has %s; want one of %s", quote(words[i]), strings.Join(known, ", "))
		}
	}
	m.format, m.field, m.symmetry, m.mirror = words[0], words[1], words[2], mtxMirrors[words[2]]
}

func (m *mtxReader) readSizes(count int, names string) (sizes shape) {
	if m.next() {
		sizes = list.Map(m.cells, wholeNumber)
	}
	if len(sizes) != count || slices.Min(sizes) < 0 {
		m.failf("expected the numbers of %s", names)
	}
	if m.mirrored() && sizes[0] != sizes[1] {
		m.failf(`a %v matrix cannot be symmetric; write "general" in the first line`, sizes[:2])
	}
	return sizes
}

func (m *mtxReader) mirrored() bool { return m.mirror[0] != 0 }

func (m *mtxReader) failf(format string, args ...any) {
	failf("line %d: %w", m.lines.number, fmt.Errorf(format, args...))
}

// next splits the next line that is neither empty nor a comment.
func (m *mtxReader) next() bool {
	for m.lines.next() {
		line, _, _ := strings.Cut(m.lines.line, " %")
		if m.cells = splitCells(m.cells[:0], line, ' '); len(m.cells) > 0 {
			return true
		}
	}
	return false
}

// nextValue moves to the line of value k, of the n that are promised.
func (m *mtxReader) nextValue(k, n int) {
	if !m.next() {
		failf("the file ends after %d of the %d values that its size line promises; copy or save it again", k, n)
	}
}

// mustHold refuses a promise of more numbers than the rest of the text can hold.
func (m *mtxReader) mustHold(numbers int) {
	if numbers > (len(m.lines.rest)+1)/2 {
		m.failf("the size line promises more values than the file holds; it is cut short, so copy or save it again")
	}
}

// put stores the value in cells at row i and column j, and any image of it across the diagonal.
func (m *mtxReader) put(a *Array, i, j int, cells []string) {
	v := [2]float64{1, 0} // A pattern has no cells.
	for part, cell := range cells {
		number, grouped, ok := parseNumber(cell, '.')
		if !ok || grouped != 0 || !finite(number) {
			m.failf("%w", cellError(cell))
		}
		v[part] = number
	}
	a.put(i, j, v[:a.parts()])
	switch image := [2]float64{m.mirror[0] * v[0], m.mirror[1] * v[1]}; {
	case !m.mirrored():
	case i != j:
		a.put(j, i, image[:a.parts()])
	case v != image && m.symmetry == "hermitian":
		m.failf(`a hermitian matrix has a real diagonal; write "general" in the first line`)
	case v != image:
		m.failf(`a skew-symmetric matrix has nothing on its diagonal; write "general" in the first line`)
	}
}

func (m *mtxReader) readEntries(a *Array, n int) {
	width, form := 3, "a row, a column and a value"
	switch m.field {
	case "pattern":
		width, form = 2, "a row and a column"
	case "complex":
		width, form = 4, "a row, a column, a real part and an imaginary part"
	}
	if n > MaxEntries {
		m.failf("the sparse array has %d entries, above the limit of %d", n, MaxEntries)
	}
	m.mustHold(n * width)
	if m.mirrored() {
		m.makeRoom(a, 2*n)
	} else {
		m.makeRoom(a, n)
	}
	var above, below bool
	for k := range n {
		if m.nextValue(k, n); len(m.cells) != width {
			m.failf("expected %s, but found %s", form, quote(m.lines.line))
		}
		i, j := wholeNumber(m.cells[0]), wholeNumber(m.cells[1])
		if i < 1 || i > a.Rows || j < 1 || j > a.Cols {
			m.failf("row %s, column %s is no place in a %s matrix; they count from 1", quote(m.cells[0]), quote(m.cells[1]), a.Size())
		}
		m.put(a, i-1, j-1, m.cells[2:])
		if above, below = above || i < j, below || i > j; m.mirrored() && above && below {
			m.failf(`a symmetric file lists one triangle, but this has entries in both; write "general" in the first line`)
		}
	}
}

// readColumns reads a dense matrix: all of it, or else its lower triangle, which has no diagonal if it is skew.
func (m *mtxReader) readColumns(a *Array) {
	n, top := a.shape().count(), func(int) int { return 0 }
	if m.symmetry == "skew-symmetric" {
		n, top = (n-a.Rows)/2, func(j int) int { return j + 1 }
	} else if m.mirrored() {
		n, top = (n+a.Rows)/2, func(j int) int { return j }
	}
	m.mustHold(n * a.parts())
	a.Data = m.newValues(a.Rows * a.Cols * a.parts())
	for j, k := 0, 0; j < a.Cols; j++ {
		for i := top(j); i < a.Rows; i, k = i+1, k+1 {
			// Several on a line could be a row of the matrix or a part of a column.
			if m.nextValue(k, n); len(m.cells) != a.parts() {
				m.failf("found %s; the array format has one a line, or two if complex, column after column", counted(len(m.cells), "number"))
			}
			m.put(a, i, j, m.cells)
		}
	}
}

// wholeNumber reads a size or an index, which numpy.savetxt writes as 1.0e+00.
// It returns a negative number for anything else.
func wholeNumber(cell string) int {
	if n, err := strconv.Atoi(cell); err == nil {
		return n
	}
	if v, err := strconv.ParseFloat(cell, 64); err == nil {
		return index(v)
	}
	return -1
}

func encodeMTX(a *Array) []byte {
	field := "real"
	if a.Complex {
		field = "complex"
	}
	start := fmt.Appendf(nil, "%%%%MatrixMarket matrix array %s general\n%d %d\n", field, a.Rows, a.Cols)
	return appendRows(start, a.Transposed().Data, a.parts(), ' ')
}
