package denoisers

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/linop"
)

// LearnedSparse is a [BernoulliGaussian] denoiser that fits its prior to each
// input by expectation-maximization (Vila and Schniter, 2011). Each fit starts
// from the last, so use one value for one signal. The zero value is ready to use.
// It is not safe for concurrent use.
type LearnedSparse struct {
	// Sparsity, unless zero, is taken as known, and only the variance is fitted.
	Sparsity float64
	// Complex is as in [BernoulliGaussian].
	Complex bool

	prior BernoulliGaussian
}

// Prior returns the prior fitted by the last call.
func (d *LearnedSparse) Prior() BernoulliGaussian { return d.prior }

func (d *LearnedSparse) fitted() Denoiser { return d.prior }

func (d *LearnedSparse) field() linop.Field { return linop.Field(d.Complex) }

// Denoise implements [Denoiser].
func (d *LearnedSparse) Denoise(ctx context.Context, dst, r []float64, variance float64) error {
	_, err := d.DenoiseDivergence(ctx, dst, r, variance)
	return err
}

// DenoiseDivergence implements [Differentiable]. The divergence is taken with
// the fitted prior held fixed.
func (d *LearnedSparse) DenoiseDivergence(ctx context.Context, dst, r []float64, variance float64) (float64, error) {
	if err := checkEntries(d.Complex, dst, r, variance); err != nil {
		return 0, err
	}
	d.prior.Complex = d.Complex
	if err := refit(ctx, &d.prior, d.Sparsity, r, variance, BernoulliGaussian.expect); err != nil {
		return 0, err
	}
	return d.prior.DenoiseDivergence(ctx, dst, r, variance)
}

// refit moves the sparsity, unless that is known, and the variance of a prior
// towards those that explain r best. A prior of sparsity zero has not been fitted
// yet. The function expect is as [BernoulliGaussian.expect].
func refit(ctx context.Context, prior *BernoulliGaussian, known float64, r []float64, variance float64,
	expect func(BernoulliGaussian, []float64, float64) (count, energy float64),
) error {
	const maxRounds, tolerance = 50, 1e-4
	parts := float64(linop.Field(prior.Complex).Parts())
	n := float64(len(r)) / parts
	if prior.Sparsity == 0 {
		prior.Sparsity = cmp.Or(known, 0.1)
		prior.Variance = capped(max(floats.Dot(r, r)/n-parts*variance, variance/n) / prior.Sparsity)
	}
	for range maxRounds {
		if err := ctx.Err(); err != nil {
			return err
		}
		old := *prior
		count, energy := expect(old, r, variance)
		if !(count > 0 && energy/count <= math.MaxFloat64) {
			break
		}
		// A sparsity of exactly 0 or 1 could never be left again.
		prior.Sparsity, prior.Variance = cmp.Or(known, min(max(count, 0.5), n-0.5)/n), energy/count
		if math.Abs(prior.Sparsity/old.Sparsity-1)+math.Abs(prior.Variance/old.Variance-1) < tolerance {
			break
		}
	}
	return nil
}
