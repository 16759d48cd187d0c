package recovery

import (
	"context"
	"math"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/linop"
)

// learnedPrior fits both a Bernoulli-Gaussian prior and a mixture to each input,
// and uses the mixture only where it is clearly the more likely. Its seven
// further parameters would otherwise just follow the noise.
type learnedPrior struct {
	sparse  denoisers.LearnedSparse
	mixture denoisers.Mixture
	// mixed says which was used in the last call.
	mixed, everMixed bool

	other        []float64
	lastVariance float64
	chances      int // that the mixture has left
}

// mixturePrice is the log likelihood that the mixture must gain: by chance its
// parameters gain as much about once in a hundred times. Where x has a tail of small
// entries it gains little, as they pass for noise, and yet is often 2 dB better.
const mixturePrice, priceWithTail = 9.0, 3.0

// quickFall is the ratio of one noise variance to the last under which the sparse
// prior is doing well enough. The mixture, which takes five times as long, then waits.
const quickFall = 0.85

// Once the noise is under clearView of the input's power, and has stopped falling,
// the mixture gets so many more chances. What it has not found by then is not there.
const clearView, chances = 0.05, 2

func newLearnedPrior(x linop.Field) *learnedPrior {
	return &learnedPrior{sparse: denoisers.LearnedSparse{Complex: x == linop.Complex}}
}

func (d *learnedPrior) Denoise(ctx context.Context, dst, r []float64, variance float64) error {
	_, err := d.DenoiseDivergence(ctx, dst, r, variance)
	return err
}

func (d *learnedPrior) DenoiseDivergence(ctx context.Context, dst, r []float64, variance float64) (float64, error) {
	if d.other == nil {
		d.other = make([]float64, len(r))
	}
	alpha, err := d.sparse.DenoiseDivergence(ctx, dst, r, variance)
	gaining := variance < quickFall*d.lastVariance || d.lastVariance == 0
	if gaining || variance > clearView*meanSquare(r) {
		d.chances = chances
	}
	if d.lastVariance = variance; err != nil || !d.mixed && (gaining || d.chances == 0) {
		return alpha, err
	}
	d.chances = max(d.chances-1, 0)
	mixedAlpha, err := d.mixture.DenoiseDivergence(ctx, d.other, r, variance)
	if err != nil {
		return 0, err
	}
	gain := logLikelihood(d.mixture.Prior(), r, variance, 1) -
		logLikelihood(components(d.sparse.Prior()), r, variance, linop.Field(d.sparse.Complex).Parts())
	price := mixturePrice
	if hasTail(dst, variance) {
		price = priceWithTail
	}
	price *= overfitting(countSeen(dst, variance))
	// Once taken, it is kept down to half the price, lest the iteration swing between the two.
	if d.mixed = gain > price || d.mixed && gain > price/2; d.mixed {
		copy(dst, d.other)
		d.everMixed = true
		return mixedAlpha, nil
	}
	return alpha, nil
}

// overfitting is the factor by which the mixture's chance gain grows when it has only
// so many entries to fit, as in the corrected Akaike criterion. It is at most 2.
func overfitting(entries float64) float64 {
	const parameters = 7
	entries = max(entries, 1)
	return entries / max(entries-parameters-1, entries/2)
}

func components(p denoisers.BernoulliGaussian) []denoisers.Component {
	return []denoisers.Component{{Weight: 1 - p.Sparsity}, {Weight: p.Sparsity, Variance: p.Variance}}
}

// logLikelihood is that of r, but for a constant, when each entry of so many parts
// is drawn from the prior, and each part has noise of the given variance added.
func logLikelihood(prior []denoisers.Component, r []float64, noise float64, parts int) (sum float64) {
	logs, peaks, rates := make([]float64, len(prior)), make([]float64, len(prior)), make([]float64, len(prior))
	for k, c := range prior {
		variance := c.Variance/float64(parts) + noise
		peaks[k], rates[k] = math.Log(c.Weight)-float64(parts)/2*math.Log(variance), 0.5/variance
	}
	for i := 0; i < len(r); i += parts {
		top := math.Inf(-1)
		for k, c := range prior {
			logs[k] = peaks[k]
			for _, v := range r[i : i+parts] {
				logs[k] -= rates[k] * (v - c.Mean) * (v - c.Mean)
			}
			top = max(top, logs[k])
		}
		total := 0.0
		for _, v := range logs {
			total += math.Exp(v - top)
		}
		sum += top + math.Log(total)
	}
	return sum
}

// priorOf returns what a denoiser has learned, if it is one that learns.
func priorOf(d denoisers.Denoiser) []denoisers.Component {
	switch d := d.(type) {
	case *learnedPrior:
		if d.mixed {
			return d.mixture.Prior()
		}
		return priorOf(&d.sparse)
	case *denoisers.LearnedSparse:
		return components(d.Prior())
	case *denoisers.Mixture:
		return d.Prior()
	}
	return nil
}
