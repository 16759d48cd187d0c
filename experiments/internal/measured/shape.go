package measured

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// Shape is that of x. A vector has only a Height, which is its length.
type Shape struct {
	Height, Width int
	Colour        bool
}

// IsImage reports whether x has two dimensions.
func (s Shape) IsImage() bool { return s.Width > 0 }

// Len returns the number of entries, in one colour.
func (s Shape) Len() int { return s.Height * max(s.Width, 1) }

func (s Shape) String() string {
	switch {
	case s.Colour:
		return fmt.Sprintf("%dx%dx3", s.Height, s.Width)
	case s.IsImage():
		return fmt.Sprintf("%dx%d", s.Height, s.Width)
	}
	return strconv.Itoa(s.Height)
}

// UnmarshalText reads "N", "HxW" or "HxWx3".
func (s *Shape) UnmarshalText(text []byte) error {
	words := strings.Split(strings.NewReplacer("×", "x", "X", "x", ",", "x", " ", "").Replace(string(text)), "x")
	var sides [3]int
	for k, word := range words {
		side, err := strconv.ParseInt(word, 10, 32)
		if err != nil || side < 1 || k > 2 || k == 2 && side != 3 {
			return fmt.Errorf("want the height and the width, such as 64x96, or 64x96x3 for colour, or a vector's length, but found %q", text)
		}
		sides[k] = int(side)
	}
	*s = Shape{sides[0], sides[1], sides[2] == 3}
	return nil
}

// byRows returns the place in the image flattened by rows of place j in it flattened by columns.
func (s Shape) byRows(j int) int { return j%s.Height*s.Width + j/s.Height }

var errOrderWithoutShape = errors.New("--order column needs --shape")

// settleShape checks any given shape against the n entries that source stands for.
func (l *loader) settleShape(n int, source string) error {
	switch {
	case l.ByColumns && !l.Shape.IsImage():
		return errOrderWithoutShape
	case l.Shape.Height == 0:
		l.Shape.Height = n
	case l.Shape.Len() != n && l.Shape.IsImage():
		return fmt.Errorf("--shape %v has %d pixels but %s", l.Shape, l.Shape.Len(), source)
	case l.Shape.Len() != n:
		return fmt.Errorf("--shape %v is the length of x, but %s", l.Shape, source)
	}
	return nil
}

// settleSides is settleShape for a source that is itself an image, and so can stand for --shape.
func (l *loader) settleSides(height, width int, source string) error {
	if l.Shape.Height == 0 {
		l.Shape = Shape{Height: height, Width: width}
	}
	if l.Shape.IsImage() && (l.Shape.Height != height || l.Shape.Width != width) {
		return fmt.Errorf("--shape is %v but %s", l.Shape, source)
	}
	return l.settleShape(height*width, source)
}
