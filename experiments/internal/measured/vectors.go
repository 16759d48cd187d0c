package measured

import (
	"slices"

	"github.com/warmstart/warmstart/experiments/internal/arrayio"
	"github.com/warmstart/warmstart/experiments/internal/layout"
	"github.com/warmstart/warmstart/linop"
)

func isVector(a *arrayio.Array) bool { return a.Layers == 0 && min(a.Rows, a.Cols) == 1 }

// split cuts a dense array into vectors of the given length and field, which is complex if the array is.
func split(a *arrayio.Array, length int, f linop.Field) [][]float64 {
	values := a.Data
	if linop.Field(a.Complex) != f {
		values = layout.AsComplex(values)
	}
	return slices.Collect(slices.Chunk(values, length*f.Parts()))
}

// vectorsOf splits a dense matrix into its columns or, if only they have the length, its rows. It returns nil if neither do.
func vectorsOf(a *arrayio.Array, length int, f linop.Field) [][]float64 {
	switch {
	case a.Layers > 0 || isVector(a) && a.Rows*a.Cols != length:
	case a.Rows == length:
		return split(a.Transposed(), length, f)
	case a.Cols == length:
		return split(a, length, f)
	}
	return nil
}

// imagesOf splits a dense H×W, K×H×W or H×W×K array into its images, or returns nil. The last form is preferred for colour.
func imagesOf(a *arrayio.Array, s layout.Shape, colour bool, f linop.Field) [][]float64 {
	first, last := a.Cols == s.Height && a.Layers == s.Width, a.Rows == s.Height && a.Cols == s.Width
	switch {
	case last && a.Layers > 0 && (colour || !first):
		a = a.LayersFirst()
	case !first && !last || !s.IsImage():
		return nil
	}
	return split(a, s.Entries(), f)
}
