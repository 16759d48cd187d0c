package denoisers

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/linop"
)

// Mixture is the posterior mean under a prior that it fits to each input: a spike
// at zero and three Gaussians, whose weights, means and variances are found by
// expectation-maximization (Vila and Schniter, 2013). It suits real entries that
// are independent and of unknown distribution. Once the noise is low, a Gaussian
// that the input cannot tell from a point, or from the spike, is taken to be that.
//
// Each fit starts from the last, so use one value for one signal. The zero value
// is ready to use. It is not safe for concurrent use.
type Mixture struct {
	fit   []Component // where expectation-maximization stands
	prior []Component // the fit, less what the input gives no evidence for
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
	// simplifyAbove is the ratio of r's power to the noise's (15 dB) from which the
	// fit is simplified. In more noise a short input has little evidence even for
	// what is there, and a run that drops it never finds it again.
	simplifyAbove = 30
)

// Prior returns a copy of the prior that the last call used, or nil if there has
// been none. The spike comes first, and then up to three Gaussians.
func (d *Mixture) Prior() []Component { return slices.Clone(d.prior) }

func (d *Mixture) fitted() Denoiser { return fixedMixture(d.prior) }

func (*Mixture) field() linop.Field { return linop.Real }

// fixedMixture is the posterior mean under a prior that has been fitted.
type fixedMixture []Component

func (m fixedMixture) Denoise(_ context.Context, dst, r []float64, variance float64) error {
	blur(m, variance).denoise(dst, r)
	return nil
}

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
		return 0, errorf("the mixture's input has no finite power; want at least one value, and all finite")
	}
	if d.fit == nil {
		d2 := capped(4 * max(power-variance, variance/n))
		d.fit = []Component{{0.75, 0, 0}, {0.25 / 3, -math.Sqrt(d2), d2 / 2}, {0.25 / 3, 0, d2 / 2}, {0.25 / 3, math.Sqrt(d2), d2 / 2}}
	}
	d.bins = histogram(d.bins, r, math.Sqrt(variance))
	for range mixtureRounds {
		d.improve(variance)
	}
	d.prior = slices.Clone(d.fit)
	if power > simplifyAbove*variance {
		d.simplify(n, variance)
	}
	return blur(d.prior, variance).denoise(dst, r), nil
}

// improve takes one round of expectation-maximization. It fits the distribution
// of r and takes the noise off, so that a component can narrow to a point at
// once. With x as a hidden variable too, that would take hundreds of rounds.
func (d *Mixture) improve(variance float64) {
	b := blur(d.fit, variance)
	var count, first, second [components]float64 // moments about each mean
	for _, bin := range d.bins {
		shares, _, _ := b.shares(bin.mean, bin.variance)
		for j, share := range shares {
			w, off := share*bin.count, bin.mean-b.parts[j].mean
			count[j] += w
			first[j] += w * off
			second[j] += w * (off*off + bin.variance)
		}
	}
	total := 0.0
	for j := range d.fit {
		c := &d.fit[j]
		c.Weight = max(count[j], leastCount)
		total += c.Weight
		if j > 0 && count[j] > leastCount {
			shift := first[j] / count[j]
			c.Mean += shift
			c.Variance = max(second[j]/count[j]-shift*shift-variance, 0)
		}
	}
	for j := range d.fit {
		d.fit[j].Weight /= total
	}
}

// simplify rids the prior of the parameters that fail Schwarz's criterion. Each
// would fit the noise, and leave about one entry's worth of it in the estimate,
// which is most of the error when the entries take few values. The fit keeps
// them, since a later input may show that they are needed.
func (d *Mixture) simplify(n, variance float64) {
	current := d.logLikelihood(d.prior, variance)
	try := func(simpler []Component, spared float64) bool {
		l := d.logLikelihood(simpler, variance)
		if current-l < spared*math.Log(n)/2 {
			d.prior, current = simpler, l
			return true
		}
		return false
	}
	for j := components - 1; j > 0; j-- {
		without, point := slices.Delete(slices.Clone(d.prior), j, j+1), slices.Clone(d.prior)
		without[0].Weight += d.prior[j].Weight
		point[j].Variance = 0
		if !try(without, 3) {
			try(point, 1)
		}
	}
}

// logLikelihood is that of the histogram, but for a constant.
func (d *Mixture) logLikelihood(prior []Component, variance float64) float64 {
	b, sum := blur(prior, variance), 0.0
	for _, bin := range d.bins {
		_, exponent, factor := b.shares(bin.mean, bin.variance)
		sum += bin.count * (exponent + math.Log(factor))
	}
	return sum
}

// blurred is the distribution of r: a prior, widened by the noise.
type blurred struct {
	variance float64 // of the noise
	parts    []blurredPart
}

type blurredPart struct {
	mean, gain float64 // the gain is Wiener's
	// The log of the weighted density is peak − rate·(r − mean)².
	peak, rate float64
}

func blur(prior []Component, variance float64) *blurred {
	b := &blurred{variance, make([]blurredPart, len(prior))}
	for j, c := range prior {
		p, total := &b.parts[j], capped(c.Variance+variance)
		p.mean, p.gain = c.Mean, c.Variance/total
		p.peak, p.rate = math.Log(c.Weight/math.Sqrt(total)), capped(0.5/total)
	}
	return b
}

// shares returns the probability of each component, for values of the given mean
// and variance that all come from one. Their density is total·exp(best).
func (b *blurred) shares(r, spread float64) (shares [components]float64, best, total float64) {
	best = -math.MaxFloat64
	for j := range b.parts {
		p := &b.parts[j]
		shares[j] = p.peak - capped(p.rate*((r-p.mean)*(r-p.mean)+spread))
		best = max(best, shares[j])
	}
	for j := range b.parts {
		shares[j] = math.Exp(shares[j] - best)
		total += shares[j]
	}
	for j := range shares {
		shares[j] /= total
	}
	return shares, best, total
}

// denoise sets dst to the posterior means, and returns their mean slope, which
// is the posterior variance over the noise's.
func (b *blurred) denoise(dst, r []float64) float64 {
	var within, between float64
	for i, v := range r {
		shares, _, _ := b.shares(v, 0)
		var means [components]float64
		g := 0.0
		for j, share := range shares[:len(b.parts)] {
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
