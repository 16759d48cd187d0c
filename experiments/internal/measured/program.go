package measured

import (
	"cmp"
	"context"
	"fmt"

	"github.com/warmstart/warmstart/internal/external"
	"github.com/warmstart/warmstart/linop"
)

// openProgram takes the operator from another process.
func (l *loader) openProgram(ctx context.Context) (err error) {
	draw := external.Draw{RealX: l.Real || l.Shape.IsImage() && !l.Complex}
	switch {
	case l.Shape.IsImage():
		draw.Shape = []int{l.Shape.Height, l.Shape.Width}
	case l.Shape.Height > 0:
		draw.Shape = []int{l.Shape.Height}
	}
	if l.program, err = l.Programs.Open(ctx, draw); err != nil {
		return err
	}
	l.A = l.program
	l.chooseFields(l.program.Complex())
	if l.Y == linop.Complex && !l.program.Complex() {
		if l.X == linop.Real {
			return fmt.Errorf("%s is complex, which a real operator on a real x cannot give; leave out --real", l.Measurements)
		}
		l.A = onParts(l.A)
	}
	m, n := l.A.Dims()
	m, n = m/l.Y.Parts(), n/l.X.Parts()
	if err := cmp.Or(
		l.takeMeasurements(m, fmt.Sprintf("the operator has %d rows (it is %d×%d)", m, m, n)),
		l.settleShape(n, fmt.Sprintf("the operator has %d columns", n)),
		l.reserve(m, n, 0),
	); err != nil || !l.ByColumns {
		return err
	}
	l.A = l.takingRows(l.A)
	return nil
}

// takingRows turns an operator on images flattened by columns into one on images flattened by rows.
func (l *loader) takingRows(a linop.Operator) linop.Operator {
	m, n := a.Dims()
	byColumns, transposed, step := make([]float64, n), Shape{Height: l.Shape.Width, Width: l.Shape.Height}, l.X.Parts()
	return linop.Func{
		M: m, N: n,
		Forward: func(dst, x []float64) {
			copy(byColumns, x)
			moveEntries(byColumns, step, transposed.byRows)
			a.Apply(dst, byColumns)
		},
		Transpose: func(dst, y []float64) {
			a.Adjoint(dst, y)
			moveEntries(dst, step, l.Shape.byRows)
		},
	}
}
