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

func (Oracle) traits() Traits {
	return Traits{Name: "the oracle", IgnoresDenoiser: true, GuessesNoise: true, NeedsSupport: true}
}

// Plan implements [Planner]. Its memory is a bound, for a support of all of x.
func (a Oracle) Plan(o Outline) (Plan, error) {
	m, n, _ := o.sizes()
	return newPlan(a, 8*n+2*m), o.refuseBaseline("the oracle")
}

// Iterate implements [Algorithm].
func (a Oracle) Iterate(ctx context.Context, p Problem, _ denoisers.Denoiser) iter.Seq2[Step, error] {
	return iterate(ctx, a, p, nil, Oracle.start)
}

func (a Oracle) start(ctx context.Context, p Problem, _ denoisers.Denoiser) (stepper, error) {
	s := newState(p)
	s.vw = noiseOrGuess(p)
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
	s.t = -1
	return func() (Step, error) {
		s.t++
		return s.plainStep(x, 0)
	}, nil
}

// solve sets x's support to (ρI + BBᵀ)⁻¹By, where B holds the support's columns of A as rows.
func (a Oracle) solve(ctx context.Context, s *State, x []float64) error {
	k, whole := len(a.Support), make([]float64, s.n)
	b := linop.Func{M: k, N: s.m,
		Forward: func(dst, y []float64) {
			s.a.Adjoint(whole, y)
			for j, i := range a.Support {
				dst[j] = whole[i]
			}
		},
		Transpose: func(dst, v []float64) { s.a.Apply(dst, a.spread(x, v)) },
	}
	y, by := s.problem.Y, make([]float64, k)
	b.Apply(by, y)
	energy, noise := meanDot(y, y, k), s.vw*float64(s.m)/float64(k)
	power := max(energy-noise, leastFirstVQ*noise) // of an entry, since A keeps x's energy on average
	// Exact arithmetic would need k steps, and rounding delays them. Most systems end far sooner.
	inner, system := descent{steps: 20*k + 100}, newVectorSystem(b)
	err := system.improve(ctx, &inner, by, s.vw/power)
	a.spread(x, system.mu)
	return err
}

// spread puts v on the support of x, and returns x.
func (a Oracle) spread(x, v []float64) []float64 {
	for j, i := range a.Support {
		x[i] = v[j]
	}
	return x
}
