package output

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/warmstart/warmstart/experiments/internal/spec"
	"github.com/warmstart/warmstart/stats"
)

// isAboutLine reports whether a claim is about a published line over a heat map.
func (r *Results) isAboutLine(c spec.Claim) bool {
	return len(r.experiment.Sweep.Dims) > 1 && r.publishedAs(c.Of) != nil
}

// axesOf returns the axes that tell a claim's cases apart.
func (r *Results) axesOf(c spec.Claim) []*spec.Axis {
	if dims := r.experiment.Sweep.Dims; r.isAboutLine(c) {
		return slices.Concat(dims[0], slices.Concat(dims[2:]...))
	}
	return r.axes
}

// judgeTransition compares a published line with where the share of successes
// passes one half, in the column of the heat map that starts at point. The
// interval runs between where the two ends of the share's own interval do so.
func (r *Results) judgeTransition(c spec.Claim, point, t int, line map[float64]float64) (v stats.Verdict, gap float64, applies bool) {
	dims := r.experiment.Sweep.Dims
	x, y := dims[0][0], dims[1][0]
	want, published := line[position(x, point)]
	if !published || y.Index(point) > 0 {
		return v, 0, false
	}
	type step struct {
		y float64
		stats.Average
	}
	column := make([]step, len(y.Values))
	for i := range column {
		column[i] = step{y.Values[i].Number, r.find(point+i*len(x.Values), c.Curve, false).scores(r.experiment.Metric).At(t)}
	}
	slices.SortFunc(column, func(a, b step) int { return cmp.Compare(a.y, b.y) })
	crossing := func(share func(step) float64) float64 {
		for i := 1; i < len(column); i++ {
			if a, b := share(column[i-1])-0.5, share(column[i])-0.5; (a > 0) != (b > 0) {
				return column[i-1].y + (column[i].y-column[i-1].y)*a/(a-b)
			}
		}
		return math.NaN()
	}
	got := crossing(func(s step) float64 { return s.Value })
	one, other := crossing(func(s step) float64 { return s.Low }), crossing(func(s step) float64 { return s.High })
	low, high := min(one, other), max(one, other)
	v = stats.Verdict{Outcome: stats.Unclear, Detail: fmt.Sprintf("half succeed at %s = %.3g (%.3g to %.3g), against %g", y.Symbol(), got, low, high, want)}
	switch {
	case math.IsNaN(low):
		v.Detail = "the share of successes does not clearly pass one half"
	case low >= want-c.Margin && high <= want+c.Margin:
		v.Outcome = stats.Holds
	case low > want+c.Margin || high < want-c.Margin:
		v.Outcome = stats.Fails
	}
	return v, math.Abs(got - want), true
}
