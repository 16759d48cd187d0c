package recovery

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/linop"
)

// warnings returns what speaks against the result of the chosen method.
func (t *task) warnings(c *candidate, r Result) (all []Warning) {
	warn := func(cure Cure, format string, args ...any) {
		all = append(all, Warning{Kind: format, Text: fmt.Sprintf(format, args...), Cure: cure})
	}
	o := c.outcome
	switch {
	case o.breakdown != nil:
		warn(0, "the run broke down at t = %d (%s); the estimate is that of the iteration whose v_h was least", o.breakdown.T, o.breakdown.Cause)
	case !o.settled && len(o.trace) < t.iterations():
		warn(0, "the run kept swinging; the estimate is that of the iteration whose v_h was least")
	case !o.settled:
		warn(CureIterations, "the estimate had not settled after %d iterations", t.iterations())
	}

	const advice = "the measurements are too few or too noisy, or x is not of the kind assumed"
	switch missed, blind := t.heldOutNMSE(c), t.blind.doubt(o.x, t.X); {
	case r.NMSE > poor && !r.AtMost:
		warn(0, "by its own estimate the error is %.0f%% of the signal's power: %s", 100*r.NMSE, advice)
	case o.settled && c.contradicted() && !math.IsNaN(o.last.NMSE) && t.Algorithm != nil:
		warn(0, "A is too structured for this algorithm, or x does not suit its denoiser, so its error is unknown; leave the method to be chosen")
	case !(r.NMSE <= poor) && t.predictsPoorly(c):
		warn(0, "the predictions of rows set aside miss %.0f%% of their power: %s", 100*min(missed, 1), advice)
	case math.IsNaN(r.NMSE) && !t.isImage() && !c.isExact() && t.candidates[0].structure == ambiguous:
		warn(0, "many of A's columns are nearly zero or nearly equal to another, so very different x explain y equally well")
	case !c.isExact() && blind != "":
		warn(0, "%s", blind)
	}

	if c.lacksMean() {
		warn(0, "A does not measure the image's mean, so its level is arbitrary")
	}
	if t.Channel != nil {
		if !c.problem.throughChannel && !c.unclipped {
			warn(0, "A is too far from a random matrix of like rows for the channel to help, so its error was taken for noise")
		}
		if t.Channel.LosesScale() {
			warn(0, "signs do not tell x's scale: only the direction of the estimate means anything")
		}
		return all
	}
	z := t.first.residual(o.x)
	if meanSquare(z) < leastNMSE*meanSquare(t.first.y) && r.NMSE < poor {
		return all // y is explained exactly
	}
	if sign := signOfChannel(t.measured); sign != "" && t.Y == linop.Real {
		warn(CureChannel, "%s", sign)
	} else if !t.Intercept && t.showsConstant(z) {
		warn(CureIntercept, "y seems to hold a constant that Ax does not explain, such as a detector's offset or ambient light")
	}
	return all
}

// predictsPoorly reports a method that misses much of the rows set aside. An image can
// be good though few of them are predicted, so there it takes nearly all, of a random A.
func (t *task) predictsPoorly(c *candidate) bool {
	const nearlyAll = 0.7
	missed := t.heldOutNMSE(c)
	if t.isImage() {
		random := t.candidates[0].passing && t.candidates[0].structure == likeRandom
		return random && missed > nearlyAll && len(c.errors) > 2*foldsOfRows && meanSquare(c.errors) > poor*meanSquare(t.first.y)
	}
	return missed > poor && !c.isExact() && !c.determined
}

// lacksMean reports an estimate of an image whose level nothing has decided. A sparse prior would.
func (c *candidate) lacksMean() bool { return !c.problem.seesMean && !c.problem.asVector }

// showsConstant reports whether a conditioned residual follows what a constant in y would add to it.
func (t *task) showsConstant(z []float64) bool {
	const (
		// Chance gives so many standard deviations once in a hundred thousand times.
		deviations = 4.4
		// A constant that makes up less of the residual does no harm.
		leastShare = 0.05
	)
	for part := range t.Y.Parts() {
		ones := make([]float64, len(t.measured))
		for i := part; i < len(ones); i += t.Y.Parts() {
			ones[i] = 1
		}
		trace := t.system.Pin(t.system.Measurements(ones), nil).Y
		if floats.Norm(trace, 2) < 1e-6*t.system.Gain() {
			continue // it would all pass for a part of x
		}
		along := math.Abs(floats.Dot(trace, z))
		if along*along > leastShare*floats.Dot(trace, trace)*floats.Dot(z, z) && along > deviations*floats.Norm(floats.MulTo(trace, trace, z), 2) {
			return true
		}
	}
	return false
}

// signOfChannel says what in y looks like the work of a converter, if anything does.
func signOfChannel(y []float64) string {
	const (
		// With more levels than fewLevels, a quantizer's error is as good as noise.
		fewLevels, rowsPerLevel = 16, 4
		// Real numbers are never equal by chance, and the largest counts seldom are.
		leastPile, leastPileShare = 4, 0.005
	)
	sorted := slices.Sorted(slices.Values(y))
	levels := slices.Compact(slices.Clone(sorted))
	switch {
	case len(levels) == 1:
		return ""
	case len(levels) <= fewLevels && len(y) >= rowsPerLevel*max(len(levels), leastPile):
		return fmt.Sprintf("y takes only %d values, as if it had been quantized", len(levels))
	}
	count := func(v float64) int {
		from, _ := slices.BinarySearch(sorted, v)
		to, _ := slices.BinarySearch(sorted, math.Nextafter(v, math.Inf(1)))
		return to - from
	}
	// Zeros pile up by themselves where neither A nor x is ever negative.
	for _, end := range [][2]float64{{levels[len(levels)-1], levels[len(levels)-2]}, {levels[0], levels[1]}} {
		if pile := count(end[0]); end[0] != 0 && pile >= leastPile*count(end[1]) && float64(pile) >= leastPileShare*float64(len(y)) {
			return fmt.Sprintf("%d of y's values pile up at its extreme, %g, as if it had been clipped", pile, end[0])
		}
	}
	return ""
}
