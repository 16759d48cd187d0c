package algos

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/internal/base/stream"
)

// Divergence is a way to find α, the denoiser's divergence: [Exact],
// [MonteCarlo] or [Polynomial]. Only this package implements it; for another
// way, write a [denoisers.Differentiable].
type Divergence interface {
	start(d *denoising) estimator
	// values returns the memory that it holds, for an m×n operator.
	values(m, n float64) float64
}

// planDivergence returns the chosen divergence; without one, the exact
// divergence where the denoiser has it, and else the fallback.
func planDivergence(chosen, fallback Divergence, o Outline) (Divergence, error) {
	switch chosen.(type) {
	case nil:
		if o.Differentiable {
			return Exact{}, nil
		}
		return fallback, nil
	case Exact, *Exact:
		if !o.Differentiable {
			return nil, errorf("this denoiser has no exact divergence; use the polynomial or the monte-carlo one")
		}
		return Exact{}, nil
	case *MonteCarlo:
		return MonteCarlo{}, nil
	case *Polynomial:
		return Polynomial{}, nil
	}
	return chosen, nil
}

// estimator denoises the stage's r into its g and returns α.
type estimator func(ctx context.Context) (float64, error)

// Exact takes α from a [denoisers.Differentiable].
type Exact struct{}

func (Exact) values(_, _ float64) float64 { return 0 }

func (Exact) start(d *denoising) estimator {
	formula := d.denoiser.(denoisers.Differentiable)
	return func(ctx context.Context) (float64, error) {
		d.calls++
		return formula.DenoiseDivergence(ctx, d.g, d.r, d.vh)
	}
}

// MonteCarlo takes α from a finite difference along a random direction
// (Ramani, Blu and Unser, 2008), the paper's BB-MC. It calls the denoiser twice
// an iteration.
type MonteCarlo struct{}

func (MonteCarlo) values(_, n float64) float64 { return 3 * n }

func (MonteCarlo) start(d *denoising) estimator {
	probe := newProbe(d)
	return func(ctx context.Context) (float64, error) {
		if err := d.denoise(ctx, d.g, d.r); err != nil {
			return 0, err
		}
		return probe(ctx)
	}
}

// newProbe returns the finite difference alone, for a g that is already there.
func newProbe(d *denoising) func(context.Context) (float64, error) {
	n := len(d.r)
	rng := stream.New(d.state.problem.Seed, "divergence")
	probe, nudged, response := make([]float64, n), make([]float64, n), make([]float64, n)
	return func(ctx context.Context) (float64, error) {
		epsilon := 0.1 * math.Sqrt(d.vh)
		floats.AddScaledTo(nudged, d.r, epsilon, stream.Gaussian(probe, rng))
		if err := d.denoise(ctx, response, nudged); err != nil {
			return 0, err
		}
		floats.Sub(response, d.g)
		return meanDot(probe, response, n) / epsilon, nil
	}
}

// Polynomial takes the α that makes the error of the next s orthogonal to that
// of r, which is a root of a quadratic. It costs one more product an iteration
// and no second call of the denoiser. AMP cannot use it.
//
// The quadratic says nothing once a run has converged, and α then drifts. The
// [Quadrature] correction and [VarianceGuarded] prevent that with a rare Monte
// Carlo probe, and the second probes on every iteration of a small problem. The
// paper's algorithms are left as they are.
type Polynomial struct{}

func (Polynomial) values(m, _ float64) float64 { return 2 * m }

func (Polynomial) start(d *denoising) estimator {
	s := d.state
	d.zr, d.zg = make([]float64, s.m), make([]float64, s.m)
	return func(ctx context.Context) (float64, error) {
		if err := d.denoise(ctx, d.g, d.r); err != nil {
			return 0, err
		}
		s.residualOf(d.zr, d.r)
		s.residualOf(d.zg, d.g)
		c := d.robustVH - s.delta()*s.vw
		qa := meanDot(d.zr, d.zr, s.n) + c
		qb := meanDot(d.zg, d.zr, s.n) + c
		qc := meanDot(d.zg, d.zg, s.n) + c - meanSquareDistance(d.g, d.r)
		return (qb - math.Sqrt(max(qb*qb-qa*qc, 0))) / qa, nil
	}
}

// probedPolynomial is the Polynomial divergence as the Quadrature correction and the
// guard use it, with a Monte Carlo probe wherever the quadratic cannot tell α.
//
// The quadratic behind Polynomial asks that r's error be as correlated with the
// next s as it was with this one. Once s has stopped moving every α satisfies
// that, so α drifts with the sampling error, and takes v_q to zero and below.
// Hence, while r is still, α comes from one Monte Carlo probe and is held until
// r has moved away from where it was probed.
//
// A guarded run also probes whenever the problem is too small, or too noisy, for
// the residuals to show α.
type probedPolynomial struct{}

// Squared distances between two values of r, per entry, in units of v_h.
const (
	stillBelow = 0.02 // from one iteration to the next
	staleAbove = 0.1  // from the last probe
)

// roughAbove is the relative error at which the polynomial's α is no longer used.
// Its errors add up over the iterations, and those of a probe do not.
const roughAbove = 0.05

func (probedPolynomial) values(m, n float64) float64 {
	return Polynomial{}.values(m, n) + MonteCarlo{}.values(m, n) + 2*n
}

func (probedPolynomial) start(d *denoising) estimator {
	polynomial := Polynomial{}.start(d)
	var (
		previous, anchor []float64
		probe            func(context.Context) (float64, error) // made on first use, since it holds three vectors
		held             float64
	)
	return func(ctx context.Context) (float64, error) {
		alpha, err := polynomial(ctx)
		still := previous != nil && meanSquareDistance(d.r, previous) < stillBelow*d.vh
		previous = append(previous[:0], d.r...)
		rough := d.guarded && !(d.vqError < roughAbove*alpha*d.vh)
		if err != nil || !still && !rough {
			return alpha, err
		}
		if probe == nil {
			probe = newProbe(d)
		}
		if anchor == nil || !still || meanSquareDistance(d.r, anchor) > staleAbove*d.vh {
			anchor = append(anchor[:0], d.r...)
			held, err = probe(ctx)
		}
		return held, err
	}
}
