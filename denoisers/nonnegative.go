package denoisers

import (
	"cmp"
	"context"
	"math"

	"github.com/warmstart/warmstart/internal/base/normal"
	"github.com/warmstart/warmstart/linop"
)

// NonNegative is the posterior mean of a signal whose entries are independent,
// and each either zero or the absolute value of a Gaussian of mean zero. It is
// safe for concurrent use.
type NonNegative struct {
	// Sparsity is the probability that an entry is not zero, in (0, 1].
	Sparsity float64
	// Variance is that of the Gaussian, and so the mean square of the entries
	// that are not zero. Zero means 1/Sparsity, which gives the signal unit power.
	Variance float64
}

// Field implements [Separable].
func (NonNegative) Field() linop.Field { return linop.Real }

// Denoise implements [Denoiser].
func (d NonNegative) Denoise(ctx context.Context, dst, r []float64, variance float64) error {
	_, err := d.DenoiseDivergence(ctx, dst, r, variance)
	return err
}

// DenoiseDivergence implements [Differentiable].
func (d NonNegative) DenoiseDivergence(_ context.Context, dst, r []float64, variance float64) (float64, error) {
	twoSided := BernoulliGaussian{Sparsity: d.Sparsity, Variance: d.Variance}
	if err := cmp.Or(checkCall(len(r), dst, r, variance), twoSided.check()); err != nil {
		return 0, err
	}
	p := newHalfPosterior(twoSided, variance)
	sum := 0.0
	for i, v := range r {
		pi, mean, spread := p.at(v)
		dst[i] = pi * mean * p.tau
		sum += pi * p.k * (spread + (1-pi)*mean*mean) // the posterior variance, over the noise's
	}
	return sum / float64(len(r)), nil
}

// halfPosterior is the posterior of a Bernoulli–Gaussian entry that is known not
// to be negative. If it is not zero, it is τ times N(z, 1) cut off below 0, where
// z = kr/τ and τ² = kv.
type halfPosterior struct {
	posterior
	tau, zPerR float64
}

func newHalfPosterior(twoSided BernoulliGaussian, v float64) halfPosterior {
	p := twoSided.posterior(v)
	return halfPosterior{p, math.Sqrt(p.k) * math.Sqrt(v), math.Sqrt(p.k) / math.Sqrt(v)}
}

// at returns the probability that the entry behind r is not zero and, given
// that, its mean and variance in units of τ.
func (p halfPosterior) at(r float64) (active, mean, spread float64) {
	hazard, mean, spread := normal.PositivePart(p.zPerR * r)
	// The odds against are the two-sided ones, odds·exp(−z²/2), over 2Φ(z).
	return 1 / (1 + p.odds*hazard*math.Sqrt(math.Pi/2)), mean, spread
}

// LearnedNonNegative is a [NonNegative] denoiser that fits its prior to each
// input, as [LearnedSparse] does. Each fit starts from the last, so use one value
// for one signal. The zero value is ready to use. It is not safe for concurrent use.
type LearnedNonNegative struct {
	// Sparsity, unless zero, is taken as known, and only the variance is fitted.
	Sparsity float64

	twoSided BernoulliGaussian
}

// Prior returns the prior fitted by the last call.
func (d *LearnedNonNegative) Prior() NonNegative {
	return NonNegative{Sparsity: d.twoSided.Sparsity, Variance: d.twoSided.Variance}
}

func (d *LearnedNonNegative) fitted() Denoiser { return d.Prior() }

func (*LearnedNonNegative) field() linop.Field { return linop.Real }

// Denoise implements [Denoiser].
func (d *LearnedNonNegative) Denoise(ctx context.Context, dst, r []float64, variance float64) error {
	_, err := d.DenoiseDivergence(ctx, dst, r, variance)
	return err
}

// DenoiseDivergence implements [Differentiable]. The divergence is taken with
// the fitted prior held fixed.
func (d *LearnedNonNegative) DenoiseDivergence(ctx context.Context, dst, r []float64, variance float64) (float64, error) {
	if err := checkCall(len(r), dst, r, variance); err != nil {
		return 0, err
	}
	if err := refit(ctx, &d.twoSided, d.Sparsity, r, variance, expectNonNegative); err != nil {
		return 0, err
	}
	return d.Prior().DenoiseDivergence(ctx, dst, r, variance)
}

func expectNonNegative(twoSided BernoulliGaussian, r []float64, variance float64) (count, energy float64) {
	p := newHalfPosterior(twoSided, variance)
	for _, v := range r {
		pi, mean, spread := p.at(v)
		mean *= p.tau
		count += pi
		energy += pi * (mean*mean + spread*p.k*variance)
	}
	return count, energy
}
