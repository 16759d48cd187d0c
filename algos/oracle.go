package algos

import (
	"context"
	"iter"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/linop"
)

// Oracle is a bound and not a method: the LMMSE estimate of a sparse x by one
// who is told where it is not zero. It takes the power of those entries from y,
// and no denoiser. Its first step finds the estimate, and the rest repeat it.
type Oracle struct {
	// Support lists the entries of x that are not zero. Plan does not need it.
	Support []int
}

// Plan implements [Planner]. Its memory is a bound, for a support of all of x.
func (a Oracle) Plan(o Outline) (Plan, error) {
	m, n, _ := o.sizes()
	traits := Traits{Name: "the oracle", IgnoresDenoiser: true, GuessesNoise: true, NeedsSupport: true}
	return newPlan(a, traits, 8*n+2*m), o.refuseBaseline(traits.Name)
}

// Iterate implements [Algorithm].
func (a Oracle) Iterate(ctx context.Context, p Problem, _ denoisers.Denoiser) iter.Seq2[Step, error] {
	return planAndRun(ctx, a, p, nil)
}

func (a Oracle) start(ctx context.Context, s *State, _ denoisers.Denoiser) (stepper, error) {
	listed := make([]bool, s.n)
	for _, i := range a.Support {
		if i < 0 || i >= s.n || listed[i] {
			return nil, errorf("the support lists entry %d; want each at most once, from 0 to %d", i, s.n-1)
		}
		listed[i] = true
	}
	x := make([]float64, s.n)
	if len(a.Support) > 0 {
		if err := a.solve(ctx, s, x); err != nil {
			return nil, err
		}
	}
	return func() (Step, error) { return s.endStep(x, 0) }, nil
}

// solve sets x's support to (ρI + BBᵀ)⁻¹By, where B holds the support's columns of A as rows.
func (a Oracle) solve(ctx context.Context, s *State, x []float64) error {
	b, err := linop.Subset(linop.Func{M: s.n, N: s.m, Forward: s.a.Adjoint, Transpose: s.a.Apply}, a.Support)
	if err != nil {
		return err
	}
	k := len(a.Support)
	by := make([]float64, k)
	b.Apply(by, s.y)
	energy, noise := meanDot(s.y, s.y, k), s.vw*float64(s.m)/float64(k)
	power := max(energy-noise, leastFirstVQ*noise) // of an entry, since A keeps x's energy on average
	// Exact arithmetic would need k steps, and rounding delays them. Most systems end far sooner.
	inner, system := descent{steps: 20*k + 100}, newVectorSystem(b)
	err = system.improve(ctx, &inner, by, s.vw/power)
	for j, i := range a.Support {
		x[i] = system.mu[j]
	}
	return err
}
