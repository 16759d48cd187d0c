package measured

import (
	"slices"

	"github.com/warmstart/warmstart/experiments/internal/arrayio"
	"github.com/warmstart/warmstart/experiments/internal/layout"
	"github.com/warmstart/warmstart/linop"
)

// Layout returns the sides of the output, without values: N or H×W for one y,
// N×K or K×H×W for a batch, and H×W×3 for colour.
func (p *Problem) Layout(isComplex bool) *arrayio.Array {
	s, count := p.Shape, len(p.Ys)
	a := &arrayio.Array{Rows: s.Height, Cols: s.Width, Complex: isComplex}
	switch {
	case !s.IsImage():
		a.Cols = count
	case p.Colour:
		a.Layers = count
	case count > 1:
		a.Rows, a.Cols, a.Layers = count, s.Height, s.Width
	}
	return a
}

// Output lays out a signal for each y. It is complex if any of them is. One that is nil is written as zeros.
func (p *Problem) Output(xs [][]float64) *arrayio.Array {
	n := p.Shape.Entries()
	a := p.Layout(slices.ContainsFunc(xs, func(x []float64) bool { return len(x) > n }))
	parts := linop.Field(a.Complex).Parts()
	a.Data = make([]float64, len(xs)*n*parts)
	for k, x := range xs {
		if len(x) < n*parts {
			x = layout.AsComplex(x)
		}
		copy(a.Data[k*n*parts:], x)
	}
	if !p.Shape.IsImage() || p.Colour { // The signals are the last side.
		a.Data = (&arrayio.Array{Rows: len(xs), Cols: n, Complex: a.Complex, Data: a.Data}).Transposed().Data
	}
	return a
}

// ClearUnseen sets to zero the pixels of a real or complex estimate that no coil sees.
func (p *Problem) ClearUnseen(x []float64) {
	parts := len(x) / p.Shape.Entries()
	for _, j := range p.Unseen {
		clear(x[j*parts:][:parts])
	}
}
