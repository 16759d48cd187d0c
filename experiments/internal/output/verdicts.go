package output

import (
	"fmt"
	"math"
	"slices"

	"github.com/warmstart/warmstart/experiments/internal/spec"
	"github.com/warmstart/warmstart/experiments/internal/store"
	"github.com/warmstart/warmstart/stats"
)

// Verdict is the outcome of one claim.
type Verdict struct {
	Says    string        `json:"says"`
	Outcome stats.Outcome `json:"outcome"`
	Detail  string        `json:"detail"`
}

// severity orders the outcomes from best to worst.
var severity = []stats.Outcome{stats.Holds, stats.Unclear, stats.Fails}

// judge tests a claim at every point and iteration that it covers. The worst
// outcome decides, and the detail is that of the least favourable gap with that outcome.
func (r *Results) judge(c spec.Claim) Verdict {
	var (
		worst       = stats.Verdict{Detail: "no point that was run is one that the claim, or its published curve, is about"}
		widest      float64
		cases, held int
	)
	for point := range r.cells {
		if !c.Where.Covers(r.experiment.Sweep, point) {
			continue
		}
		curve := r.find(point, c.Curve, false)
		from, at := c.Span(curve.Iterations)
		if at > curve.last() && r.experiment.Sweep.Axis("iterations") != nil {
			continue
		} else if at > curve.last() {
			return Verdict{c.Says, stats.Unclear, fmt.Sprintf("the claim is about t = %d, but the runs end at t = %d", at, curve.last())}
		}
		for t := from; t <= at; t++ {
			v, gap, applies := r.test(c, curve, t)
			if !applies {
				continue
			}
			if cases++; v.Outcome == stats.Holds {
				held++
			}
			if worse := slices.Index(severity, v.Outcome) - slices.Index(severity, worst.Outcome); worse > 0 || worse == 0 && gap > widest {
				if worst, widest = v, gap; r.axes != nil {
					worst.Detail = spec.Describe(r.axesOf(c), point) + ": " + v.Detail
				}
			}
		}
	}
	switch {
	case cases == 0:
		worst.Outcome = stats.Unclear
	case cases > 1:
		worst.Detail = fmt.Sprintf("holds in %d of %d cases; %s", held, cases, worst.Detail)
	}
	return Verdict{c.Says, worst.Outcome, worst.Detail}
}

// test judges a claim at one point and iteration. The gap grows as the claim
// comes nearer to failing.
func (r *Results) test(c spec.Claim, curve *cell, t int) (v stats.Verdict, gap float64, applies bool) {
	traces := stats.Curve(curve.column(store.NMSE))
	switch c.Is {
	case "breaks":
		return traces.Breaks(t), 0, true
	case "unstable", "survives":
		v = traces.Unstable(curve.column(store.VH), curve.column(store.TrueVH), t)
		if c.Is == "survives" && v.Outcome == stats.Fails {
			v = traces.Survives(t)
		} else if c.Is == "survives" {
			v.Outcome = stats.Fails
		}
		return v, 0, true
	}
	if r.isAboutLine(c) {
		return r.testTransition(c, curve.Point, t)
	}
	m := r.experiment.Metric
	other, applies := r.comparand(c, curve.Point, t)
	if !applies {
		return v, 0, false
	}
	own := curve.scores(m)
	gap = -lead(m, own.At(t).Value, other.At(t).Value)
	if c.Is == "better" {
		return own.Better(other, c.DB+c.Margin, t), gap, true
	}
	return own.Within(other, c.DB+c.Margin, t), math.Abs(gap), true
}

// comparand returns what a claim compares its curve with, if that has a value here.
func (r *Results) comparand(c spec.Claim, point, t int) (stats.Scores, bool) {
	m := r.experiment.Metric
	if c.Is == "predicted" {
		return r.find(point, c.Curve, true).scores(m), true
	} else if other := r.find(point, c.Of, false); other != nil {
		return other.scores(m), true
	}
	x := float64(t)
	if r.axes != nil {
		x = position(r.axes[0], point)
	}
	value, ok := r.publishedAs(c.Of).At(x)
	if m.Scale == stats.Ratio {
		value = math.Pow(10, value/10)
	}
	return stats.Scores{Runs: [][]float64{slices.Repeat([]float64{value}, t+1)}, Scale: m.Scale, Decibels: m.Decibels, Exact: true}, ok
}

// publishedAs returns the published curve of that id, or nil.
func (r *Results) publishedAs(id string) *spec.Published {
	all := r.experiment.Published
	if i := slices.IndexFunc(all, func(p spec.Published) bool { return p.ID == id }); i >= 0 {
		return &all[i]
	}
	return nil
}

// find returns a series' cell at a point, or nil.
func (r *Results) find(point int, id string, predicted bool) *cell {
	for _, c := range r.cells[point] {
		if c.Series.ID == id && c.Series.Predicted == predicted {
			return c
		}
	}
	return nil
}
