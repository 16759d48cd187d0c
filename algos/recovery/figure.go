package recovery

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/denoisers"
)

// This file is about a method's figure for its own error, and how far to believe it.

const (
	// A sum of fewer than leastFreedom squares is over 3 dB from its mean about one
	// time in ten. Such a figure times boundFactor is given as a bound instead. With fewer
	// rows than columns each error also adds to the others' noise, so it takes more squares.
	leastFreedom, leastFreedomIfWide, boundFactor = 15, 20, 6
	// An estimate that a tenth of the rows moves by more than this share of its error
	// has entries on the brink of being missed, and those few then decide the error.
	steadyMove = 0.5
	// Predictions whose errors are under this share of those expected show a figure to be too high.
	leastExcess = 0.45
	// An entry is told from noise at so many of its standard deviations.
	detectable = 3
	// Under leastNMSE, it is the floor on the noise that decides a figure.
	leastNMSE = 100 * leastNoise
)

// ownError returns the error variance that a step puts on its estimate, and the
// number of values that this error is spread over.
func ownError(step algos.Step, d denoisers.Denoiser) (variance, freedom float64) {
	const (
		// An image denoiser is no posterior mean, and its errors are correlated over
		// neighbouring pixels. On small photographs its figure was 1.2 dB hopeful on average.
		imageExcess, imageCorrelation = 1.3, 6
		// A mixture's many parameters follow the noise, and so add to the scatter.
		mixtureScatter = 2.5
	)
	// g = (1 − α)s + αr, and the errors of s and r are orthogonal.
	a, n := step.Alpha, float64(len(step.Estimate))
	variance = (1-a)*(1-a)*step.VQ + a*a*step.VH
	if math.IsNaN(variance) {
		variance = a * step.VH // AMP has no v_q; this is exact for a posterior mean
	}
	if _, prior := d.(denoisers.Differentiable); !prior {
		return imageExcess * math.Abs(variance), a * n / imageCorrelation
	}
	// Each mean that was fitted is off by the noise averaged over its entries.
	// That is all the error there is when x takes only a few values.
	means := 0.0
	for _, c := range priorOf(d) {
		if c.Mean != 0 {
			means++
		}
	}
	if freedom = a * n; means > 0 {
		freedom /= mixtureScatter
	}
	return math.Abs(variance) + means*step.VH/n, freedom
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
	return median(sizes) / math.Sqrt(meanSquare(sizes))
}

// countSeen returns how many values stand out from noise of that variance.
func countSeen(values []float64, variance float64) float64 {
	limit := detectable * math.Sqrt(variance)
	return float64(floats.Count(func(v float64) bool { return math.Abs(v) > limit }, values))
}

// hasTail reports an estimate whose entries crowd towards the least size that can
// be told from noise. Many more are then likely below it. They pass for noise, and
// make the true error up to boundFactor times the figure.
func hasTail(unknown []float64, vh float64) bool {
	// Gaussian entries have a typical size of 0.67 or more, and a power law's is near 0.2.
	const crowded = 0.5
	return typicalSize(unknown, detectable*math.Sqrt(vh)) < crowded
}

// isSure reports message passing whose figure for its error is good, and has not been contradicted.
func (c *candidate) isSure() bool {
	return c.passing && c.outcome.x != nil && c.outcome.last.NMSE < poor && !c.contradicted()
}

// figure returns what may be said of a candidate's NMSE.
func (c *candidate) figure() (nmse float64, atMost bool) {
	o := c.outcome
	least := float64(leastFreedom)
	if m, n := c.problem.Dims(); m < n {
		least = leastFreedomIfWide
	}
	// With equalized columns, the error lies in the few entries whose columns were the weakest.
	rough := o.freedom < least || o.tail || c.passing && c.problem.Equalized() || o.last.NMSE < leastNMSE ||
		c.passing && (c.overFolds(foldFigures.move) > steadyMove || c.overFolds(foldFigures.excess) < leastExcess)
	switch {
	case !(o.last.NMSE < poor):
		return o.last.NMSE, false
	case c.contradicted():
		return math.NaN(), false
	case rough:
		return max(boundFactor*o.last.NMSE, c.hiddenError(), leastNMSE), true
	}
	return o.last.NMSE, false
}

// hiddenError returns the NMSE that may have passed for noise, where a mixture has
// put x on a few exact values. Any scatter about them is as white as the noise, and
// shows only by filling the larger singular vectors more than the smaller.
func (c *candidate) hiddenError() float64 {
	const deviations = 2
	p, o := c.problem, c.outcome
	if p.noise > 0 || p.throughChannel || !slices.ContainsFunc(o.prior, func(c denoisers.Component) bool { return c.Mean != 0 }) {
		return 0
	}
	z := p.residual(o.x)
	m, n := float64(len(z)), float64(len(o.x))
	variance := floats.Dot(z, z) / n // if none of the residual is noise
	if p.whole.eigen != nil {
		back := make([]float64, len(o.x))
		p.Operator().Adjoint(back, z)
		if spread := p.whole.eigen.Spectrum().Trace(func(lambda float64) float64 { return lambda * lambda }) - n/m; spread > 0 {
			shown := (meanSquare(back) - meanSquare(z)) / spread
			variance = min(variance, max(shown, 0)+deviations*meanSquare(z)*math.Sqrt(2/(n*spread)))
		}
	}
	return p.relativeError(variance, o.x)
}
