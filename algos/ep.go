package algos

import (
	"context"
	"errors"
	"iter"

	"github.com/warmstart/warmstart/algos/internal/ep"
	"github.com/warmstart/warmstart/denoisers"
)

// EP is expectation propagation (Minka, 2001; Opper and Winther, 2005): [VAMP] with a
// separate variance for each entry of x. It needs no random A, and so serves for
// correlated columns, blurs and matrices of zeros and ones. In return, each iteration
// factors a matrix of A's shorter side. A may have any scale.
//
// The denoiser is the prior, and must be [denoisers.Separable]. To have the prior learned,
// and for the error bars of the entries, use the package recovery.
type EP struct{}

// Plan implements [Planner].
func (a EP) Plan(o Outline) (Plan, error) {
	if err := o.refuseBaseline("EP"); err != nil {
		return Plan{}, err
	}
	if !ep.Affordable(o.M, o.N) {
		return Plan{}, errorf("EP factors A at every iteration, which is out of reach at %d×%d; keep the shorter side squared, times the longer, under 2³⁴", o.M, o.N)
	}
	return newPlan(a, Traits{Name: "EP"}, ep.Bytes(o.M, o.N)/8), nil
}

// Iterate implements [Algorithm].
func (a EP) Iterate(ctx context.Context, p Problem, d denoisers.Denoiser) iter.Seq2[Step, error] {
	return planAndRun(ctx, a, p, d)
}

func (EP) start(ctx context.Context, s *State, d denoisers.Denoiser) (stepper, error) {
	prior, ok := d.(denoisers.Separable)
	if !ok {
		return nil, errorf("EP needs a fixed prior on each entry, such as the Bernoulli-Gaussian one")
	}
	p := s.problem
	a, err := ep.NewMatrix(ctx, p.A, prior.Field())
	if err != nil {
		return nil, err
	}
	noise := p.NoiseVariance
	if p.LearnNoise {
		noise = 0
	}
	run := a.NewRun(p.Y, noise, ep.Denoiser{Separable: prior}, 1)
	return func() (Step, error) {
		it, err := run.Next(ctx)
		if errors.Is(err, ep.ErrNotDefinite) {
			return Step{}, &Breakdown{s.t, SolveFailed}
		} else if err != nil {
			return Step{}, err
		}
		s.vw, s.a.products = it.NoiseVariance, s.a.products+2
		return s.endStep(it.Mean, s.t+1)
	}, nil
}
