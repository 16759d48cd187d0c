package arrayio

import (
	"slices"
	"strconv"
	"strings"

	"github.com/warmstart/warmstart/experiments/internal/list"
)

// shape is the sides of an array of any dimension, as a file states them.
type shape []int

func (s shape) String() string {
	if len(s) == 0 {
		return "scalar"
	}
	return strings.Join(list.Map(s, strconv.Itoa), "×")
}

// count returns the number of values, and fails past MaxValues.
func (s shape) count() int {
	if slices.Contains(s, 0) {
		return 0
	}
	n := 1
	for _, side := range s {
		if side < 0 {
			failf("the header gives a negative size, %v", s)
		}
		if side > MaxValues/n {
			failf("a dense array of size %v is above the limit of %d values", s, MaxValues)
		}
		n *= side
	}
	return n
}

// squeezed returns s without its sides of length 1.
func (s shape) squeezed() shape {
	return list.Filter(s, func(n int) bool { return n != 1 })
}

// rowMajor converts a position in column-major order to one in row-major order.
func (s shape) rowMajor(position int) (at int) {
	for _, side := range s {
		at, position = at*side+position%side, position/side
	}
	return at
}

// columnMajor returns one part of every value of a dense array, with the first
// index running fastest.
func (a *Array) columnMajor(part int) []float64 {
	rest, parts := a.shape()[1:], a.parts()
	out := make([]float64, len(a.Data)/parts)
	columns := len(out) / a.Rows
	for j := range columns {
		at := rest.rowMajor(j)
		for i := range a.Rows {
			out[j*a.Rows+i] = a.Data[(i*columns+at)*parts+part]
		}
	}
	return out
}

// Transposed returns a copy of a dense matrix with its rows as columns. It does
// not conjugate.
func (a *Array) Transposed() *Array { return a.rotated(a.Rows, a.Cols, a.Rows, 0) }

// LayersFirst returns a copy of an H×W×K array as K×H×W.
func (a *Array) LayersFirst() *Array { return a.rotated(a.Rows*a.Cols, a.Layers, a.Rows, a.Cols) }

// LayersLast returns a copy of a K×H×W array as H×W×K.
func (a *Array) LayersLast() *Array { return a.rotated(a.Rows, a.Cols, a.Layers, a.Rows) }

// rotated transposes a's values, taken as a matrix of n rows, and gives the
// result the sides that follow.
func (a *Array) rotated(n, rows, cols, layers int) *Array {
	const tile = 32 // Keeps the strided side in the cache.
	out, parts := *a, a.parts()
	out.Rows, out.Cols, out.Layers, out.Data = rows, cols, layers, newValues(len(a.Data))
	m := len(a.Data) / parts / n
	for part := range parts {
		for top := 0; top < n; top += tile {
			for j := range m {
				for i := top; i < min(top+tile, n); i++ {
					out.Data[(j*n+i)*parts+part] = a.Data[(i*m+j)*parts+part]
				}
			}
		}
	}
	return &out
}
