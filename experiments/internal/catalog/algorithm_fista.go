package catalog

import (
	"context"
	"iter"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/internal/base/fault"
	"github.com/warmstart/warmstart/linop"
)

type fista struct {
	method
	basisKey
}

func (m *fista) Fit(x Traits) (note string, err error) {
	if x.Shape.Complex {
		m.numerics = 1 // version 0 shrinks the two parts of an entry separately
	}
	if m.Basis != "" {
		_, err = m.newBasis(x.Shape)
	} else if x.White > 0 {
		note = `fista takes the pixels themselves to be sparse; give its curve a basis, such as basis = "db4"`
	}
	return note, fault.Plain(err)
}

func (m *fista) New(_ Host, x Shape, _ []float64) algos.Algorithm {
	lasso := algos.FISTA{Lambda: m.Lambda, Complex: x.Complex}
	if m.Basis == "" {
		return lasso
	}
	basis, _ := m.newBasis(x) // checked by Fit
	return fistaInBasis{lasso, basis}
}

// fistaInBasis solves the lasso for x's coefficients c, with x = Bᵀc.
type fistaInBasis struct {
	lasso algos.FISTA
	basis linop.Orthogonal
}

func (f fistaInBasis) Iterate(ctx context.Context, p algos.Problem, _ denoisers.Denoiser) iter.Seq2[algos.Step, error] {
	_, n := p.A.Dims()
	p.A, _ = linop.Compose(p.A, linop.Func{M: n, N: n, Forward: f.basis.Adjoint, Transpose: f.basis.Apply}) // the sizes agree
	return func(yield func(algos.Step, error) bool) {
		x := make([]float64, n)
		for step, err := range f.lasso.Iterate(ctx, p, nil) {
			if err == nil {
				f.basis.Adjoint(x, step.Estimate)
				step.Estimate = x
			}
			if !yield(step, err) {
				return
			}
		}
	}
}
