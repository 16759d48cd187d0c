// Package arrayio reads and writes users' matrices and vectors: NumPy, MATLAB,
// Matrix Market, delimited text and images. docs/formats.md has the details.
//
// The formats are parsed here because a file must never be trusted for its own
// size: every header is checked against the bytes that follow it before
// anything is allocated.
package arrayio

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/experiments/internal/picture"
)

// The largest arrays and files that are read.
const (
	MaxValues    = 1 << 29 // in a dense array: 4 GiB
	MaxEntries   = 1 << 27 // in a sparse array: 2 GiB
	MaxSide      = 1 << 27 // rows or columns of a sparse array
	MaxFileBytes = 1 << 30 // of text, an image, a pipe or an unpacked .gz file
)

// Array is a matrix, or has a third side too. A one-dimensional array is a
// single column.
//
// The caller owns the slices. No function here changes or keeps them.
type Array struct {
	Rows, Cols int
	// Layers is the third side, and 0 in a matrix. Only a dense array has one.
	Layers int
	// Flat says that the file gave the array one dimension, and so did not say whether it is a row or a column.
	Flat bool
	// Complex means that each value is held as its real and then its imaginary
	// part. Data is twice as long, and Entries has the columns 2j and 2j+1 for j.
	Complex bool
	// Data holds a dense array, with the last index running fastest. It is nil
	// in a sparse one.
	Data []float64
	// Entries holds a sparse array. Read returns them sorted by row and then
	// column, with no zero and no place twice. Write adds up repeated places.
	Entries Entries
	// Names has the name of each column, if a line of text gave them.
	Names []string
	// Depth is that of the picture that was read, or is to be written. It is
	// zero for every other format.
	Depth picture.Depth
	// Notes tells the user what Read skipped, converted or had to assume. Each
	// is a line that starts with the file's name.
	Notes []string
}

// ComplexEntry is one value of a sparse array, with both of its parts.
type ComplexEntry struct {
	Row, Col int
	Value    complex128
}

// ComplexEntries lists a sparse array, real or complex, by row and then column.
func (a *Array) ComplexEntries() []ComplexEntry {
	var out []ComplexEntry
	entries := a.Entries.clone().canonical()
	for k, part := range entries.Values {
		row, j := entries.at(k)
		col, v := j/a.parts(), complex(part, 0)
		if j%a.parts() == 1 {
			v = complex(0, part)
		}
		if last := len(out) - 1; last >= 0 && out[last].Row == row && out[last].Col == col {
			out[last].Value += v
		} else {
			out = append(out, ComplexEntry{row, col, v})
		}
	}
	return out
}

// parts is how many numbers hold one value.
func (a *Array) parts() int {
	if a.Complex {
		return 2
	}
	return 1
}

func (a *Array) shape() shape {
	if a.Layers > 0 {
		return shape{a.Rows, a.Cols, a.Layers}
	}
	return shape{a.Rows, a.Cols}
}

// Size writes a's sides for people, as "3×4".
func (a *Array) Size() string { return a.shape().String() }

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
	data := make([]float64, n*a.parts())
	for k, v := range a.Entries.Values {
		row, col := a.Entries.at(k)
		data[row*a.Cols*a.parts()+col] += v
	}
	return data, nil
}

func (a *Array) notef(format string, args ...any) {
	a.Notes = append(a.Notes, fmt.Sprintf(format, args...))
}

// check reports an array that is inconsistent or not finite.
func (a *Array) check() error {
	if a.Rows < 1 || a.Cols < 1 {
		return fmt.Errorf("the array is empty (%v)", a.shape())
	}
	layers, parts := max(a.Layers, 1), a.parts()
	if (!a.Sparse() || a.Layers > 0) && len(a.Data) != a.Rows*a.Cols*layers*parts {
		return fmt.Errorf("%d values do not make a %v array", len(a.Data)/parts, a.shape())
	}
	notFinite := func(row, col, layer int, v float64) error {
		place := fmt.Sprintf("row %d, column %d", row+1, col+1)
		if a.Layers > 0 {
			place += fmt.Sprintf(", layer %d", layer+1)
		}
		return fmt.Errorf("%s (counting from 1) is %v; every value must be finite", place, v)
	}
	if !finite(floats.Sum(a.Data)) { // A sum is quicker than a search, but may also overflow.
		if i := slices.IndexFunc(a.Data, func(v float64) bool { return !finite(v) }); i >= 0 {
			at := i / parts
			return notFinite(at/layers/a.Cols, at/layers%a.Cols, at%layers, a.Data[i])
		}
	}
	for k, v := range a.Entries.Values {
		row, col := a.Entries.at(k)
		if row < 0 || row >= a.Rows || col < 0 || col >= a.Cols*parts {
			return fmt.Errorf("an entry at row %d, column %d (counting from 1) lies outside the %v array", row+1, col/parts+1, a.shape())
		}
		if !finite(v) {
			return notFinite(row, col/parts, 0, v)
		}
	}
	return nil
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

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
