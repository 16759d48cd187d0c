package measured

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/experiments/internal/arrayio"
	"github.com/warmstart/warmstart/linop"
)

// readTruth takes it as it would be written, or with its images flattened.
func (l *loader) readTruth() error {
	several := len(l.Ys) > 1
	a, err := l.readDense(l.Truth, arrayio.Options{Complex: true, Layers: several, Colour: l.Shape.Colour}, !several && !l.Shape.IsImage())
	if err != nil {
		return err
	}
	if a.Complex && l.X == linop.Real {
		return fmt.Errorf("%s is complex, but x is taken to be real; add --complex", l.Truth)
	}
	var images, ok bool
	if l.Truths, images = imagesOf(a, l.Shape, l.X); !images {
		l.Truths, ok = vectorsOf(a, l.Shape.Len(), l.X)
	}
	switch {
	case several && len(l.Truths) != len(l.Ys):
		return fmt.Errorf("%s is %s, which is not %d signals of the shape %v", l.Truth, a.Size(), len(l.Ys), l.Shape)
	case !images && !ok || len(l.Truths) != len(l.Ys):
		return fmt.Errorf("%s is %s, which is neither a vector of %d values nor the --shape", l.Truth, a.Size(), l.Shape.Len())
	case !slices.ContainsFunc(l.Truths, func(x []float64) bool { return floats.Dot(x, x) > 0 }):
		return fmt.Errorf("%s is zero, so the NMSE is undefined", l.Truth)
	}
	if l.ByColumns && !images {
		for _, x := range l.Truths {
			moveEntries(x, l.X.Parts(), l.Shape.byRows)
		}
	}
	return nil
}

// Layout returns the sides and kind of the output, without values: N or H×W for
// one y, N×K or K×H×W for a batch, and H×W×3 for colour.
func (p *Problem) Layout() *arrayio.Array {
	s, count := p.Shape, len(p.Ys)
	a := &arrayio.Array{Rows: s.Height, Cols: s.Width, Complex: bool(p.X)}
	switch {
	case !s.IsImage():
		a.Cols = count
	case s.Colour:
		a.Layers = count
	case count > 1:
		a.Rows, a.Cols, a.Layers = count, s.Height, s.Width
	}
	return a
}

// Output lays out an estimate for each y. One that is nil is written as zeros.
func (p *Problem) Output(xs [][]float64) *arrayio.Array {
	a, step := p.Layout(), p.X.Parts()
	n := p.Shape.Len()
	a.Data = make([]float64, len(xs)*n*step)
	for k, x := range xs {
		if p.Shape.IsImage() && !p.Shape.Colour {
			copy(a.Data[k*n*step:], x)
			continue
		}
		for i, v := range x {
			a.Data[(i/step*len(xs)+k)*step+i%step] = v
		}
	}
	return a
}
