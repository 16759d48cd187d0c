package measured

import (
	"errors"
	"fmt"
	"slices"
)

// settleShape checks any given shape against the n entries that source stands for.
func (l *loader) settleShape(n int, source string) error {
	switch {
	case l.byColumns() && !l.Shape.IsImage():
		return errors.New("--order column needs --shape")
	case l.Shape.Height == 0:
		l.Shape.Height = n
	case l.Shape.Entries() != n && l.Shape.IsImage():
		return fmt.Errorf("--shape %v has %d pixels but %s", l.Shape, l.Shape.Entries(), source)
	case l.Shape.Entries() != n:
		return fmt.Errorf("--shape %v is the length of x, but %s", l.Shape, source)
	}
	return nil
}

// settleSides is settleShape for a source that is itself an image, and so can stand for --shape.
func (l *loader) settleSides(height, width int, source string) error {
	if l.Shape.Height == 0 {
		l.Shape.Height, l.Shape.Width = height, width
	}
	if l.Shape.IsImage() && (l.Shape.Height != height || l.Shape.Width != width) {
		return fmt.Errorf("--shape is %v but %s", l.Shape, source)
	}
	return l.settleShape(height*width, source)
}

// toRowOrder rearranges a real or complex image, if it was flattened by columns, so that it is flattened by rows.
func (l *loader) toRowOrder(image []float64) {
	if !l.byColumns() {
		return
	}
	parts := len(image) / l.Shape.Entries()
	for i, v := range slices.Clone(image) {
		image[l.Shape.ByRows(i/parts)*parts+i%parts] = v
	}
}
