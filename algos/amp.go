package algos

import (
	"context"
	"errors"
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/denoisers"
)

// AMP is approximate message passing (Donoho, Maleki and Montanari, 2009). It
// works when A has independent Gaussian entries, and fails when A is
// ill-conditioned. The problem must give or learn its noise, as for any
// algorithm, but AMP makes no use of it.
type AMP struct {
	// Divergence is nil for [Exact] where the denoiser has it, else [MonteCarlo].
	Divergence Divergence
}

// Iterate implements [Algorithm].
func (a AMP) Iterate(ctx context.Context, p Problem, d denoisers.Denoiser) iter.Seq2[Step, error] {
	return sequence(ctx, func() (func() (Step, error), error) {
		if err := p.check(); err != nil {
			return nil, err
		}
		s := newState(p)
		stage, err := newDenoising(s, d, a.Divergence, MonteCarlo{})
		if err != nil {
			return nil, err
		}
		if stage.zg != nil {
			return nil, errors.New("algos: AMP cannot use the Polynomial divergence; use Exact or MonteCarlo")
		}
		e, z := slices.Clone(p.Y), make([]float64, s.m)
		return func() (Step, error) {
			if stage.calls > 0 {
				s.t++
				s.residualOf(z, stage.g)
				blend(e, 1, z, stage.alpha/s.delta(), e) // the Onsager term
			}
			s.a.Adjoint(stage.r, e)
			floats.Add(stage.r, stage.g)
			step, err := stage.run(ctx, meanDot(e, e, s.m))
			step.VQ, step.GammaSum = math.NaN(), math.NaN()
			return step, err
		}, nil
	})
}
