package output

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/experiments/internal/list"
	"github.com/warmstart/warmstart/experiments/internal/spec"
	"github.com/warmstart/warmstart/experiments/internal/store"
	"github.com/warmstart/warmstart/stats"
)

// cell is one series at one point: the runs that make one value of a figure.
type cell struct {
	*spec.Case // of its first run
	runs       []storedRun
	// members splits the runs by signal, unless the cell is one of the members.
	members []*cell
	known   map[*catalog.Metric]stats.Scores // the results of scores
}

type storedRun struct {
	spec.Run
	record store.Record
}

var nmse = catalog.Metrics[0]

func newCell(runs []storedRun) *cell {
	return &cell{Case: runs[0].Case, runs: runs, known: map[*catalog.Metric]stats.Scores{}}
}

// pool returns the cell of a set, which may have just one member.
func pool(members []*cell) *cell {
	set := newCell(slices.Concat(list.Map(members, func(m *cell) []storedRun { return m.runs })...))
	set.members = members
	return set
}

// reported returns the cell of a series that has each run's prediction in place of its error.
func (c *cell) reported(series *spec.Series) *cell {
	as := *c.Case
	as.Series = series
	return newCell(list.Map(c.runs, func(run storedRun) storedRun {
		run.Case, run.record = &as, store.Record{Delta: run.record.Delta, Trace: map[string][]float64{store.NMSE: run.record.Trace[store.PredictedNMSE]}}
		return run
	}))
}

func (c *cell) last() int { return c.Iterations - 1 }

// isMeasured reports whether an algorithm was run, and so whether there are costs and estimates.
func (c *cell) isMeasured() bool { return !c.Series.Predicted && !c.IsLimit() }

// column returns a stored quantity for each run and iteration.
func (c *cell) column(name string) [][]float64 {
	return list.Map(c.runs, func(run storedRun) []float64 { return run.record.Trace[name] })
}

// scores returns a metric for each run and iteration. The caller must not change it.
func (c *cell) scores(m *catalog.Metric) stats.Scores {
	s, ok := c.known[m]
	if !ok {
		s = stats.Scores{Scale: m.Scale, Decibels: m.Decibels, Median: c.Experiment.Average == "median", Exact: c.IsLimit()}
		s.Runs = list.Map(c.runs, func(run storedRun) []float64 { return run.scores(m) })
		c.known[m] = s
	}
	return s
}

// scores returns a metric at each iteration, with NaN where it is not known.
func (r storedRun) scores(m *catalog.Metric) []float64 {
	if stored, ok := r.record.Trace[m.Name]; ok {
		return stored
	}
	values, traits := make([]float64, r.record.Len()), r.Signal.Traits()
	derived := m.FromNMSE != nil && m.Suits(traits) == nil
	for t := range values {
		values[t] = r.record.At(m.Name, t)
		if derived {
			values[t] = m.FromNMSE(r.record.At(store.NMSE, t), traits, r.Experiment.SuccessDB)
		}
	}
	return values
}

func (c *cell) final(m *catalog.Metric) stats.Average { return c.scores(m).At(c.last()) }

// tabulated returns the last value as a table has it. For a set that is its
// members' mean wherever the metric is a score of each picture, as in papers.
func (c *cell) tabulated(m *catalog.Metric) float64 {
	if m.Scale != stats.Gain || len(c.members) < 2 {
		return c.final(m).Value
	}
	return mean(c.members, func(member *cell) float64 { return member.final(m).Value })
}

// mean returns that of f over the items, or NaN if there are none.
func mean[T any](items []T, f func(T) float64) float64 { return stat.Mean(list.Map(items, f), nil) }

// alive returns the runs that have completed iteration t.
func (c *cell) alive(t int) []storedRun {
	return list.Filter(c.runs, func(run storedRun) bool { return t < run.record.Len() })
}

// broken reports whether a run that a metric would count has broken down by t.
func (c *cell) broken(m *catalog.Metric, a stats.Average) bool {
	return a.Alive < len(c.runs) && m.Scale != stats.Success
}

// cost returns the mean of a cost over the runs alive at t.
func (c *cell) cost(name string, t int) float64 {
	if !c.isMeasured() {
		return math.NaN()
	}
	return mean(c.alive(t), func(run storedRun) float64 { return run.record.At(name, t) })
}

// setupOf maps a cost to the part of it that is set-up.
var setupOf = map[string]string{store.Products: store.SetupProducts, store.Seconds: store.SetupSeconds}

// setup returns the mean part of a cost that went to probing and factoring, or NaN if a run does not tell.
func (c *cell) setup(name string) float64 {
	return mean(c.alive(0), func(run storedRun) float64 { return run.record.At(setupOf[name], run.record.Len()-1) })
}

// advantage is positive when a is the better value of a metric.
func advantage(m *catalog.Metric, a, b float64) float64 {
	if m.Scale == stats.Gain || m.Scale == stats.Success {
		return a - b
	}
	return b - a
}

// compareTunings puts first the cell with the fewest breakdowns, then the best
// score, then the least error.
func compareTunings(a, b *cell) int {
	m := a.Experiment.Metric
	x, y, alive := a.final(m), b.final(m), 0
	if m.Scale != stats.Success {
		alive = y.Alive - x.Alive
	}
	worse := func(m *catalog.Metric, x, y float64) int {
		if math.IsNaN(x) || math.IsNaN(y) {
			return cmp.Compare(y, x) // which puts NaN last
		}
		return cmp.Compare(0, advantage(m, x, y))
	}
	return cmp.Or(alive, worse(m, x.Value, y.Value), worse(nmse, a.final(nmse).Value, b.final(nmse).Value))
}

// tuning names the values of the curve's best that the cell was run with.
func (c *cell) tuning() string {
	return strings.Join(list.Map(c.Series.Best.Axes, func(a *spec.Axis) string { return a.Key + "=" + a.At(c.Tuning).Text }), " ")
}

// remark says why runs broke down, and when the interval cannot be trusted.
func (c *cell) remark() string {
	causes := map[string]int{}
	for _, run := range c.runs {
		if cause := run.record.Breakdown; cause != "" {
			causes[cause]++
		}
	}
	var parts []string
	for _, cause := range slices.Sorted(maps.Keys(causes)) {
		parts = append(parts, fmt.Sprintf("%d broke down: %s", causes[cause], cause))
	}
	if c.final(c.Experiment.Metric).Unreliable {
		parts = append(parts, "unreliable interval")
	}
	return strings.Join(parts, "; ")
}

// guardWouldCure reports whether a run that could have been guarded broke down as no guarded one does.
func (c *cell) guardWouldCure() bool {
	prevented := []algos.Cause{algos.VQNotPositive, algos.VHNotPositive, algos.BadDivergence}
	return c.isMeasured() && slices.ContainsFunc(c.runs, func(run storedRun) bool {
		return run.Algorithm.Plan().Guardable && slices.Contains(prevented, algos.Cause(run.record.Breakdown))
	})
}
