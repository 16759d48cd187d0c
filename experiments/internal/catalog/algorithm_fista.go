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
	return fistaInBasis{lasso, m.basisKey, x}
}

// fistaInBasis solves the lasso for x's coefficients c, with x = Bᵀc.
type fistaInBasis struct {
	lasso algos.FISTA
	basisKey
	x Shape
}

func (f fistaInBasis) Iterate(ctx context.Context, p algos.Problem, _ denoisers.Denoiser) iter.Seq2[algos.Step, error] {
	return func(yield func(algos.Step, error) bool) {
		n, p := f.x.Len(), p
		basis, err := f.newBasis(f.x)
		if err == nil {
			p.A, err = linop.Compose(p.A, linop.Func{M: n, N: n, Forward: basis.Adjoint, Transpose: basis.Apply})
		}
		if err != nil {
			yield(algos.Step{}, err)
			return
		}
		x := make([]float64, n)
		for step, err := range f.lasso.Iterate(ctx, p, nil) {
			if err == nil {
				basis.Adjoint(x, step.Estimate)
				step.Estimate = x
			}
			if !yield(step, err) {
				return
			}
		}
	}
}
