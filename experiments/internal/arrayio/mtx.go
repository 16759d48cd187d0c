package arrayio

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var mtxBanner = regexp.MustCompile(`(?im)^[ \t]*%+[ \t]*MatrixMarket[ \t]+matrix\b(.*)`)

// mtxReader reads the Matrix Market exchange format.
type mtxReader struct {
	*request
	lines lineScanner
	cells []string

	coordinate, pattern, complex, hermitian bool
	// mirror is the factor from a stored value to its image across the
	// diagonal: 1 if symmetric, −1 if skew, 0 if there is no image.
	mirror float64
}

func (r *request) readMTX(text string) (*Array, error) {
	m := &mtxReader{request: r, lines: lineScanner{rest: text}}
	if err := m.readBanner(); err != nil {
		return nil, err
	}
	sizes, names := make([]int, 2, 3), "rows and columns"
	if m.coordinate {
		sizes, names = sizes[:3], "rows, columns and entries"
	}
	ok := m.next() && len(m.cells) == len(sizes)
	for i := 0; ok && i < len(sizes); i++ {
		sizes[i], ok = wholeNumber(m.cells[i])
	}
	if !ok {
		return nil, m.errorf("expected the numbers of %s", names)
	}
	a, err := r.newArray(sizes[:2], m.complex)
	if err != nil {
		return nil, err
	}
	if m.mirror != 0 && a.Rows != a.Cols {
		return nil, m.errorf("a %d×%d matrix cannot be symmetric; write \"general\" in the first line", a.Rows, a.Cols)
	}
	if m.coordinate {
		err = m.readEntries(a, sizes[2])
	} else {
		err = m.readColumns(a)
	}
	if err != nil {
		return nil, err
	}
	if m.next() {
		return nil, m.errorf("there are more values than the size line promises; correct that line")
	}
	return a, nil
}

func (m *mtxReader) readBanner() error {
	var words []string
	if banner := mtxBanner.FindStringSubmatch(m.lines.rest); banner != nil {
		words = strings.Fields(strings.ToLower(banner[1]))
	}
	if len(words) != 3 {
		return errors.New(`the file lacks a first line such as "%%MatrixMarket matrix coordinate real general"`)
	}
	for i, known := range [][]string{
		{"coordinate", "array"},
		{"real", "double", "complex", "integer", "unsigned-integer", "pattern"},
		{"general", "symmetric", "skew-symmetric", "hermitian"},
	} {
		if !slices.Contains(known, words[i]) {
			return fmt.Errorf("the first line has %s; want one of %s", quote(words[i]), strings.Join(known, ", "))
		}
	}
	m.coordinate, m.pattern = words[0] == "coordinate", words[1] == "pattern"
	m.complex, m.hermitian = words[1] == "complex", words[2] == "hermitian"
	m.mirror = map[string]float64{"symmetric": 1, "hermitian": 1, "skew-symmetric": -1}[words[2]]
	return nil
}

// next splits the next line that is neither empty nor a comment.
func (m *mtxReader) next() bool {
	for m.lines.next() {
		line, _, _ := strings.Cut(m.lines.line, " %")
		if m.cells = splitCells(m.cells[:0], line, ' '); len(m.cells) > 0 {
			return true
		}
	}
	m.cells = nil
	return false
}

func (m *mtxReader) errorf(format string, args ...any) error {
	return fmt.Errorf("line %d: %w", m.lines.number, fmt.Errorf(format, args...))
}

// value reads the parts of the value for row i and column j, and returns them
// with those of its image across the diagonal.
func (m *mtxReader) value(cells []string, i, j int) (v, image [2]float64, err error) {
	v[0] = 1 // A pattern has no cells.
	for part, cell := range cells {
		number, grouped, ok := parseNumber(cell, '.')
		if !ok || grouped != 0 || !finite(number) {
			return v, image, m.errorf("%w", cellError(cell))
		}
		v[part], image[part] = number, m.mirror*number
	}
	if image[0] = m.mirror * v[0]; m.hermitian {
		image[1] = -v[1]
	}
	switch {
	case i == j && m.mirror < 0 && v != image:
		err = m.errorf("a skew-symmetric matrix has nothing on its diagonal; write \"general\" in the first line")
	case i == j && m.hermitian && v != image:
		err = m.errorf("a hermitian matrix has a real diagonal; write \"general\" in the first line")
	}
	return v, image, err
}

// checkRoom refuses a promise of more numbers than the rest of the text can hold.
func (m *mtxReader) checkRoom(numbers int) error {
	if numbers > (len(m.lines.rest)+1)/2 {
		return m.errorf("the size line promises more values than the file holds; it is cut short, so copy or save it again")
	}
	return nil
}

func endsEarly(got, promised int) error {
	return fmt.Errorf("the file ends after %d of the %d values that its size line promises; copy or save it again", got, promised)
}

