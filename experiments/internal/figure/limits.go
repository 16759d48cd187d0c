package figure

import (
	"math"
	"slices"

	"github.com/warmstart/warmstart/experiments/internal/list"
)

const (
	// blowUp is how many decibels above the baseline an error must reach to have
	// blown up. The baseline is 0 dB, the error of estimating nothing at all, or
	// the figure's lowest error if that is higher.
	blowUp = 10
	// blackPSNR is that of estimating nothing at all, for an image of middle grey.
	blackPSNR = 6
	// leastShareSpan, like one decibel, keeps noise from being magnified into a trend.
	leastShareSpan = 0.05
	// zeroGap is the share of a Rate axis that parts 0 from the least rate.
	zeroGap = 0.12
)

// loss turns a value in decibels into one that is 0 for estimating nothing, and
// lower for better estimates.
func (s Scale) loss(v float64) float64 {
	if s == GainDB {
		return blackPSNR - v
	}
	return v
}

// withoutBlowUps returns those values of the curves that may set a scale. Of a curve
// that blows up, the climb above the baseline is left out with the peak.
func (s Scale) withoutBlowUps(curves [][]float64) (values []float64) {
	all := slices.DeleteFunc(slices.Concat(curves...), func(v float64) bool { return !finite(v) || s == Rate && !finite(1/max(0, v)) })
	if s == Share || s == Rate {
		return all
	}
	baseline := math.Inf(1)
	for _, v := range all {
		baseline = min(baseline, max(0, s.loss(v)))
	}
	for _, curve := range curves {
		blown := slices.ContainsFunc(curve, func(v float64) bool { return s.loss(v) > baseline+blowUp })
		for i, v := range curve {
			if finite(v) && s.loss(v) <= baseline+blowUp && (!blown || i == 0 || s.loss(v) <= baseline) {
				values = append(values, v)
			}
		}
	}
	return values
}

// axis returns one that just holds the curves.
func (s Scale) axis(curves [][]float64) axis {
	values := s.withoutBlowUps(curves)
	if len(values) == 0 {
		values = map[Scale][]float64{ErrorDB: {-10, 0}, GainDB: {0, 10}, Share: {0, 1}, Rate: {1e-3, 1}}[s]
	}
	lo, hi := slices.Min(values), slices.Max(values)
	switch s {
	case Share:
		lo = max(0, min(lo, min(hi, 1)-leastShareSpan))
		return axis{min: lo, max: min(1, max(hi, lo+leastShareSpan))}
	case Rate:
		top := int(math.Ceil(math.Log10(hi)))
		a := axis{log: true, min: math.Pow10(min(top-1, int(math.Floor(math.Log10(lo))))), max: math.Pow10(top)}
		if slices.Contains(slices.Concat(curves...), 0) {
			a = a.between(-zeroGap/(1-zeroGap), 1)
			a.zero = a.min
		}
		return a
	default:
		lack := max(0, max(1, 1e-6*math.Abs(hi))-(hi-lo))
		return axis{min: lo - lack/2, max: hi + lack/2}
	}
}

// limited gives the axis the ends that r sets. A logarithmic one cannot start at 0.
func (a axis) limited(r Range) axis {
	if len(r) == 0 {
		return a
	}
	fits := func(end float64) bool { return !a.log || finite(1/max(0, end)) }
	if fits(r[0]) {
		a.min, a.zero = r[0], 0
	}
	if fits(r[1]) {
		a.max = r[1]
	}
	if !separated(a.min, a.max) { // all values lie above the one end that is set
		a.min, a.max, a.zero = a.max/2, a.max*2, 0
	}
	a.integer = a.integer && a.max-a.min >= 1
	a.swept = list.Filter(a.swept, a.contains)
	return a
}

// yAxis returns the axis that all panels share. It suits the points that their x axes show.
func (l Lines) yAxis(xAxes []axis) axis {
	var curves [][]float64
	var bands []Point
	for i, panel := range l.Panels {
		for _, series := range panel.Series {
			var ys []float64
			for _, p := range series.Points {
				if !xAxes[i].contains(p.X) {
					continue
				}
				if p.Broken && l.Scale.loss(p.Y) > 0 && (l.Scale == ErrorDB || l.Scale == GainDB) {
					p.Y = l.Scale.loss(math.Inf(1)) // survivors that are worse than nothing have blown up, however little
				}
				ys = append(ys, p.Y)
				if p.hasInterval() && !p.Unreliable {
					bands = append(bands, p)
				}
			}
			curves = append(curves, ys)
		}
	}
	if l.Scale == Amplitude {
		return axisOver(list.Filter(slices.Concat(curves...), finite), false, 0.05).limited(l.Limits)
	}
	// A band widens the axis only if it takes little to show it whole.
	const margin = 0.05
	a, slack := l.Scale.axis(curves), 0.15
	if !a.log {
		slack = max(slack, 1/(a.max-a.min))
	}
	low, high := -margin, 1+margin
	for _, p := range bands {
		if from, to := float64(a.fraction(p.Low)), float64(a.fraction(p.High)); from >= -slack && to <= 1+slack && a.zero == 0 {
			low, high = min(low, from-margin/4), max(high, to+margin/4)
		}
	}
	return a.between(low, high).limited(l.Limits)
}

// xAxes returns each panel's axis. Panels that show the same quantity share a range.
func (l Lines) xAxes() []axis {
	axes := make([]axis, len(l.Panels))
	for i, panel := range l.Panels {
		if len(panel.Categories) > 0 {
			axes[i] = namedAxis(panel.Categories, true)
			continue
		}
		same := func(p Panel) bool { return p.XLabel == panel.XLabel && p.LogX == panel.LogX && len(p.Categories) == 0 }
		if first := slices.IndexFunc(l.Panels, same); first < i {
			axes[i] = axes[first]
			continue
		}
		var xs, swept []float64
		for _, series := range allSeries(list.Filter(l.Panels, same)) {
			for _, p := range series.Points {
				if l.Sweep || p.alive() {
					xs = append(xs, p.X)
				}
				if l.Sweep && series.Kind != Published {
					swept = append(swept, p.X)
				}
			}
		}
		margin := 0.025
		if l.Sweep {
			margin = 0.07
		}
		axes[i] = axisOver(xs, panel.LogX, margin)
		axes[i].swept = slices.Compact(slices.Sorted(slices.Values(swept)))
		axes[i] = axes[i].limited(l.XRange)
	}
	return axes
}
