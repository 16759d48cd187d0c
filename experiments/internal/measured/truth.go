package measured

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/experiments/internal/arrayio"
)

// readTruth accepts the true x in the layout of the output, or with its images flattened.
func (l *loader) readTruth() error {
	if l.Truth == "" {
		return nil
	}
	several := len(l.Ys) > 1
	a, err := l.readDense(l.Truth, arrayio.Options{Complex: true, Layers: several, Colour: l.Colour}, !several && !l.Shape.IsImage())
	if err != nil {
		return err
	}
	if a.Complex && !l.Shape.Complex {
		return fmt.Errorf("%s is complex, but x is taken to be real; add --complex", l.Truth)
	}
	if l.Truths = imagesOf(a, l.Shape, l.Colour, l.Shape.Field()); l.Truths == nil {
		l.Truths = vectorsOf(a, l.Shape.Entries(), l.Shape.Field())
		for _, x := range l.Truths {
			l.toRowOrder(x)
		}
	}
	switch {
	case several && len(l.Truths) != len(l.Ys):
		return fmt.Errorf("%s is %s, which is not %d signals of the shape %v", l.Truth, a.Size(), len(l.Ys), l.Shape)
	case len(l.Truths) != len(l.Ys):
		return fmt.Errorf("%s is %s, which is neither a vector of %d values nor the --shape", l.Truth, a.Size(), l.Shape.Entries())
	case !slices.ContainsFunc(l.Truths, func(x []float64) bool { return floats.Dot(x, x) > 0 }):
		return fmt.Errorf("%s is zero, so the NMSE is undefined", l.Truth)
	}
	return nil
}
