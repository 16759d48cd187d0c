package stats

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Outcome is what the runs say of a claim.
type Outcome string

// The outcomes. Unclear means that the runs cannot tell either way.
const (
	Holds   Outcome = "holds"
	Fails   Outcome = "fails"
	Unclear Outcome = "unclear"
)

// Verdict is an outcome with the figures behind it, in words for people.
type Verdict struct {
	Outcome Outcome
	Detail  string
}

// Within judges whether s is within margin of other at iteration t. The margin
// of a Ratio is in decibels.
//
// Row i of both must come from the same realization, and it panics unless they
// have as many or one is Exact. The claim holds when the 95% interval of their
// paired differences, and the gap between their averages, lie inside ±margin.
// It fails when both lie outside, or all of s has broken down. It cannot hold
// on survivors alone.
func (s Scores) Within(other Scores, margin float64, t int) Verdict {
	d := s.compare(other, t)
	outcome := Unclear
	switch {
	case d.low > margin || d.high < -margin || d.broken == len(s.Runs) && d.otherBroken < len(other.Runs):
		outcome = Fails
	case d.low >= -margin && d.high <= margin && d.broken+d.otherBroken == 0:
		outcome = Holds
	}
	return Verdict{outcome, d.detail}
}

// Better judges whether s beats other by more than margin at iteration t, by
// the differences that [Scores.Within] takes. A run that has broken down is
// worse than one that has not, so breakdowns on one side leave the outcome
// unclear only where they contradict the survivors. To outlast other is not
// enough for a Ratio that has diverged; see [Curve.Survives]. With no margin, a
// lead that is surely under 0.01 dB counts as none.
func (s Scores) Better(other Scores, margin float64, t int) Verdict {
	d := s.compare(other, t)
	least, most := -d.high, -d.low // that s leads by
	if s.Scale == Gain || s.Scale == Success {
		least, most = d.low, d.high
	}
	if margin == 0 && most <= s.negligible(t) {
		least, most = min(least, 0), 0
	}
	outcome := Unclear
	switch {
	case len(s.Runs) == 0:
	case d.broken == 0 && (least > margin || d.otherBroken == len(other.Runs) && !s.diverged(t)):
		outcome = Holds
	case d.otherBroken == 0 && (most <= margin || d.broken == len(s.Runs)):
		outcome = Fails
	}
	return Verdict{outcome, d.detail}
}

// negligible returns the lead that counts as none: the last digit of a score in
// decibels, and else the rounding error of two methods that are the same.
func (s Scores) negligible(t int) float64 {
	if digits, unit := s.notation(); unit != "" {
		return math.Pow10(-digits)
	}
	return 1e-9 * math.Abs(s.At(t).Value)
}

// diverged reports whether the error is above both 0 dB and where it began.
func (s Scores) diverged(t int) bool {
	return s.Scale == Ratio && s.At(t).Value > max(0, s.At(0).Value)
}

// difference is one method less another. Its bounds are NaN, and so pass no
// test, when the runs are too few to give an interval.
type difference struct {
	low, high           float64
	broken, otherBroken int
	detail              string
}

func (s Scores) compare(other Scores, t int) difference {
	a, b := s.At(t), other.At(t)
	var d difference
	if s.Scale != Success { // where a breakdown is just a failure
		d.broken, d.otherBroken = len(s.Runs)-a.Alive, len(other.Runs)-b.Alive
	}
	d.detail = fmt.Sprintf("at t = %d, %s against %s", t, s.describe(a), other.describe(b))

	pairs, gap := s.pairs(other, t), minus(a.Value, b.Value)
	centre, half := meanInterval(pairs)
	d.low, d.high = centre-half, centre+half
	switch {
	case s.Exact && other.Exact:
		d.low, d.high = gap, gap
		return d
	case s.Median && s.Scale != Success:
		slices.Sort(pairs)
		d.low, d.high = medianInterval(pairs)
	case len(pairs) > 1 && math.IsInf(floats.Norm(pairs, math.Inf(1)), 1): // there is no mean, so all pairs must agree
		d.low, d.high = min(floats.Min(pairs), gap), max(floats.Max(pairs), gap)
	case math.IsInf(a.Value, 0): // both are exact recoveries, so the pairs are all zero
	case other.Exact:
		d.low, d.high = a.Low-b.Value, a.High-b.Value
	case s.Exact:
		d.low, d.high = a.Value-b.High, a.Value-b.Low
	}
	d.detail += s.describeDifference(d.low, d.high, gap, pairs)
	d.low, d.high = min(d.low, gap), max(d.high, gap)
	return d
}

