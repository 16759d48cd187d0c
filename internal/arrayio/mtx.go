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
	lines lineScanner
	cells []string

	coordinate, pattern bool
	// mirror is the factor from a stored value to its image across the
	// diagonal: 1 if symmetric, −1 if skew, 0 if there is no image.
	mirror float64
}

func readMTX(text string) (*Array, error) {
	m := &mtxReader{lines: lineScanner{rest: text}}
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
	a := &Array{Rows: sizes[0], Cols: sizes[1]}
	if m.mirror != 0 && a.Rows != a.Cols {
		return nil, m.errorf("a %d×%d matrix cannot be symmetric; write \"general\" in the first line", a.Rows, a.Cols)
	}
	var err error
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
	if words[1] == "complex" {
		return errComplex
	}
	for i, known := range [][]string{
		{"coordinate", "array"},
		{"real", "double", "integer", "unsigned-integer", "pattern"},
		{"general", "symmetric", "skew-symmetric", "hermitian"},
	} {
		if !slices.Contains(known, words[i]) {
			return fmt.Errorf("the first line has %s; want one of %s", quote(words[i]), strings.Join(known, ", "))
		}
	}
	m.coordinate, m.pattern = words[0] == "coordinate", words[1] == "pattern"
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

func (m *mtxReader) value(cell string) (float64, error) {
	v, grouped, ok := parseNumber(cell, '.')
	if !ok || grouped != 0 || !finite(v) {
		return 0, m.errorf("%w", cellError(cell))
	}
	return v, nil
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
	if m.pattern {
		width, form = 2, "a row and a column"
	}
	if err := checkSparseSize(a.Rows, a.Cols, n); err != nil {
		return m.errorf("%w", err)
	}
	if err := m.checkRoom(n * width); err != nil {
		return err
	}
	a.Entries = make([]Entry, 0, n)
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
		v := 1.0
		if !m.pattern {
			var err error
			if v, err = m.value(m.cells[2]); err != nil {
				return err
			}
		}
		a.Entries = append(a.Entries, Entry{i - 1, j - 1, v})
		above, below = above || i < j, below || i > j
		switch {
		case m.mirror != 0 && above && below:
			return m.errorf("a symmetric file lists one triangle, but this has entries in both; write \"general\" in the first line")
		case m.mirror < 0 && i == j && v != 0:
			return m.errorf("a skew-symmetric matrix has nothing on its diagonal; write \"general\" in the first line")
		case m.mirror != 0 && i != j:
			a.Entries = append(a.Entries, Entry{j - 1, i - 1, m.mirror * v})
		}
	}
	return nil
}

// readColumns reads a dense matrix: all of it, or else its lower triangle.
func (m *mtxReader) readColumns(a *Array) error {
	total, err := shape{a.Rows, a.Cols}.count()
	if err != nil || total == 0 {
		return err
	}
	n := total
	if m.mirror != 0 {
		n = (total + int(m.mirror)*a.Rows) / 2
	}
	if err := m.checkRoom(n); err != nil {
		return err
	}
	a.Data = make([]float64, total)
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
			if len(m.cells) != 1 {
				return m.errorf("found %d values; the array format has one a line, column after column", len(m.cells))
			}
			v, err := m.value(m.cells[0])
			if err != nil {
				return err
			}
			if m.mirror != 0 {
				a.Data[j*a.Cols+i] = m.mirror * v
			}
			a.Data[i*a.Cols+j] = v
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
	if a.Sparse() {
		out := fmt.Appendf(nil, "%%%%MatrixMarket matrix coordinate real general\n%d %d %d\n", a.Rows, a.Cols, len(a.Entries))
		for _, e := range a.Entries {
			out = append(appendNumber(fmt.Appendf(out, "%d %d ", e.Row+1, e.Col+1), e.Value), '\n')
		}
		return out
	}
	out := fmt.Appendf(nil, "%%%%MatrixMarket matrix array real general\n%d %d\n", a.Rows, a.Cols)
	for _, v := range transposed(a.Data, a.Rows, a.Cols) {
		out = append(appendNumber(out, v), '\n')
	}
	return out
}
