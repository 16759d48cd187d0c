package measured

import (
	"cmp"
	"context"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/warmstart/warmstart/experiments/internal/external"
	"github.com/warmstart/warmstart/linop"
)

// openProgram takes the operator from another process.
func (l *loader) openProgram(ctx context.Context) (err error) {
	x := l.Shape
	x.Complex = !l.realUnderComplexA()
	if l.program, err = external.OpenOperator(ctx, l.Programs, external.Draw{Shape: x}); err != nil {
		return err
	}
	l.A = l.program
	l.chooseFields(l.program.Complex())
	if l.Y == linop.Complex && !l.program.Complex() {
		if !l.Shape.Complex {
			return fmt.Errorf("%s is complex, which a real operator on a real x cannot give; leave out --real", l.Measurements)
		}
		l.A = onParts(l.A)
	}
	m, n := l.A.Dims()
	m, n = m/l.Y.Parts(), n/l.Shape.Field().Parts()
	if err := cmp.Or(
		l.takeMeasurements(m, fmt.Sprintf("the operator has %d rows (it is %d×%d)", m, m, n)),
		l.settleShape(n, fmt.Sprintf("the operator has %d columns", n)),
		l.reserve(m, n, 0),
	); err != nil {
		return err
	}
	if l.byColumns() {
		l.A = l.onRowOrder(l.A)
	}
	return l.Guard(ctx, l.storeIfSmall)
}

// storeIfSmall reads a small operator's entries, row by row. Trying every
// method on it would take thousands of products in the other process.
func (l *loader) storeIfSmall(ctx context.Context) error {
	const mostRows, mostEntries = 1024, 1 << 22
	m, n := l.A.Dims()
	if l.Limited || m > mostRows || m*n > mostEntries {
		return nil
	}
	entries, unit := mat.NewDense(m, n, nil), make([]float64, m)
	for i := 0; i < m && ctx.Err() == nil; i++ {
		unit[i] = 1
		l.A.Adjoint(entries.RawRowView(i), unit)
		unit[i] = 0
	}
	l.A, l.Products = linop.NewDense(entries), m
	return ctx.Err()
}

// onRowOrder turns an operator on images flattened by columns into one on images flattened by rows.
func (l *loader) onRowOrder(a linop.Operator) linop.Operator {
	m, n := a.Dims()
	return linop.Func{
		M: m, N: n,
		Forward: func(dst, x []float64) { a.Apply(dst, l.Shape.Array(x).Transposed().Data) },
		Transpose: func(dst, y []float64) {
			a.Adjoint(dst, y)
			l.toRowOrder(dst)
		},
	}
}