// describeDifference words an interval of the pairs, and the gap between the averages.
func (s Scores) describeDifference(low, high, gap float64, pairs []float64) string {
	digits, unit := s.notation()
	switch {
	case len(pairs) == 1:
		return "; one pair gives no interval"
	case len(pairs) == 0 || floats.HasNaN(pairs):
		return ""
	case math.IsNaN(low) && s.Median:
		return "; an interval for the median needs at least six pairs of runs"
	case math.IsInf(low, 0) || math.IsInf(high, 0) || math.IsInf(gap, 0):
		lone := floats.Count(func(v float64) bool { return math.IsInf(v, 0) }, pairs)
		return fmt.Sprintf("; in %d of %d pairs only one of the two is exact", lone, len(pairs))
	case math.IsNaN(low):
		return ""
	}
	slack := math.Pow10(-digits) / 2
	signed := func(v float64) string {
		if math.Abs(v) < slack {
			return fmt.Sprintf("%.*f", digits, 0.0)
		}
		return fmt.Sprintf("%+.*f", digits, v)
	}
	text := fmt.Sprintf("; difference %s ± %.*f%s", signed((low+high)/2), digits, (high-low)/2, unit)
	if s.Scale == Success { // whose interval need not be centred on the gap
		text = fmt.Sprintf("; difference between %s and %s", signed(low), signed(high))
	}
	// A few bad runs can move an average, and so the figure, further than they move the pairs.
	if gap < low-slack || gap > high+slack {
		text += fmt.Sprintf(" run by run, but %+.*f%s as drawn", digits, gap, unit)
	}
	return text
}

// pairs returns the difference in each realization that has both scores.
func (s Scores) pairs(other Scores, t int) (differences []float64) {
	if len(s.Runs) != len(other.Runs) && !s.Exact && !other.Exact {
		panic("stats: the curves differ in their number of realizations")
	}
	count := len(s.Runs)
	if s.Exact {
		count = len(other.Runs)
	}
	for i := range count {
		a, ok := s.score(i, t)
		if b, otherOK := other.score(i, t); ok && otherOK {
			differences = append(differences, minus(a, b))
		}
	}
	return differences
}

// minus takes two exact recoveries, whose scores are infinite, to be equal.
func minus(a, b float64) float64 {
	if a == b {
		return 0
	}
	return a - b
}

func (s Scores) score(run, t int) (float64, bool) {
	if s.Exact {
		run = 0
	}
	if row := s.Runs[run]; t < len(row) {
		return s.shown(row[t]), true
	}
	return 0, s.Scale == Success
}

// notation returns the decimals and the unit in which scores are written.
func (s Scores) notation() (int, string) {
	if s.Scale == Ratio || s.Decibels {
		return 2, " dB"
	}
	return 4, ""
}

func (s Scores) describe(a Average) string {
	digits, unit := s.notation()
	switch {
	case a.Alive == 0:
		return "all broken down"
	case math.IsNaN(a.Value):
		return "no value"
	}
	text := fmt.Sprintf("%.*f%s", digits, a.Value, unit)
	if math.IsInf(a.Value, 0) {
		text = "an exact recovery"
	}
	if a.Alive < len(s.Runs) {
		text += fmt.Sprintf(" (%d of %d alive)", a.Alive, len(s.Runs))
	}
	return text
}
