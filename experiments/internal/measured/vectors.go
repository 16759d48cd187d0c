package measured

import (
	"slices"

	"github.com/warmstart/warmstart/experiments/internal/arrayio"
	"github.com/warmstart/warmstart/experiments/internal/layout"
	"github.com/warmstart/warmstart/linop"
)

func isVector(a *arrayio.Array) bool { return a.Layers == 0 && min(a.Rows, a.Cols) == 1 }

// valuesOf returns the values of a dense array in the given field, which is complex if the array is.
func valuesOf(a *arrayio.Array, f linop.Field) []float64 {
	if linop.Field(a.Complex) == f {
		return a.Data
	}
	return AsComplex(a.Data)
}

// AsComplex returns real values as complex ones.
func AsComplex(v []float64) []float64 {
	values := make([]float64, 2*len(v))
	for i, value := range v {
		values[2*i] = value
	}
	return values
}

// vectorsOf splits a dense matrix into its columns or, if only they have the length, its rows.
func vectorsOf(a *arrayio.Array, length int, f linop.Field) (vectors [][]float64, ok bool) {
	switch {
	case a.Layers > 0 || isVector(a) && a.Rows*a.Cols != length:
		return nil, false
	case a.Rows == length:
		a = a.Transposed()
	case a.Cols != length:
		return nil, false
	}
	return slices.Collect(slices.Chunk(valuesOf(a, f), length*f.Parts())), true
}

// imagesOf splits a dense H×W, K×H×W or H×W×K array into its images. The last is preferred for colour.
func imagesOf(a *arrayio.Array, s layout.Shape, colour bool, f linop.Field) (images [][]float64, ok bool) {
	first, last := a.Cols == s.Height && a.Layers == s.Width, a.Rows == s.Height && a.Cols == s.Width
	switch {
	case last && a.Layers > 0 && (colour || !first):
		a = a.LayersFirst()
	case !first && !last || !s.IsImage():
		return nil, false
	}
	return slices.Collect(slices.Chunk(valuesOf(a, f), s.Entries()*f.Parts())), true
}

// moveEntries puts entry j of v, each of so many parts, in place to(j).
func moveEntries(v []float64, parts int, to func(j int) int) {
	for i, value := range slices.Clone(v) {
		v[to(i/parts)*parts+i%parts] = value
	}
}
