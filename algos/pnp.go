package algos

import (
	"cmp"
	"context"
	"iter"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/denoisers"
)

// PnPADMM is plug-and-play ADMM (Venkatakrishnan, Bouman and Wohlberg, 2013). It
// alternates a least-squares step with a denoising, at a noise level σ that falls
// on a fixed schedule, from half of x's size to 3% of it by t = 29. It asks
// only that A be normalized, and so serves where message passing does not: masks,
// blurs and transforms without random signs. The problem's noise is not learned.
type PnPADMM struct {
	// Inner is the number of conjugate gradient steps an iteration. Zero means 10.
	Inner int
	// Exact takes that step exactly instead, as [VAMP] does.
	Exact bool
	// Size is the root mean square of x. With zero it is estimated, and too low
	// when the SNR is under about 10 dB.
	Size float64
	// LastSigma is where σ ends, over Size. Zero means 0.03.
	LastSigma float64
	// Schedule is the number of iterations over which σ falls, counting the first and
	// the last. Zero means 30. A shorter run ends before σ has reached LastSigma.
	Schedule int
}

// The schedule of σ, in units of x's size.
const (
	firstSigma, usualLastSigma = 0.5, 0.03
	usualSchedule              = 30
)

// leastSize is the share of ‖y‖/√N below which x's size is not believed. In heavy
// noise a smaller size gives a smaller r, and σ would fall until it underflowed.
const leastSize = 1e-6

// Plan implements [Planner]. A Size of zero stays zero.
func (a PnPADMM) Plan(o Outline) (Plan, error) {
	traits := Traits{Name: "PnP-ADMM", GuessesNoise: true, Factors: a.Exact}
	if err := cmp.Or(o.refuseBaseline(traits.Name), checkCount("Inner", a.Inner)); err != nil {
		return Plan{}, err
	}
	if !finite(a.Size) || a.Size < 0 {
		return Plan{}, errorf("Size is %v; want a positive number, or 0 to estimate it", a.Size)
	}
	if !finite(a.LastSigma) || a.LastSigma < 0 {
		return Plan{}, errorf("LastSigma is %v; want a positive number", a.LastSigma)
	}
	if a.Schedule < 0 || a.Schedule == 1 {
		return Plan{}, errorf("Schedule is %d; σ needs 2 or more iterations to fall", a.Schedule)
	}
	a.Inner, a.LastSigma, a.Schedule = cmp.Or(a.Inner, usualInner), cmp.Or(a.LastSigma, usualLastSigma), cmp.Or(a.Schedule, usualSchedule)
	m, n, _ := o.sizes()
	if a.Exact {
		a.Inner = 0
		spectrum, err := o.spectrumValues(SpectrumExact)
		return newPlan(a, traits, spectrum+5*n+3*m), err
	}
	return newPlan(a, traits, solverValues(o)+3*n+m), nil
}

// Iterate implements [Algorithm].
func (a PnPADMM) Iterate(ctx context.Context, p Problem, d denoisers.Denoiser) iter.Seq2[Step, error] {
	return planAndRun(ctx, a, p, d)
}

func (a PnPADMM) start(ctx context.Context, s *State, d denoisers.Denoiser) (stepper, error) {
	ridge, err := a.newRidge(ctx, s)
	if err != nil {
		return nil, err
	}
	g, u, r, z := make([]float64, s.n), make([]float64, s.n), make([]float64, s.n), make([]float64, s.m)
	// ‖y‖/√N is x's size for a random A, but far above it for an A that favours
	// x, as a blur does an image. So it only bounds the size read off r.
	most := cmp.Or(a.Size, math.Sqrt(meanDot(s.y, s.y, s.n)), 1)
	size, end := most, a.Schedule-1
	return func() (Step, error) {
		sigma := size * firstSigma * math.Pow(a.LastSigma/firstSigma, float64(min(s.t, end))/float64(end))
		s.residualOf(z, floats.SubTo(r, g, u))
		back, err := ridge(z, s.vw/(sigma*sigma))
		if err != nil {
			return Step{}, err
		}
		floats.AddTo(r, g, back)
		if !finite(floats.Dot(r, r)) {
			return Step{}, &Breakdown{s.t, NotFinite}
		}
		if err := d.Denoise(ctx, g, r, sigma*sigma); err != nil {
			return Step{}, err
		}
		floats.SubTo(u, r, g)
		if a.Size == 0 && s.t < end {
			seen := math.Sqrt(meanDot(r, r, min(s.m, s.n))) // r may lack all of x that A cannot see
			size = min(max(cmp.Or(seen, most), leastSize*most), most)
		}
		return s.endStep(g, s.t+1)
	}, nil
}

// newRidge returns the least-squares step, which gives Aᵀ(ρI + G)⁻¹z.
func (a PnPADMM) newRidge(ctx context.Context, s *State) (func(z []float64, rho float64) ([]float64, error), error) {
	if a.Exact {
		back := make([]float64, s.n)
		return func(z []float64, rho float64) ([]float64, error) {
			s.ridge(back, z, rho)
			return back, nil
		}, s.decompose(ctx)
	}
	system := newVectorSystem(&s.a)
	return func(z []float64, rho float64) ([]float64, error) {
		return system.backMu, system.improve(ctx, &descent{steps: a.Inner}, z, rho) // μ carries over, and p does not
	}, nil
}
