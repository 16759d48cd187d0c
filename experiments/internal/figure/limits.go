package figure

import (
	"math"
	"slices"
)

// blowUp is how many decibels above the baseline a curve must reach to have
// blown up. The baseline is 0 dB, the error of estimating nothing at all, or
// the figure's lowest value if that is higher.
const blowUp = 10

// tame returns those values of the curves that may set a scale. Of a curve
// that blows up, the climb above the baseline is left out with the peak.
func tame(curves [][]float64) []float64 {
	all := slices.DeleteFunc(slices.Concat(curves...), func(v float64) bool { return !finite(v) })
	if len(all) == 0 {
		return nil
	}
	baseline := max(0, slices.Min(all))
	var values []float64
	for _, curve := range curves {
		blown := slices.ContainsFunc(curve, func(v float64) bool { return v > baseline+blowUp })
		for i, v := range curve {
			if finite(v) && v <= baseline+blowUp && (!blown || i == 0 || v <= baseline) {
				values = append(values, v)
			}
		}
	}
	return values
}

// span returns the range of values in decibels, widened to at least one, so
// that noise is not magnified into a trend.
func span(values []float64) (lo, hi float64) {
	if len(values) == 0 {
		return -10, 0
	}
	lo, hi = slices.Min(values), slices.Max(values)
	lack := max(0, max(1, 1e-6*math.Abs(hi))-(hi-lo))
	return lo - lack/2, hi + lack/2
}

// yAxis returns the axis that all panels share.
func (l Lines) yAxis() axis {
	var curves [][]float64
	for series := range l.allSeries() {
		ys := make([]float64, len(series.Points))
		for i, p := range series.Points {
			if ys[i] = p.Y; p.Broken && p.Y > 0 {
				ys[i] = math.Inf(1) // survivors that are worse than nothing have blown up, however little
			}
		}
		curves = append(curves, ys)
	}
	if l.Amplitudes {
		return axisOver(slices.DeleteFunc(slices.Concat(curves...), func(v float64) bool { return !finite(v) }), false, 0.05)
	}
	lo, hi := span(tame(curves))

	// A band widens the axis only if it takes little to show it whole.
	slack := max(1, 0.15*(hi-lo))
	low, high := lo, hi
	for series := range l.allSeries() {
		for _, p := range series.Points {
			if p.Low >= lo-slack && p.High <= hi+slack && !p.Broken {
				low, high = min(low, p.Low), max(high, p.High)
			}
		}
	}
	margin := 0.05 * (hi - lo)
	return axis{min: min(lo-margin, low-margin/4), max: max(hi+margin, high+margin/4)}
}

// sameX says whether two panels show the same quantity, and so share a range.
func sameX(a, b Panel) bool { return a.XLabel == b.XLabel && a.LogX == b.LogX }

// xAxis returns the axis of a panel.
func (l Lines) xAxis(panel Panel) axis {
	var xs []float64
	for _, other := range l.Panels {
		if !sameX(panel, other) {
			continue
		}
		for _, series := range other.Series {
			for _, p := range series.Points {
				if l.Sweep || p.alive() {
					xs = append(xs, p.X)
				}
			}
		}
	}
	slices.Sort(xs)
	xs = slices.Compact(xs)
	if !l.Sweep {
		return axisOver(xs, panel.LogX, 0.025)
	}
	a := axisOver(xs, panel.LogX, 0.07)
	a.swept = xs
	return a
}
