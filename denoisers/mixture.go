package denoisers

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Mixture is the posterior mean under a prior that it fits to each input: a spike
// at zero and three Gaussians, whose weights, means and variances are found by
// expectation-maximization (Vila and Schniter, 2013). It suits real entries that
// are independent and of unknown distribution.
//
// Each fit starts from the last, so use one value for one signal. The zero value
// is ready to use. It is not safe for concurrent use.
type Mixture struct {
	prior []Component
	bins  []bin
}

// A Component is one Gaussian of a [Mixture], and its share of the entries.
type Component struct{ Weight, Mean, Variance float64 }

const (
	components = 4 // with the spike
	// mixtureRounds is few, since the fit goes on in the next call.
	mixtureRounds = 10
	// leastCount is the fewest entries that a component's weight stands for. From
	// a weight of zero it could never return.
	leastCount = 0.01
)

// Prior returns a copy of the prior fitted by the last call, the spike first, or
// nil if there has been none.
func (d *Mixture) Prior() []Component { return slices.Clone(d.prior) }

// Denoise implements [Denoiser].
func (d *Mixture) Denoise(ctx context.Context, dst, r []float64, variance float64) error {
	_, err := d.DenoiseDivergence(ctx, dst, r, variance)
	return err
}

// DenoiseDivergence implements [Differentiable]. The divergence is taken with
// the fitted prior held fixed.
func (d *Mixture) DenoiseDivergence(_ context.Context, dst, r []float64, variance float64) (float64, error) {
	if err := checkCall(len(r), dst, r, variance); err != nil {
		return 0, err
	}
	n := float64(len(r))
	power := floats.Dot(r, r) / n
	if !(power <= math.MaxFloat64) {
		return 0, errors.New("denoisers: the mixture's input has no finite power; want at least one value, and all finite")
	}
	if d.prior == nil {
		d2 := capped(4 * max(power-variance, variance/n))
		d.prior = []Component{{0.75, 0, 0}, {0.25 / 3, -math.Sqrt(d2), d2 / 2}, {0.25 / 3, 0, d2 / 2}, {0.25 / 3, math.Sqrt(d2), d2 / 2}}
	}
	d.bins = histogram(d.bins, r, math.Sqrt(variance))
	for range mixtureRounds {
		d.improve(variance)
	}
	return blur(d.prior, variance).denoise(dst, r), nil
}

// improve takes one round of expectation-maximization. It fits the distribution
// of r and takes the noise off, so that a component can narrow to a point at
// once. With x as a hidden variable too, that would take hundreds of rounds.
func (d *Mixture) improve(variance float64) {
	b := blur(d.prior, variance)
	var count, first, second [components]float64 // moments about each mean
	for _, bin := range d.bins {
		for j, share := range b.shares(bin.mean, bin.variance) {
			w, off := share*bin.count, bin.mean-b.parts[j].mean
			count[j] += w
			first[j] += w * off
			second[j] += w * (off*off + bin.variance)
		}
	}
	total := 0.0
	for j := range d.prior {
		c := &d.prior[j]
		c.Weight = max(count[j], leastCount)
		total += c.Weight
		if j > 0 && count[j] > leastCount {
			shift := first[j] / count[j]
			c.Mean += shift
			c.Variance = max(second[j]/count[j]-shift*shift-variance, 0)
		}
	}
	for j := range d.prior {
		d.prior[j].Weight /= total
	}
}

// blurred is the distribution of r: a prior, widened by the noise.
type blurred struct {
	variance float64 // of the noise
	parts    [components]struct {
		mean, gain float64 // the gain is Wiener's
		// The log of the weighted density is peak − rate·(r − mean)².
		peak, rate float64
	}
}

func blur(prior []Component, variance float64) *blurred {
	b := &blurred{variance: variance}
	for j, c := range prior {
		p, total := &b.parts[j], capped(c.Variance+variance)
		p.mean, p.gain = c.Mean, c.Variance/total
		p.peak, p.rate = math.Log(c.Weight/math.Sqrt(total)), capped(0.5/total)
	}
	return b
}

// shares returns the probability of each component, for values of the given mean
// and variance that all come from one.
func (b *blurred) shares(r, spread float64) (shares [components]float64) {
	best := -math.MaxFloat64
	for j := range b.parts {
		p := &b.parts[j]
		shares[j] = p.peak - capped(p.rate*((r-p.mean)*(r-p.mean)+spread))
		best = max(best, shares[j])
	}
	total := 0.0
	for j := range shares {
		shares[j] = math.Exp(shares[j] - best)
		total += shares[j]
	}
	for j := range shares {
		shares[j] /= total
	}
	return shares
}

// denoise sets dst to the posterior means, and returns their mean slope, which
// is the posterior variance over the noise's.
func (b *blurred) denoise(dst, r []float64) float64 {
	var within, between float64
	for i, v := range r {
		shares := b.shares(v, 0)
		var means [components]float64
		g := 0.0
		for j, share := range shares {
			p := &b.parts[j]
			means[j] = p.mean + p.gain*(v-p.mean)
			g += share * means[j]
			within += share * p.gain
		}
		for j, share := range shares {
			between += share * (means[j] - g) * (means[j] - g)
		}
		dst[i] = g
	}
	return capped(within+between/b.variance) / float64(len(r))
}
