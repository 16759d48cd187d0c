package output

import (
	"fmt"
	"math"
	"slices"

	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/experiments/internal/list"
	"github.com/warmstart/warmstart/experiments/internal/report"
	"github.com/warmstart/warmstart/experiments/internal/store"
	"github.com/warmstart/warmstart/stats"
)

// metricLabel names a metric, with its unit.
func (r *Results) metricLabel(m *catalog.Metric, when string) string {
	label := m.Label
	directions := len(list.Filter(r.cells, func(row []*cell) bool { return m == nmse && row[0].ScoresDirection() }))
	if directions == len(r.cells) {
		label = "error of direction, 1 − cos²"
	}
	label += when
	if m.Decibels {
		label += " (dB)"
	}
	if directions > 0 && directions < len(r.cells) {
		label += "; 1 − cos² for signs"
	}
	return label
}

// finalLabel names the experiment's metric at the last iteration.
func (r *Results) finalLabel() string {
	e, iterations := r.experiment, r.cells[0][0].Iterations
	if e.Sweep.Axis("iterations") != nil || iterations == 1 {
		return r.metricLabel(e.Metric, " at the last iteration")
	}
	return r.metricLabel(e.Metric, fmt.Sprintf(" after %d iterations", iterations))
}

// lastIteration names the iteration that a table shows.
func (r *Results) lastIteration() string {
	if r.experiment.Sweep.Axis("iterations") != nil {
		return "the last iteration"
	}
	return fmt.Sprintf("t = %d", r.cells[0][0].last())
}

// rounded writes a score for people.
func rounded(m *catalog.Metric, v float64) string {
	switch {
	case m.Decibels || m.Scale == stats.Success:
		return formatFloat(v, 'f', 2)
	case m.Scale == stats.Loss:
		return formatFloat(v, 'g', 3)
	}
	return formatFloat(v, 'f', 4)
}

// finalTable gives each series' last iteration, pooled over any set.
func (r *Results) finalTable() report.Table {
	e := r.experiment
	all := columns{{"curve", func(c *cell) string { return seriesID(c.Series) }}}
	for _, a := range r.axes {
		all = append(all, column{a.Symbol(), func(c *cell) string { return a.At(c.Point).Text }})
	}
	all = append(all, column{"best", (*cell).tuning})
	for _, m := range r.metrics() {
		if m.Scale == stats.Success && m != e.Metric {
			continue
		}
		all = append(all, column{r.metricLabel(m, ""), func(c *cell) string { return rounded(m, c.final(m).Value) }})
		if m == e.Metric {
			all = append(all, r.spreadColumn(m))
		}
	}
	all = append(all,
		column{"alive", (*cell).survivors},
		column{"seconds", func(c *cell) string { return formatFloat(c.cost(store.Seconds, c.last()), 'f', 2) }},
		column{"products", func(c *cell) string { return formatFloat(c.cost(store.Products, c.last()), 'f', 0) }})
	cells := r.bySeries()
	if slices.ContainsFunc(cells, func(c *cell) bool { return c.setup(store.Products) > 0 }) {
		all = append(all, column{"of which set-up", func(c *cell) string { return formatFloat(c.cost(store.SetupProducts, c.last()), 'f', 0) }})
	}
	all = append(all, column{"note", (*cell).remark}).filled(cells)
	return report.Table{Caption: "At " + r.lastIteration(), Header: all.header(), Rows: list.Map(cells, all.row)}
}

// survivors counts the runs that reached the last iteration. A limit has no runs.
func (c *cell) survivors() string {
	if c.IsLimit() {
		return ""
	}
	return fmt.Sprintf("%d/%d", c.final(nmse).Alive, len(c.runs))
}

// spreadColumn gives the band of the figures.
func (r *Results) spreadColumn(m *catalog.Metric) column {
	name := "quartiles"
	if m.Scale == stats.Success {
		name = "95% interval" // which is not symmetric
	} else if r.experiment.Average != "median" {
		return column{"± (95%)", func(c *cell) string { return rounded(m, c.final(m).High-c.final(m).Value) }}
	}
	return column{name, func(c *cell) string {
		if a := c.final(m); !math.IsNaN(a.Low) {
			return rounded(m, a.Low) + " to " + rounded(m, a.High)
		}
		return ""
	}}
}

// shortened returns the first rows of a table.
func (r *Results) shortened(t report.Table, most int) report.Table {
	if len(t.Rows) > most {
		t.Caption += fmt.Sprintf(", the first %d of %d rows (%s.table.csv has all)", most, len(t.Rows), r.experiment.Name)
		t.Rows = t.Rows[:most]
	}
	return t
}
