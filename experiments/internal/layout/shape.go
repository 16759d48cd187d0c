// Package layout says how a signal's entries, and the frequencies of its Fourier
// transform, lie in a flat slice. Specs and the commands on users' data share it.
package layout

import (
	"fmt"
	"strconv"

	"github.com/warmstart/warmstart/experiments/internal/arrayio"
	"github.com/warmstart/warmstart/linop"
)

// Shape is the size of a signal, which is flattened by rows. A vector has no Width.
type Shape struct {
	Height, Width int
	// Complex says that each entry is two values, its real and imaginary parts.
	Complex bool
}

// ShapeOf returns the shape of an array as a signal: one row or column is a vector.
func ShapeOf(a *arrayio.Array) Shape {
	if min(a.Rows, a.Cols) == 1 {
		return Shape{Height: a.Rows * a.Cols, Complex: a.Complex}
	}
	return Shape{a.Rows, a.Cols, a.Complex}
}

// Field returns Complex as linop takes it.
func (s Shape) Field() linop.Field { return linop.Field(s.Complex) }

// Entries returns the number of entries, real or complex.
func (s Shape) Entries() int { return s.Height * max(s.Width, 1) }

// Len returns N, the number of real values.
func (s Shape) Len() int { return s.Entries() * s.Field().Parts() }

// IsImage reports whether the signal has two dimensions.
func (s Shape) IsImage() bool { return s.Width > 0 }

// Sides returns the height and the width as linop takes them, where a vector is one row.
func (s Shape) Sides() (height, width int) {
	if s.IsImage() {
		return s.Height, s.Width
	}
	return 1, s.Height
}

// Dims returns the shape as NumPy has it, in entries.
func (s Shape) Dims() []int {
	if s.IsImage() {
		return []int{s.Height, s.Width}
	}
	return []int{s.Height}
}

// String writes the sides as the flag --shape takes them.
func (s Shape) String() string {
	if s.IsImage() {
		return fmt.Sprintf("%dx%d", s.Height, s.Width)
	}
	return strconv.Itoa(s.Height)
}

// Array returns a signal's values with its shape.
func (s Shape) Array(values []float64) *arrayio.Array {
	return &arrayio.Array{Rows: s.Height, Cols: max(s.Width, 1), Complex: s.Complex, Data: values}
}

// ByRows returns the place, in the image flattened by rows, of place j in it flattened by columns.
func (s Shape) ByRows(j int) int { return j%s.Height*max(s.Width, 1) + j/s.Height }

// Unshifted returns the place that NumPy's ifftshift moves place j to. For a
// spectrum with frequency 0 in the middle, that is the frequency at j.
func (s Shape) Unshifted(j int) int {
	height, width := s.Sides()
	return (j/width+(height+1)/2)%height*width + (j%width+(width+1)/2)%width
}

// AsComplex returns real values as complex ones.
func AsComplex(v []float64) []float64 {
	values := make([]float64, 2*len(v))
	for i, value := range v {
		values[2*i] = value
	}
	return values
}