func (m *mtxReader) readEntries(a *Array, n int) error {
	width, form := 3, "a row, a column and a value"
	switch {
	case m.pattern:
		width, form = 2, "a row and a column"
	case m.complex:
		width, form = 4, "a row, a column, a real part and an imaginary part"
	}
	if err := checkSparseSize(a.Rows, a.Cols, n); err != nil {
		return m.errorf("%w", err)
	}
	if err := m.checkRoom(n * width); err != nil {
		return err
	}
	parts := a.parts()
	room := n * parts
	if m.mirror != 0 {
		room *= 2
	}
	entries, err := m.newEntries(room)
	if err != nil {
		return err
	}
	a.Entries = entries
	var above, below bool
	for k := range n {
		if !m.next() {
			return endsEarly(k, n)
		}
		if len(m.cells) != width {
			return m.errorf("expected %s, but found %s", form, quote(m.lines.line))
		}
		i, _ := wholeNumber(m.cells[0])
		j, _ := wholeNumber(m.cells[1])
		if i < 1 || i > a.Rows || j < 1 || j > a.Cols {
			return m.errorf("row %s, column %s is no place in a %d×%d matrix; they count from 1", quote(m.cells[0]), quote(m.cells[1]), a.Rows, a.Cols)
		}
		v, image, err := m.value(m.cells[2:], i, j)
		if err != nil {
			return err
		}
		if above, below = above || i < j, below || i > j; m.mirror != 0 && above && below {
			return m.errorf("a symmetric file lists one triangle, but this has entries in both; write \"general\" in the first line")
		}
		for part := range parts {
			a.Entries.add(i-1, (j-1)*parts+part, v[part])
			if m.mirror != 0 && i != j {
				a.Entries.add(j-1, (i-1)*parts+part, image[part])
			}
		}
	}
	return nil
}

// readColumns reads a dense matrix: all of it, or else its lower triangle.
func (m *mtxReader) readColumns(a *Array) error {
	total, err := shape{a.Rows, a.Cols}.count()
	if err != nil {
		return err
	}
	n, parts := total, a.parts()
	if m.mirror != 0 {
		n = (total + int(m.mirror)*a.Rows) / 2
	}
	if err := m.checkRoom(n * parts); err != nil {
		return err
	}
	if err := m.reserve(8 * float64(total*parts)); err != nil {
		return err
	}
	a.Data = make([]float64, total*parts)
	read := 0
	for j := range a.Cols {
		first := 0
		if m.mirror != 0 {
			first = j
		}
		if m.mirror < 0 {
			first++
		}
		for i := first; i < a.Rows; i++ {
			if !m.next() {
				return endsEarly(read, n)
			}
			// Several on a line could be a row of the matrix or a part of a column.
			if len(m.cells) != parts {
				return m.errorf("found %s; the array format has one a line, or two if complex, column after column", counted(len(m.cells), "number"))
			}
			v, image, err := m.value(m.cells, i, j)
			if err != nil {
				return err
			}
			if m.mirror != 0 {
				copy(a.Data[(j*a.Cols+i)*parts:], image[:parts])
			}
			copy(a.Data[(i*a.Cols+j)*parts:], v[:parts])
			read++
		}
	}
	return nil
}

// wholeNumber reads a size or an index, which numpy.savetxt writes as 1.0e+00.
// It returns 0 and false for anything else.
func wholeNumber(cell string) (int, bool) {
	if n, err := strconv.Atoi(cell); err == nil && n >= 0 {
		return n, true
	}
	if v, err := strconv.ParseFloat(cell, 64); err == nil && index(v) >= 0 {
		return index(v), true
	}
	return 0, false
}

func encodeMTX(a *Array) []byte {
	const banner = "%%%%MatrixMarket matrix %s %s general\n%d %d"
	field := "real"
	if a.Complex {
		field = "complex"
	}
	appendValue := func(dst []byte, parts []float64) []byte {
		if dst = appendNumber(dst, parts[0]); a.Complex {
			dst = appendNumber(append(dst, ' '), parts[1])
		}
		return append(dst, '\n')
	}
	if a.Sparse() {
		entries := a.ComplexEntries()
		out := fmt.Appendf(nil, banner+" %d\n", "coordinate", field, a.Rows, a.Cols, len(entries))
		for _, e := range entries {
			out = appendValue(fmt.Appendf(out, "%d %d ", e.Row+1, e.Col+1), []float64{real(e.Value), imag(e.Value)})
		}
		return out
	}
	out := fmt.Appendf(nil, banner+"\n", "array", field, a.Rows, a.Cols)
	for parts := range slices.Chunk(a.Transposed().Data, a.parts()) {
		out = appendValue(out, parts)
	}
	return out
}
