package recovery

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/linop"
)

const (
	// The penalty λ falls by lassoRatio, lassoLength times: to 1e-7 of where the estimate is zero.
	lassoRatio, lassoLength = 2, 24
	// A fit ends when a step moves it by less than lassoSlack of the way that it
	// has come from the last λ. It cannot take many more steps than 1/lassoSlack.
	// The fit that counts, on all rows, is held to finalSlack.
	lassoSlack, finalSlack = 0.05, 0.01
	// lassoThreshold is λ/ρ over the size of x. From 1 to 3 it makes little difference.
	lassoThreshold = 2
	// relaxation speeds ADMM up; Boyd et al. (2011) advise 1.5 to 1.8.
	relaxation = 1.7
	// admmSteps of conjugate gradients stand in for an exact step.
	admmSteps = 10
)

// lasso yields the minimizers of ½‖y − Ax‖² + λ‖x‖₁ as λ falls. It uses ADMM and not
// [algos.FISTA], since the factors are at hand, and with them an ill-conditioned
// A takes no longer than any other. The threshold λ/ρ stays at x's size, so
// that each fit starts from both variables of the last.
func (p *problem) lasso(ctx context.Context, rows *rowSet) estimates {
	return func(yield func([]float64, error) bool) {
		f, err := p.on(ctx, rows, p.y) // what is not pinned would not be sparse
		if err != nil {
			yield(nil, err)
			return
		}
		_, n := p.Dims()
		x, u, r, step, from := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
		threshold := lassoThreshold * floats.Norm(p.y, 2) / math.Sqrt(float64(n))
		shrink := denoisers.SoftThreshold{Threshold: 1, Complex: p.X == linop.Complex}
		p.Operator().Adjoint(from, p.y)
		rho := floats.Norm(from, math.Inf(1)) / threshold
		ahead, slack := make([]float64, n), lassoSlack
		if rows == p.whole {
			slack = finalSlack
		}
		for range lassoLength {
			copy(from, r)
			for moved := math.Inf(1); moved > slack*floats.Distance(r, from, 2) && err == nil; {
				f.ridge(ctx, step, f.residual(floats.SubTo(ahead, x, u)), rho, admmSteps)
				floats.SubTo(ahead, step, u)
				floats.AddScaled(r, relaxation, ahead)
				moved = relaxation * floats.Norm(ahead, 2)
				if err = ctx.Err(); err == nil {
					err = shrink.Denoise(ctx, x, r, threshold*threshold)
				}
				floats.SubTo(u, r, x)
				if moved < 1e-13*threshold {
					break
				}
			}
			if !yield(p.Signal(x), err) || err != nil {
				return
			}
			rho /= lassoRatio
		}
	}
}
