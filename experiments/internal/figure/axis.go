package figure

import (
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
)

// An axis maps values to places along one side of a panel.
type axis struct {
	min, max float64
	log      bool
	// integer keeps the ticks at integers.
	integer bool
	// swept lists the values that get the ticks, if their labels fit.
	swept []float64
	// zero, on a logarithmic axis, is the value whose place 0 takes, if it has one.
	zero float64
	// names, if set, label the places 0, 1, 2… If they do not fit side by side,
	// categorical ones wrap or turn upward, and numbers are thinned out.
	names       []string
	categorical bool
}

func namedAxis(names []string, categorical bool) axis {
	return axis{min: -0.5, max: float64(len(names)) - 0.5, names: names, categorical: categorical}
}

// separated says whether lo is far enough below hi to put ticks between them.
func separated(lo, hi float64) bool { return hi-lo > 1e-9*max(-lo, hi) && finite(1/(hi-lo)) }

// finite says whether v is a number, and small enough to do arithmetic on.
func finite(v float64) bool { return math.Abs(v) < 1e150 }

// fraction returns 0 at the axis's minimum and 1 at its maximum. It stays
// finite for infinite values, so that a line towards one can be clipped.
func (a axis) fraction(v float64) vg.Length {
	lo, hi := a.min, a.max
	if a.log {
		if v <= 0 {
			v = a.zero
		}
		v, lo, hi = math.Log(v), math.Log(lo), math.Log(hi)
	}
	return vg.Length(max(-1e3, min(1e3, (v-lo)/(hi-lo))))
}

func (a axis) contains(v float64) bool { return a.min <= v && v <= a.max || v == 0 && a.zero > 0 }

// between returns the axis from one fraction of this one to another.
func (a axis) between(from, to float64) axis {
	if span := a.max - a.min; a.log {
		a.min, a.max = a.min*math.Pow(a.max/a.min, from), a.max*math.Pow(a.max/a.min, to-1)
	} else {
		a.min, a.max = a.min+from*span, a.max+(to-1)*span
	}
	return a
}

// axisOver returns an axis that holds the finite values xs with a margin, as a
// share of their span, at each end.
func axisOver(xs []float64, log bool, margin float64) axis {
	if len(xs) == 0 {
		return axis{min: 0, max: 1, integer: true}
	}
	a := axis{min: slices.Min(xs), max: slices.Max(xs), integer: !slices.ContainsFunc(xs, func(x float64) bool { return x != math.Trunc(x) })}
	a.log = log && a.min > 0 && finite(1/a.min)
	switch half := math.Abs(a.max) / 2; {
	case separated(a.min, a.max):
		return a.between(-margin, 1+margin)
	case a.log:
		a.min, a.max = a.min/2, a.max*2
	case finite(1 / half):
		a.min, a.max = a.min-half, a.max+half
	default:
		a.min, a.max = -0.5, 0.5
	}
	return a
}
