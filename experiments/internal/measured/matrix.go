package measured

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/warmstart/warmstart/experiments/internal/arrayio"
	"github.com/warmstart/warmstart/experiments/internal/matrix"
	"github.com/warmstart/warmstart/linop"
)

func (l *loader) readMatrix() error {
	a, err := l.read(l.Matrix, arrayio.Options{Want: arrayio.Matrix, Complex: true, Layers: true})
	if err != nil {
		return err
	}
	l.chooseFields(a.Complex)
	stack := a.Layers > 0
	if stack {
		if a, err = l.flatten(a); err != nil {
			return err
		}
	}
	source := fmt.Sprintf("%s has %d rows (it is %s)", l.Matrix, a.Rows, a.Size())
	if l.y.Rows == a.Cols || isVector(l.y) && l.y.Cols == a.Cols {
		source += "; is the matrix transposed?"
	}
	if err := l.takeMeasurements(a.Rows, source); err != nil {
		return err
	}
	if err := l.settleShape(a.Cols, fmt.Sprintf("%s has %d columns", l.Matrix, a.Cols)); err != nil {
		return err
	}
	bytes := float64(8*len(a.Data) + 16*len(a.Entries.Values))
	if l.Y == linop.Complex { // The real form has two or four values for each complex one.
		bytes *= 1 + float64(2*l.Shape.Field().Parts())/float64(linop.Field(a.Complex).Parts())
	}
	if err := l.reserve(a.Rows, a.Cols, bytes); err != nil {
		return fmt.Errorf("%s: %w", l.Matrix, err)
	}
	if l.byColumns() && !stack { // Each row is then an image that was flattened by columns.
		for k, col := range a.Entries.Cols {
			a.Entries.Cols[k] = int32(l.Shape.ByRows(int(col)))
		}
		for row := range slices.Chunk(a.Data, a.Cols*linop.Field(a.Complex).Parts()) {
			l.toRowOrder(row)
		}
	}
	l.A, err = matrix.Operator(a, l.Shape.Field(), l.Y)
	return err
}

// flatten makes a row of each pattern in a stack.
func (l *loader) flatten(a *arrayio.Array) (*arrayio.Array, error) {
	fits := func(m, height, width int) bool {
		return (l.y.Rows == m || l.y.Cols == m) && (!l.Shape.IsImage() || l.Shape.Height == height && l.Shape.Width == width)
	}
	first, last := fits(a.Rows, a.Cols, a.Layers), fits(a.Layers, a.Rows, a.Cols)
	if first && last {
		path, _ := arrayio.Split(l.Matrix)
		first = !strings.EqualFold(filepath.Ext(path), ".mat") // each as is usual where it comes from
		l.notef("%s is %s, which fits both ways; it is taken as %s", l.Matrix, a.Size(), map[bool]string{true: "M×H×W", false: "H×W×M"}[first])
	}
	switch {
	case !first && !last:
		return nil, fmt.Errorf("%s is %s, which is neither M×H×W nor H×W×M for the M measurements in %s (it is %s) and any --shape",
			l.Matrix, a.Size(), l.Measurements, l.y.Size())
	case !first:
		a = a.LayersFirst()
	}
	flat := &arrayio.Array{Rows: a.Rows, Cols: a.Cols * a.Layers, Complex: a.Complex, Data: a.Data}
	return flat, l.settleSides(a.Cols, a.Layers, fmt.Sprintf("the patterns in %s are %d×%d", l.Matrix, a.Cols, a.Layers))
}
