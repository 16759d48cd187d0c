package denoisers

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

// LearnedSparse is a [BernoulliGaussian] denoiser that fits its prior to each
// input by expectation-maximization (Vila and Schniter, 2011). Each fit starts
// from the last, so use one value for one signal. The zero value is ready to use.
// It is not safe for concurrent use.
type LearnedSparse struct {
	// Sparsity, unless zero, is taken as known, and only the variance is fitted.
	Sparsity float64

	prior BernoulliGaussian
}

// Prior returns the prior fitted by the last call.
func (d *LearnedSparse) Prior() BernoulliGaussian { return d.prior }

// Denoise implements [Denoiser].
func (d *LearnedSparse) Denoise(ctx context.Context, dst, r []float64, variance float64) error {
	_, err := d.DenoiseDivergence(ctx, dst, r, variance)
	return err
}

// DenoiseDivergence implements [Differentiable]. The divergence is taken with
// the fitted prior held fixed.
func (d *LearnedSparse) DenoiseDivergence(ctx context.Context, dst, r []float64, variance float64) (float64, error) {
	if err := checkCall(len(r), dst, r, variance); err != nil {
		return 0, err
	}
	const maxRounds, tolerance = 50, 1e-4
	n := float64(len(r))
	if d.prior.Sparsity == 0 {
		firstGuess := cmp.Or(d.Sparsity, 0.1)
		power := max(floats.Dot(r, r)/n-variance, variance/n)
		d.prior = BernoulliGaussian{Sparsity: firstGuess, Variance: power / firstGuess}
	}
	for range maxRounds {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		old := d.prior
		p := old.posterior(variance)
		var count, energy float64
		for _, v := range r {
			pi := p.active(v)
			count += pi
			energy += pi * p.k * (p.k*v*v + variance)
		}
		if !(count > 0) || math.IsInf(energy, 0) {
			break
		}
		// A sparsity of exactly 0 or 1 could never be left again.
		d.prior = BernoulliGaussian{Sparsity: cmp.Or(d.Sparsity, min(max(count, 0.5), n-0.5)/n), Variance: energy / count}
		if math.Abs(d.prior.Sparsity/old.Sparsity-1)+math.Abs(d.prior.Variance/old.Variance-1) < tolerance {
			break
		}
	}
	return d.prior.DenoiseDivergence(ctx, dst, r, variance)
}
