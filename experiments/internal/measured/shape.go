package measured

import (
	"errors"
	"fmt"
)

var errOrderWithoutShape = errors.New("--order column needs --shape")

// settleShape checks any given shape against the n entries that source stands for.
func (l *loader) settleShape(n int, source string) error {
	switch {
	case l.ByColumns && !l.Shape.IsImage():
		return errOrderWithoutShape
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
