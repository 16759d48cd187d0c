// Package arrayio reads and writes users' matrices and vectors: NumPy, MATLAB,
// Matrix Market, delimited text and images. docs/formats.md has the details.
//
// The formats are parsed here because a file must never be trusted for its own
// size: every header is checked against the bytes that follow it before
// anything is allocated.
package arrayio

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// The largest arrays and files that are read.
const (
	MaxValues    = 1 << 29 // in a dense array: 4 GiB
	MaxEntries   = 1 << 27 // in a sparse array: 3 GiB
	MaxSide      = 1 << 27 // rows or columns of a sparse array
	MaxFileBytes = 1 << 30 // of text, an image, a pipe or an unpacked .gz file
)

// Array is a real matrix. A one-dimensional array is a single column.
//
// The caller owns the slices. No function here changes or keeps them.
type Array struct {
	Rows, Cols int
	// Data holds a dense array row by row. It is nil in a sparse one.
	Data []float64
	// Entries holds a sparse array. Read returns them sorted by row and then
	// column, with no zero and no place twice. Write adds up repeated places.
	Entries []Entry
	// Notes tells the user what Read skipped, converted or had to assume. Each
	// is a line that starts with the file's name.
	Notes []string
}

// Entry is one value of a sparse array. Row and Col count from 0.
type Entry struct {
	Row, Col int
	Value    float64
}

// Sparse reports whether a is held in Entries rather than Data.
func (a *Array) Sparse() bool { return a.Data == nil }

// Dense returns the values row by row: Data itself if a is dense. It fails if
// there would be more than MaxValues.
func (a *Array) Dense() ([]float64, error) {
	if !a.Sparse() {
		return a.Data, nil
	}
	n, err := shape{a.Rows, a.Cols}.count()
	if err != nil {
		return nil, err
	}
	data := make([]float64, n)
	for _, e := range a.Entries {
		data[e.Row*a.Cols+e.Col] += e.Value
	}
	return data, nil
}

// Vector is like Dense, but fails unless a is one row or one column.
func (a *Array) Vector() ([]float64, error) {
	if err := a.checkVector(); err != nil {
		return nil, err
	}
	return a.Dense()
}

func (a *Array) checkVector() error {
	if a.Rows != 1 && a.Cols != 1 {
		return fmt.Errorf("the array is %d×%d, but a vector is needed: one row or one column", a.Rows, a.Cols)
	}
	return nil
}

func (a *Array) notef(format string, args ...any) {
	a.Notes = append(a.Notes, fmt.Sprintf(format, args...))
}

var errComplex = errors.New("the values are complex, and only real ones are supported; save the real part, or the real system [Re −Im; Im Re]")

// check reports an array that is inconsistent or not finite.
func (a *Array) check() error {
	if a.Rows < 1 || a.Cols < 1 {
		return fmt.Errorf("the array is empty (%d×%d)", a.Rows, a.Cols)
	}
	if !a.Sparse() && len(a.Data) != a.Rows*a.Cols {
		return fmt.Errorf("%d values do not make a %d×%d array", len(a.Data), a.Rows, a.Cols)
	}
	notFinite := func(row, col int, v float64) error {
		return fmt.Errorf("row %d, column %d (counting from 1) is %v; every value must be finite", row+1, col+1, v)
	}
	for i, v := range a.Data {
		if !finite(v) {
			return notFinite(i/a.Cols, i%a.Cols, v)
		}
	}
	for _, e := range a.Entries {
		if e.Row < 0 || e.Row >= a.Rows || e.Col < 0 || e.Col >= a.Cols {
			return fmt.Errorf("an entry at row %d, column %d (counting from 1) lies outside the %d×%d array", e.Row+1, e.Col+1, a.Rows, a.Cols)
		}
		if !finite(e.Value) {
			return notFinite(e.Row, e.Col, e.Value)
		}
	}
	return nil
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// canonical sorts entries in place, adds up repeated places and drops zeros.
func canonical(entries []Entry) []Entry {
	slices.SortFunc(entries, func(a, b Entry) int {
		if a.Row != b.Row {
			return cmp.Compare(a.Row, b.Row)
		}
		return cmp.Compare(a.Col, b.Col)
	})
	out := entries[:0]
	for _, e := range entries {
		if last := len(out) - 1; last >= 0 && out[last].Row == e.Row && out[last].Col == e.Col {
			out[last].Value += e.Value
		} else {
			out = append(out, e)
		}
	}
	return slices.DeleteFunc(out, func(e Entry) bool { return e.Value == 0 })
}

// checkSparseSize refuses a sparse array that is empty or past the limits.
func checkSparseSize(rows, cols, entries int) error {
	switch {
	case rows < 1 || cols < 1:
		return fmt.Errorf("the array is empty (%d×%d)", rows, cols)
	case rows > MaxSide || cols > MaxSide:
		return fmt.Errorf("the sparse array is %d×%d, above the limit of %d a side", rows, cols, MaxSide)
	case entries > MaxEntries:
		return fmt.Errorf("the sparse array has %d entries, above the limit of %d", entries, MaxEntries)
	}
	return nil
}

// shape is the sides of an array of any dimension, as a file states them.
type shape []int

func (s shape) String() string {
	if len(s) == 0 {
		return "scalar"
	}
	sides := make([]string, len(s))
	for i, n := range s {
		sides[i] = strconv.Itoa(n)
	}
	return strings.Join(sides, "×")
}

// count returns the number of values, or an error past MaxValues.
func (s shape) count() (int, error) {
	if slices.Contains(s, 0) {
		return 0, nil
	}
	n := 1
	for _, side := range s {
		if side < 0 {
			return 0, fmt.Errorf("the header gives a negative size, %v", s)
		}
		if side > MaxValues/n {
			return 0, fmt.Errorf("a dense array of size %v is above the limit of %d values", s, MaxValues)
		}
		n *= side
	}
	return n, nil
}

// matrix returns s as rows and columns. Past two dimensions, it drops the
// sides of length 1, as in a batch of one or an image with one channel.
func (s shape) matrix() (rows, cols int, err error) {
	sides := slices.Clone(s)
	if len(sides) > 2 {
		sides = slices.DeleteFunc(sides, func(n int) bool { return n == 1 })
	}
	if len(sides) > 2 {
		return 0, 0, fmt.Errorf("the array has %d dimensions (%v); save a matrix or a vector", len(s), s)
	}
	sides = append(sides, 1, 1)
	return sides[0], sides[1], nil
}

// transposed turns a matrix stored row by row into one stored column by
// column. It returns data itself where the two orders agree.
func transposed(data []float64, rows, cols int) []float64 {
	if rows <= 1 || cols <= 1 {
		return data
	}
	const tile = 32 // Keeps the strided side in the cache.
	out := make([]float64, len(data))
	for top := 0; top < rows; top += tile {
		for j := range cols {
			for i := top; i < min(top+tile, rows); i++ {
				out[j*rows+i] = data[i*cols+j]
			}
		}
	}
	return out
}
