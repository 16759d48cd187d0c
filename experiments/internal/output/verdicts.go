package output

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/warmstart/warmstart/experiments/internal/list"
	"github.com/warmstart/warmstart/experiments/internal/report"
	"github.com/warmstart/warmstart/experiments/internal/spec"
	"github.com/warmstart/warmstart/experiments/internal/store"
	"github.com/warmstart/warmstart/stats"
)

// Verdict is the outcome of one claim.
type Verdict = report.Verdict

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
	published, unmatched := r.matchPublished(c)
	for point := range r.cells {
		if !c.Where.Covers(r.experiment.Sweep, point) {
			continue
		}
		curve := r.find(point, c.Curve, false)
		from, at := c.Span(curve.Iterations)
		if at > curve.last() && r.experiment.Sweep.Axis("iterations") != nil {
			continue
		} else if at > curve.last() {
			return Verdict{Says: c.Says, Outcome: stats.Unclear, Detail: fmt.Sprintf("the claim is about t = %d, but the runs end at t = %d", at, curve.last())}
		}
		for t := from; t <= at; t++ {
			v, gap, applies := r.judgeAt(c, curve, t, published)
			if !applies {
				continue
			}
			cases++
			if v.Outcome == stats.Holds {
				held++
			}
			if worse := slices.Index(severity, v.Outcome) - slices.Index(severity, worst.Outcome); worse > 0 || worse == 0 && gap > widest {
				worst, widest = v, gap
				if r.axes != nil {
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
	if unmatched != "" {
		if worst.Detail = unmatched + "; " + worst.Detail; worst.Outcome == stats.Holds {
			worst.Outcome = stats.Unclear
		}
	}
	return Verdict{Says: c.Says, Outcome: worst.Outcome, Detail: worst.Detail}
}

// matchPublished returns the published values that a claim is about, by the x of
// the runs that they are compared with. It names any point that the claim covers
// and that has no partner.
func (r *Results) matchPublished(c spec.Claim) (values map[float64]float64, unmatched string) {
	p := r.publishedAs(c.Of)
	if p == nil {
		return nil, ""
	}
	if r.axes == nil {
		iterations := make([]float64, r.cells[0][0].Iterations)
		for t := range iterations {
			iterations[t] = float64(t)
		}
		from, at := c.Span(len(iterations))
		values, stray := p.Match(iterations)
		return values, noRunAt("t", slices.DeleteFunc(stray, func(t float64) bool { return t <= float64(from)-0.5 || t >= float64(at)+0.5 }))
	}
	dim := r.experiment.Sweep.Dims[0]
	grid := make([]float64, len(dim[0].Values))
	for point := range grid {
		grid[point] = position(dim[0], point)
	}
	values, stray := p.Match(grid)
	if !slices.ContainsFunc(dim, func(a *spec.Axis) bool { return c.Where[a.Key] != nil }) {
		return values, noRunAt(dim[0].Symbol(), stray)
	}
	// The claim picks its own values of x, so it is those that need partners.
	for point := range r.cells {
		if _, ok := values[position(dim[0], point)]; !ok && c.Where.Covers(r.experiment.Sweep, point) {
			return values, fmt.Sprintf("no published point is within %g%% of %s", 100*spec.Tolerance, spec.Describe(dim, point))
		}
	}
	return values, ""
}

func noRunAt(symbol string, stray []float64) string {
	if len(stray) == 0 {
		return ""
	}
	text := fmt.Sprintf("no run is within %g%% of the published point at %s = %g", 100*spec.Tolerance, symbol, stray[0])
	if len(stray) > 1 {
		text += fmt.Sprintf(", or of %d more", len(stray)-1)
	}
	return text
}

// judgeAt judges a claim at one point and iteration. The gap grows as the claim
// comes nearer to failing.
func (r *Results) judgeAt(c spec.Claim, curve *cell, t int, published map[float64]float64) (v stats.Verdict, gap float64, applies bool) {
	switch c.Is {
	case "breaks":
		return stats.Curve(curve.column(store.NMSE)).Breaks(t), 0, true
	case "unstable", "survives":
		return curve.judgeStability(c.Is, t), 0, true
	}
	if r.isAboutLine(c) {
		return r.judgeTransition(c, curve.Point, t, published)
	}
	if c.Products > 0 {
		v, gap = r.judgeBudget(c, curve, r.find(curve.Point, c.Of, false))
		return v, gap, true
	}
	other, applies := r.comparand(c, curve.Point, t, published)
	if applies {
		v, gap = r.compare(c, curve.scores(r.experiment.Metric), other, t)
	}
	return v, gap, applies
}

// judgeStability judges a claim that is "unstable" or "survives".
func (c *cell) judgeStability(is string, t int) stats.Verdict {
	traces, vh := stats.Curve(c.column(store.NMSE)), c.column(store.VH)
	if c.Noiseless() {
		// The error falls to that of rounding, where it wavers, and far below the noise that the method is told of.
		vh = nil
		for i, row := range traces {
			traces[i] = make([]float64, len(row))
			for k, nmse := range row {
				traces[i][k] = max(nmse, math.Pow(10, -spec.HighestSNR/10))
			}
		}
	}
	v := traces.Unstable(vh, c.column(store.TrueVH), t)
	switch {
	case is == "unstable":
		return v
	case v.Outcome == stats.Fails:
		return traces.Survives(t)
	}
	return stats.Verdict{Outcome: stats.Fails, Detail: v.Detail}
}

// compare judges a claim that is "better", or else a claim of closeness.
func (r *Results) compare(c spec.Claim, own, other stats.Scores, t int) (v stats.Verdict, gap float64) {
	gap = -advantage(r.experiment.Metric, own.At(t).Value, other.At(t).Value)
	if c.Is == "better" {
		return own.Better(other, c.DB+c.Margin, t), gap
	}
	return own.Within(other, c.DB+c.Margin, t), math.Abs(gap)
}

// judgeBudget compares two curves at their last iterates within the claim's products.
func (r *Results) judgeBudget(c spec.Claim, curve, other *cell) (stats.Verdict, float64) {
	t, err := curve.lastWithin(c.Products)
	otherT, otherErr := other.lastWithin(c.Products)
	if err = cmp.Or(err, otherErr); err != nil {
		return stats.Verdict{Outcome: stats.Unclear, Detail: err.Error()}, 0
	}
	// Scores are compared at one iteration, so the other curve's are moved to t.
	moved := other.scores(r.experiment.Metric)
	moved.Runs = make([][]float64, len(moved.Runs))
	for i, row := range other.scores(r.experiment.Metric).Runs {
		if otherT < len(row) {
			moved.Runs[i] = slices.Repeat(row[otherT:otherT+1], t+1)
		}
	}
	v, gap := r.compare(c, curve.scores(r.experiment.Metric), moved, t)
	v.Detail += fmt.Sprintf("; %s is taken at t = %d, and set-up is not counted", other.Series.ID, otherT)
	return v, gap
}

// lastWithin returns the last iteration by which no run has spent more products, apart from set-up.
func (c *cell) lastWithin(products int) (int, error) {
	last := c.last()
	if c.IsLimit() && c.Series.Bound { // which is the same at any cost
		return last, nil
	} else if c.IsLimit() {
		return 0, fmt.Errorf("%s is a limit, which has no cost", c.Series.ID)
	}
	for _, run := range c.runs {
		for t := range min(run.record.Len(), last+1) {
			spent := run.record.At(store.Products, t) - run.record.At(store.SetupProducts, t)
			if math.IsNaN(spent) {
				return 0, fmt.Errorf("the stored runs of %s do not tell set-up apart; --force computes them again", c.Series.ID)
			} else if spent > float64(products) {
				last = t - 1
				break
			}
		}
	}
	if last < 0 {
		return 0, fmt.Errorf("the first iterate of %s costs more than %d products", c.Series.ID, products)
	}
	return last, nil
}

// comparand returns what a claim compares its curve with, if that has a value here.
func (r *Results) comparand(c spec.Claim, point, t int, published map[float64]float64) (stats.Scores, bool) {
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
	value, ok := published[x]
	if m.Scale == stats.Ratio {
		value = math.Pow(10, value/10)
	}
	return stats.Scores{Runs: [][]float64{slices.Repeat([]float64{value}, t+1)}, Scale: m.Scale, Decibels: m.Decibels, Exact: true}, ok
}

// publishedAs returns the published curve of that id, or nil.
func (r *Results) publishedAs(id string) *spec.Published {
	return list.Find(r.experiment.Published, func(p *spec.Published) bool { return p.ID == id })
}

// find returns a series' cell at a point, or nil.
func (r *Results) find(point int, id string, predicted bool) *cell {
	return list.Find(r.cells[point], func(c *cell) bool { return c.Series.ID == id && c.Series.Predicted == predicted })
}
