package stats

import (
	"fmt"
	"math"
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

// Within judges whether c is within db decibels of other at iteration t.
//
// Row i of both curves must come from the same realization, and it panics
// unless they have as many. The claim holds
// when the 95% interval of their paired differences lies inside ±db, and fails
// when it lies outside or all of c has broken down. It cannot hold on survivors
// alone.
func (c Curve) Within(other Curve, db float64, t int) Verdict {
	d := compare(c, other, t)
	outcome := Unclear
	switch {
	case d.low > db || d.high < -db || d.broken == len(c) && d.otherBroken < len(other):
		outcome = Fails
	case d.low >= -db && d.high <= db && d.broken+d.otherBroken == 0:
		outcome = Holds
	}
	return Verdict{outcome, d.detail}
}

// Better judges whether c's error is lower than other's by more than db
// decibels at iteration t, by paired differences as [Curve.Within] does. A run
// that has broken down is worse than one that has not, so breakdowns on one
// side leave the outcome unclear only where they contradict the survivors. To
// outlast other is not enough if c has diverged; see [Curve.Survives].
func (c Curve) Better(other Curve, db float64, t int) Verdict {
	d := compare(c, other, t)
	outcome := Unclear
	switch {
	case len(c) == 0:
	case d.broken == 0 && (d.high < -db || d.otherBroken == len(other) && !c.diverged(t)):
		outcome = Holds
	case d.otherBroken == 0 && (d.low >= -db || d.broken == len(c)):
		outcome = Fails
	}
	return Verdict{outcome, d.detail}
}

// Breaks judges whether c has broken down by iteration t. It holds when every
// realization has, and fails when none has.
func (c Curve) Breaks(t int) Verdict {
	broken, detail := c.breakdowns(t)
	switch {
	case len(c) == 0:
	case broken == 0:
		return Verdict{Fails, detail}
	case broken == len(c):
		return Verdict{Holds, detail}
	}
	return Verdict{Unclear, detail}
}

// Survives judges whether every realization of c completes iteration t. It is
// unclear if they do but have diverged, to a mean error above both 0 dB and
// where they began.
func (c Curve) Survives(t int) Verdict {
	broken, detail := c.breakdowns(t)
	switch {
	case broken > 0:
		return Verdict{Fails, detail}
	case len(c) == 0 || c.diverged(t):
		return Verdict{Unclear, detail}
	}
	return Verdict{Holds, detail}
}

func (c Curve) diverged(t int) bool { return c.At(t).DB > max(0, c.At(0).DB) }

func (c Curve) breakdowns(t int) (int, string) {
	broken, first, last := 0, t, 0
	for _, row := range c {
		if len(row) <= t {
			broken, first, last = broken+1, min(first, len(row)), max(last, len(row))
		}
	}
	detail := fmt.Sprintf("%d of %d broke down by t = %d", broken, len(c), t)
	switch {
	case broken == 0:
		detail += fmt.Sprintf("; the error there is %.2f dB", c.At(t).DB)
	case first == last:
		detail += fmt.Sprintf(", at t = %d", first)
	default:
		detail += fmt.Sprintf(", at t = %d to %d", first, last)
	}
	return broken, detail
}

// difference is one curve less another, in decibels. Its bounds are NaN, and
// so pass no test, when there are fewer than two pairs.
type difference struct {
	low, high           float64
	broken, otherBroken int
	detail              string
}

func compare(c, other Curve, t int) difference {
	if len(c) != len(other) {
		panic("stats: the curves differ in their number of realizations")
	}
	var pairs []float64
	for i := range c {
		if t < len(c[i]) && t < len(other[i]) {
			pairs = append(pairs, Decibels(c[i][t]/other[i][t]))
		}
	}
	mean, half := interval(pairs)
	a, b := c.At(t), other.At(t)
	d := difference{low: mean - half, high: mean + half, broken: len(c) - a.Alive, otherBroken: len(other) - b.Alive}
	d.detail = fmt.Sprintf("at t = %d, %s against %s", t, a.describe(len(c)), b.describe(len(other)))
	switch {
	case len(pairs) == 1:
		d.detail += "; one pair gives no interval"
	case !math.IsNaN(half):
		d.detail += fmt.Sprintf("; difference %+.2f ± %.2f dB", mean, half)
	}
	return d
}

func (s Summary) describe(realizations int) string {
	switch s.Alive {
	case 0:
		return "all broken down"
	case realizations:
		return fmt.Sprintf("%.2f dB", s.DB)
	}
	return fmt.Sprintf("%.2f dB (%d of %d alive)", s.DB, s.Alive, realizations)
}
