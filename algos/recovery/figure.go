package recovery

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/internal/stream"
)

// This file is about a method's figure for its own error, and how far to believe it.

const (
	// A sum of fewer than leastFreedom squares is over 3 dB from its mean about one
	// time in ten. Such a figure times boundFactor is given as a bound instead.
	leastFreedom, boundFactor = 15, 6
	// Under leastNMSE, it is the floor on the noise that decides a figure.
	leastNMSE = 100 * leastNoise
)

// ownError returns the error variance that a step puts on its estimate, and the
// number of values that this error is spread over.
func ownError(step algos.Step, prior []denoisers.Component) (variance, freedom float64) {
	// g = (1 − α)s + αr, and the errors of s and r are orthogonal.
	a, n := step.Alpha, float64(len(step.Estimate))
	variance = (1-a)*(1-a)*step.VQ + a*a*step.VH
	if math.IsNaN(variance) {
		variance = a * step.VH // AMP has no v_q; this is exact for a posterior mean
	}
	// Each mean that was fitted is off by the noise averaged over its entries.
	// That is all the error there is when x takes only a few values.
	means := 0.0
	for _, c := range prior {
		if c.Mean != 0 {
			means++
		}
	}
	return math.Abs(variance) + means*step.VH/n, a*n + means
}

// relativeError returns the NMSE of the user's x, when each entry of the unknown has the given error variance.
func (p *problem) relativeError(variance float64, x []float64) float64 {
	loss := variance * p.SignalEnergy()
	return loss / (floats.Dot(x, x) + loss)
}

// typicalSize returns the median size of the values above a threshold, over their root mean square.
func typicalSize(values []float64, threshold float64) float64 {
	var sizes []float64
	for _, v := range values {
		if math.Abs(v) >= threshold {
			sizes = append(sizes, math.Abs(v))
		}
	}
	if sizes == nil {
		return math.NaN()
	}
	return median(sizes) / math.Sqrt(meanSquare(sizes))
}

// hasTail reports an estimate whose entries crowd towards the least size that can
// be told from noise. Many more are then likely below it. They pass for noise, and
// make the true error up to boundFactor times the figure.
func hasTail(unknown []float64, vh float64) bool {
	// Gaussian entries have a typical size of 0.67 or more, and a power law's is near 0.2.
	const detectable, crowded = 3, 0.45
	return typicalSize(unknown, detectable*math.Sqrt(vh)) < crowded
}

// isStructured reports whether the linear step at ρ confuses an entry of x with some
// other, or does not see it, as under a blur or a mask. Message passing assumes
// that it does neither, and rows set aside share the blind spots of the rest.
func (p *problem) isStructured(ctx context.Context, rho float64) (bool, error) {
	const (
		samples = 5
		// Under a random A, two entries' errors have a correlation of a few times 1/√M.
		mostCorrelation = 0.5
		// An entry is unseen if it comes back under this share of the average's size.
		unseen = 0.01
	)
	f, err := p.on(ctx, p.whole, p.y)
	if err != nil {
		return false, err
	}
	m, n := p.Dims()
	if !(rho > 0) {
		rho = 1
	}
	unit, back, rng := make([]float64, n), make([]float64, n), stream.New(0, "entries")
	var own, others [samples]float64
	for k := range samples {
		j := rng.IntN(n)
		clear(back)
		unit[j] = 1
		f.a.Apply(f.z, unit)
		f.ridge(ctx, back, f.z, rho, admmSteps)
		own[k], unit[j], back[j] = back[j], 0, 0
		others[k] = floats.Norm(back, math.Inf(1)) / own[k]
	}
	blind := floats.Min(own[:]) <= unseen*min(floats.Max(own[:]), float64(m)/float64(n))
	return blind || median(others[:]) > mostCorrelation, ctx.Err()
}

// isSure reports message passing whose figure for its error is good, and has not been contradicted.
func (c *candidate) isSure() bool {
	return c.passing && c.outcome.x != nil && c.outcome.last.NMSE < poor && !c.contradicted()
}

// figure returns what may be said of a candidate's NMSE.
func (c *candidate) figure() (nmse float64, atMost bool) {
	switch o := c.outcome; {
	case c.contradicted() && o.last.NMSE < poor:
		return math.NaN(), false
	case o.last.NMSE < leastNMSE || o.last.NMSE < poor && (o.freedom < leastFreedom || o.tail):
		return max(boundFactor*o.last.NMSE, leastNMSE), true
	default:
		return o.last.NMSE, false
	}
}
