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
	// part, so that Data or Entries.Values is twice as long.
	Complex bool
	// Data holds a dense array, with the last index running fastest. It is nil
	// in a sparse one.
	Data []float64
	// Entries holds a sparse array. They are sorted by row and then column, with
	// no zero and no place twice.
	Entries Entries
	// Names has the name of each column, if a line of text gave them.
	Names []string
	// Depth is that of the picture that was read, or is to be written. It is
	// zero for every other format.
	Depth picture.Depth

	notes []string // for Options.Note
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

func (a *Array) notef(format string, args ...any) {
	a.notes = append(a.notes, fmt.Sprintf(format, args...))
}

// checkValues refuses an entry that lies outside the array, and a value that is not finite.
func (a *Array) checkValues() {
	e, values := a.Entries, a.Data
	if a.Sparse() {
		values = e.Values
	}
	for k := range e.Rows {
		if row, col := int(e.Rows[k]), int(e.Cols[k]); min(row, col) < 0 || row >= a.Rows || col >= a.Cols {
			failf("an entry at row %d, column %d (counting from 1) lies outside the %v array", row+1, col+1, a.shape())
		}
	}
	if finite(floats.Sum(values)) { // A sum is quicker than a search, but may also overflow.
		return
	}
	if i := slices.IndexFunc(values, func(v float64) bool { return !finite(v) }); i >= 0 {
		failf("%s (counting from 1) is %v; every value must be finite", a.place(i/a.parts()), values[i])
	}
}

// place says where value k lies.
func (a *Array) place(k int) string {
	switch {
	case a.Sparse():
		return fmt.Sprintf("row %d, column %d", a.Entries.Rows[k]+1, a.Entries.Cols[k]+1)
	case a.Layers > 0:
		return fmt.Sprintf("row %d, column %d, layer %d", k/a.Layers/a.Cols+1, k/a.Layers%a.Cols+1, k%a.Layers+1)
	}
	return fmt.Sprintf("row %d, column %d", k/a.Cols+1, k%a.Cols+1)
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }
