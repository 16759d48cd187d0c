package stats

import "fmt"

// A run is unstable once it has passed either bound. Sound runs waver by a
// decibel or two, and know v_h to within a factor of two or so.
const (
	unstableClimb    = 10   // its NMSE over its own best so far
	unstableVariance = 1000 // its v_h over the true one
)

// Breaks judges whether c has broken down by iteration t. It holds when every
// realization has, and fails when none has.
func (c Curve) Breaks(t int) Verdict {
	return c.allBy(t, "broke down", func(run int) int { return len(c[run]) })
}

// Unstable judges whether c has become unstable by iteration t. A realization
// is so once it has broken down, its NMSE is 10 dB over its own best, or its v_h
// is 1000 times the true one. It holds when every realization is, and fails when
// none is. The two variances are indexed as c is; either may be nil or lack rows' values.
func (c Curve) Unstable(vh, trueVH [][]float64, t int) Verdict {
	return c.allBy(t, "became unstable", func(run int) int {
		best := 0
		for k, nmse := range c[run] {
			known := run < min(len(vh), len(trueVH)) && k < min(len(vh[run]), len(trueVH[run]))
			if nmse > unstableClimb*c[run][best] || known && vh[run][k] > unstableVariance*trueVH[run][k] {
				return k
			}
			if nmse < c[run][best] {
				best = k
			}
		}
		return len(c[run])
	})
}

// Survives judges whether every realization of c completes iteration t. It
// fails if any is unstable by its NMSE alone (see [Curve.Unstable]). It is
// unclear if the mean has crept above both 0 dB and where it began.
func (c Curve) Survives(t int) Verdict {
	v := c.Unstable(nil, nil, t)
	switch {
	case len(c) > 0 && v.Outcome != Fails:
		v.Outcome = Fails
	case len(c) == 0 || (Scores{Runs: c}).diverged(t):
		v.Outcome = Unclear
	default:
		v.Outcome = Holds
	}
	return v
}

// allBy judges whether something has happened to every run by iteration t,
// given the iteration at which it happens to each.
func (c Curve) allBy(t int, happened string, when func(run int) int) Verdict {
	count, first, last := 0, t, 0
	for run := range c {
		if k := when(run); k <= t {
			count, first, last = count+1, min(first, k), max(last, k)
		}
	}
	v := Verdict{Unclear, fmt.Sprintf("%d of %d %s by t = %d", count, len(c), happened, t)}
	switch {
	case len(c) == 0:
		return v
	case count == 0:
		return Verdict{Fails, v.Detail + fmt.Sprintf("; the error there is %.2f dB", c.At(t).DB)}
	case count == len(c):
		v.Outcome = Holds
	}
	if v.Detail += fmt.Sprintf(", at t = %d", first); last > first {
		v.Detail += fmt.Sprintf(" to %d", last)
	}
	return v
}
