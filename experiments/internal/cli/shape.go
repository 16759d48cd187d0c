package cli

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/internal/arrayio"
)

// shape is the value of --shape.
type shape struct{ catalog.Shape }

// UnmarshalText reads "HxW".
func (s *shape) UnmarshalText(text []byte) error {
	height, width, _ := strings.Cut(strings.NewReplacer("×", "x", "X", "x", ",", "x", " ", "").Replace(string(text)), "x")
	h, heightErr := strconv.ParseInt(height, 10, 32)
	w, widthErr := strconv.ParseInt(width, 10, 32)
	if heightErr != nil || widthErr != nil || h < 1 || w < 1 {
		return fmt.Errorf("want the height and the width, such as 64x96, but found %q", text)
	}
	s.Shape = catalog.Shape{Height: int(h), Width: int(w)}
	return nil
}

// toRowOrder rearranges a's columns, which stand for the pixels of an image
// flattened by columns, so that they stand for it flattened by rows.
func (s shape) toRowOrder(a *arrayio.Array) {
	moved := func(j int) int { return j%s.Height*s.Width + j/s.Height }
	for i := range a.Entries {
		a.Entries[i].Col = moved(a.Entries[i].Col)
	}
	old := make([]float64, a.Cols)
	for row := range slices.Chunk(a.Data, a.Cols) {
		copy(old, row)
		for j, v := range old {
			row[moved(j)] = v
		}
	}
}
