package algos

import (
	"cmp"
	"context"
	"iter"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/internal/base/lanczos"
	"github.com/warmstart/warmstart/internal/base/stream"
)

// FISTA (Beck and Teboulle, 2009) solves the lasso: it minimizes
// ½‖y − Ax‖² + λ‖x‖₁, with the adaptive restart of O'Donoghue and Candès (2015).
// It uses neither a denoiser, which may be nil, nor the problem's noise, which
// may be zero, and A may have any scale.
type FISTA struct {
	// Lambda is λ over ‖Aᵀy‖∞, so that from 1 up the solution is zero. Zero means 0.01.
	Lambda float64
	// Start is the first x, such as the solution for a larger Lambda. Nil means zeros.
	Start []float64
	// Complex takes each pair of values of x as one complex entry, whose modulus
	// the two norms then measure.
	Complex bool
}

// Plan implements [Planner].
func (f FISTA) Plan(o Outline) (Plan, error) {
	if err := o.refuseBaseline("FISTA"); err != nil {
		return Plan{}, err
	}
	if !finite(f.Lambda) || f.Lambda < 0 {
		return Plan{}, errorf("Lambda is %v; want a positive number", f.Lambda)
	}
	if f.Start != nil && len(f.Start) != o.N {
		return Plan{}, errorf("Start has %d values but A has %d columns", len(f.Start), o.N)
	}
	if f.Complex && o.N%2 != 0 {
		return Plan{}, errorf("a complex x needs two columns of A for each entry, but A has %d", o.N)
	}
	f.Lambda = cmp.Or(f.Lambda, 0.01)
	m, n, _ := o.sizes()
	return newPlan(f, Traits{Name: "FISTA", IgnoresDenoiser: true}, 3*n+m), nil
}

// Iterate implements [Algorithm].
func (f FISTA) Iterate(ctx context.Context, p Problem, _ denoisers.Denoiser) iter.Seq2[Step, error] {
	p.LearnNoise = true // so that a noise of zero passes
	return planAndRun(ctx, f, p, nil)
}

func (f FISTA) start(ctx context.Context, s *State, _ denoisers.Denoiser) (stepper, error) {
	top, err := topEigenvalue(ctx, s)
	if err != nil {
		return nil, err
	}
	x, ahead, descent, z := make([]float64, s.n), make([]float64, s.n), make([]float64, s.n), make([]float64, s.m)
	s.a.Adjoint(descent, s.y)
	cut, momentum := f.Lambda*f.largest(descent)/top, 1.0
	copy(x, f.Start)
	copy(ahead, f.Start)
	return func() (Step, error) {
		if s.t > 0 || f.Start != nil {
			s.residualOf(z, ahead)
			s.a.Adjoint(descent, z)
		}
		for i, from := range ahead {
			descent[i] = from + descent[i]/top
		}
		f.shrink(descent, cut)
		uphill := 0.0
		for i, v := range descent {
			uphill += (ahead[i] - v) * (v - x[i])
			x[i], ahead[i] = v, v-x[i]
		}
		if uphill > 0 {
			momentum = 1 // it has overshot
		}
		next := (1 + math.Sqrt(1+4*momentum*momentum)) / 2
		blend(ahead, 1, x, (momentum-1)/next, ahead)
		momentum = next
		return s.endStep(x, 0)
	}, nil
}

// largest returns ‖v‖∞.
func (f FISTA) largest(v []float64) float64 {
	if !f.Complex {
		return floats.Norm(v, math.Inf(1))
	}
	largest := 0.0
	for pair := range slices.Chunk(v, 2) {
		largest = max(largest, math.Hypot(pair[0], pair[1]))
	}
	return largest
}

// shrink takes cut off the size of each entry of v, and stops at zero.
func (f FISTA) shrink(v []float64, cut float64) {
	if !f.Complex {
		for i, value := range v {
			v[i] = math.Copysign(max(math.Abs(value)-cut, 0), value)
		}
		return
	}
	for pair := range slices.Chunk(v, 2) {
		factor := 0.0
		if modulus := math.Hypot(pair[0], pair[1]); modulus > cut {
			factor = 1 - cut/modulus
		}
		pair[0], pair[1] = factor*pair[0], factor*pair[1]
	}
}

// topEigenvalue bounds λ_max from above, at far less cost than a whole rule.
func topEigenvalue(ctx context.Context, s *State) (float64, error) {
	const steps = 30 // the extremes converge first
	began, counted := time.Now(), countedOperator{Operator: s.problem.A}
	ritz, err := lanczos.Run(ctx, &counted, stream.Gaussian(make([]float64, s.m), stream.New(s.problem.Seed, "top")), steps, false)
	if err != nil {
		return 0, errorf("finding the largest eigenvalue: %w", err)
	}
	s.chargeSetup(cost{counted.products, time.Since(began)}, began)
	top := len(ritz.Values) - 1
	return cmp.Or(ritz.Values[top]+ritz.Residual(top), 1), nil // any step suits an A of zeros
}
