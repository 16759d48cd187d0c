package catalog

import (
	"github.com/warmstart/warmstart/experiments/internal/arrayio"
	"github.com/warmstart/warmstart/linop"
)

// Shape is the size of a signal. A vector has no Width.
type Shape struct {
	Height, Width int
	// Complex says that each entry is two values, its real and imaginary parts.
	Complex bool
}

// Entries returns the number of entries, real or complex.
func (s Shape) Entries() int { return s.Height * max(s.Width, 1) }

// Len returns N, the number of real values.
func (s Shape) Len() int { return s.Entries() * linop.Field(s.Complex).Parts() }

// IsImage reports whether the signal has two dimensions.
func (s Shape) IsImage() bool { return s.Width > 0 }

// sides returns the height and the width as linop takes them, where a vector is one row.
func (s Shape) sides() (height, width int) {
	if s.IsImage() {
		return s.Height, s.Width
	}
	return 1, s.Height
}

// dims returns the shape as NumPy has it, in entries.
func (s Shape) dims() []int {
	if s.IsImage() {
		return []int{s.Height, s.Width}
	}
	return []int{s.Height}
}

// ShapeOf returns the shape of an array as a signal: one row or column is a vector.
func ShapeOf(a *arrayio.Array) Shape {
	if min(a.Rows, a.Cols) == 1 {
		return Shape{Height: a.Rows * a.Cols, Complex: a.Complex}
	}
	return Shape{a.Rows, a.Cols, a.Complex}
}

// Array returns a signal's values with its shape.
func (s Shape) Array(values []float64) *arrayio.Array {
	return &arrayio.Array{Rows: s.Height, Cols: max(s.Width, 1), Complex: s.Complex, Data: values}
}
