package denoisers

import (
	"context"
	"fmt"
	"math"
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
}

// Denoise implements [Denoiser].
func (d BernoulliGaussian) Denoise(ctx context.Context, dst, r []float64, variance float64) error {
	_, err := d.DenoiseDivergence(ctx, dst, r, variance)
	return err
}

// DenoiseDivergence implements [Differentiable].
func (d BernoulliGaussian) DenoiseDivergence(_ context.Context, dst, r []float64, variance float64) (float64, error) {
	if err := checkCall(len(r), dst, r, variance); err != nil {
		return 0, err
	}
	if !(d.Sparsity > 0 && d.Sparsity <= 1) {
		return 0, fmt.Errorf("denoisers: sparsity is %v; want a value in (0, 1]", d.Sparsity)
	}
	if !(d.Variance >= 0) || math.IsInf(d.Variance, 0) {
		return 0, fmt.Errorf("denoisers: the prior's variance is %v; want a positive number", d.Variance)
	}
	p := d.posterior(variance)
	sum := 0.0
	for i, v := range r {
		pi := p.active(v)
		dst[i] = pi * p.k * v
		sum += pi * p.k * (1 + (1-pi)*p.k*v*v/variance)
	}
	return sum / float64(len(r)), nil
}

// posterior holds what does not depend on r in the posterior of one entry.
type posterior struct {
	k    float64 // the Wiener gain of an entry that is not zero
	odds float64 // against such an entry, at r = 0
	rate float64 // at which those odds fall with r²
}

func (d BernoulliGaussian) posterior(v float64) posterior {
	s := d.Variance
	if s == 0 {
		s = 1 / d.Sparsity
	}
	k := s / (s + v)
	return posterior{k: k, odds: (1/d.Sparsity - 1) * math.Sqrt((s+v)/v), rate: k / (2 * v)}
}

// active returns the probability that the entry behind r is not zero.
func (p posterior) active(r float64) float64 { return 1 / (1 + p.odds*math.Exp(-p.rate*r*r)) }
