package denoisers

import (
	"cmp"
	"context"
	"math"

	"github.com/warmstart/warmstart/linop"
)

// BernoulliGaussian is the posterior mean of a signal whose entries are
// independent, and each either zero or Gaussian with mean zero. It is safe for
// concurrent use.
type BernoulliGaussian struct {
	// Sparsity is the probability that an entry is not zero, in (0, 1].
	Sparsity float64
	// Variance is that of the entries that are not zero. Zero means
	// 1/Sparsity, which gives the signal unit power.
	Variance float64
	// Complex makes each entry two values, which are zero together. Variance is
	// then the mean of |x|², twice that of one part.
	Complex bool
}

// Field implements [Separable].
func (d BernoulliGaussian) Field() linop.Field { return linop.Field(d.Complex) }

// Denoise implements [Denoiser].
func (d BernoulliGaussian) Denoise(ctx context.Context, dst, r []float64, variance float64) error {
	_, err := d.DenoiseDivergence(ctx, dst, r, variance)
	return err
}

// DenoiseDivergence implements [Differentiable].
func (d BernoulliGaussian) DenoiseDivergence(_ context.Context, dst, r []float64, variance float64) (float64, error) {
	if err := cmp.Or(checkEntries(d.Complex, dst, r, variance), d.check()); err != nil {
		return 0, err
	}
	p := d.posterior(variance)
	sum := 0.0
	if d.Complex {
		for i := 0; i < len(r); i += 2 {
			re, im := r[i], r[i+1]
			pi := p.activePair(re, im)
			dst[i], dst[i+1] = pi*p.k*re, pi*p.k*im
			sum += pi * p.k * (2 + (1-pi)*p.k*re*re/variance + (1-pi)*p.k*im*im/variance)
		}
		return sum / float64(len(r)), nil
	}
	for i, v := range r {
		pi := p.active(v)
		dst[i] = pi * p.k * v
		sum += pi * p.k * (1 + (1-pi)*p.k*v*v/variance)
	}
	return sum / float64(len(r)), nil
}

func (d BernoulliGaussian) check() error {
	if !(d.Sparsity > 0 && d.Sparsity <= 1) {
		return errorf("sparsity is %v; want a value in (0, 1]", d.Sparsity)
	}
	if !(d.Variance >= 0) || math.IsInf(d.Variance, 0) {
		return errorf("the prior's variance is %v; want a positive number", d.Variance)
	}
	return nil
}

// posterior holds what does not depend on r in the posterior of one entry.
type posterior struct {
	k    float64 // the Wiener gain of an entry that is not zero
	odds float64 // against such an entry, at r = 0
	rate float64 // at which those odds fall with r²
}

func (d BernoulliGaussian) posterior(v float64) posterior {
	s := cmp.Or(d.Variance, 1/d.Sparsity) / float64(d.Field().Parts())
	k, ratio := s/(s+v), capped((s+v)/v)
	if !d.Complex {
		ratio = math.Sqrt(ratio)
	}
	return posterior{k: k, odds: capped((1/d.Sparsity - 1) * ratio), rate: capped(k / (2 * v))}
}

// active returns the probability that the entry behind r is not zero.
func (p posterior) active(r float64) float64 { return 1 / (1 + p.odds*math.Exp(-p.rate*r*r)) }

// activePair is active for a complex entry.
func (p posterior) activePair(re, im float64) float64 {
	return 1 / (1 + p.odds*math.Exp(-p.rate*re*re-p.rate*im*im))
}

// expect sums, over the entries, the probability that one is not zero and the
// mean of |x|².
func (d BernoulliGaussian) expect(r []float64, variance float64) (count, energy float64) {
	p := d.posterior(variance)
	if d.Complex {
		for i := 0; i < len(r); i += 2 {
			re, im := r[i], r[i+1]
			pi := p.activePair(re, im)
			count += pi
			energy += pi * p.k * (p.k*(re*re+im*im) + 2*variance)
		}
		return count, energy
	}
	for _, v := range r {
		pi := p.active(v)
		count += pi
		energy += pi * p.k * (p.k*v*v + variance)
	}
	return count, energy
}
