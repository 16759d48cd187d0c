package output

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/warmstart/warmstart/experiments/internal/figure"
	"github.com/warmstart/warmstart/experiments/internal/label"
	"github.com/warmstart/warmstart/experiments/internal/list"
	"github.com/warmstart/warmstart/experiments/internal/spec"
	"github.com/warmstart/warmstart/experiments/internal/store"
)

// hasCost reports whether a series is that of a method which was run.
func hasCost(c *cell) bool { return c.isMeasured() && !c.Series.Bound }

// costFigure has a pair of panels for each point, except that the values of a
// swept inner share a pair: which of them is cheapest is what the figure is for.
func (r *Results) costFigure() figure.Lines {
	inner := r.experiment.Sweep.Axis("inner")
	others := list.Filter(r.axes, func(a *spec.Axis) bool { return a != inner })
	groups := list.Groups(r.cells, func(row []*cell) string { return pointName(others, row[0].Point) })
	notes := list.Map(list.Transposed(r.cells), setupNote)
	costs := [][2]string{{store.Seconds, "seconds after set-up"}, {store.Products, "products by A or Aᵀ after set-up"}}
	return r.lines(r.tracedMetric(), len(groups)*len(costs), func(i int) figure.Panel {
		rows, cost := groups[i/len(costs)], costs[i%len(costs)]
		panel := figure.Panel{Title: pointName(others, rows[0][0].Point), XLabel: cost[1], LogX: true}
		for s, series := range r.series {
			follows := inner != nil && series.Follows(inner)
			for k, row := range rows {
				c := row[s]
				if !hasCost(c) || k > 0 && !follows {
					break
				}
				line := c.trace(r.tracedMetric(), func(t int) float64 { return c.costAfterSetup(cost[0], t) })
				if inner != nil {
					line.Style = len(panel.Series)
				}
				if follows {
					line.Label, line.Color = line.Label+", i="+inner.At(c.Point).Text, ""
				}
				line.Label += notes[s]
				panel.Series = append(panel.Series, line)
			}
		}
		return panel
	})
}

// costAfterSetup takes the set-up at each t, since some methods go on probing as they iterate.
func (c *cell) costAfterSetup(name string, t int) float64 {
	if setup := c.cost(setupOf[name], t); !math.IsNaN(setup) {
		return c.cost(name, t) - setup
	}
	return c.cost(name, t)
}

// setupNote states the set-up of a series' cells for the legend, as a range if it varies over the sweep.
func setupNote(series []*cell) string {
	cells := list.Filter(series, func(c *cell) bool { return len(c.alive(0)) > 0 })
	if cells == nil {
		return ""
	}
	var parts []string
	for _, cost := range [][2]string{{store.Products, "products"}, {store.Seconds, "s"}} {
		all := list.Map(cells, func(c *cell) float64 { return c.setup(cost[0]) })
		least, most := slices.Min(all), slices.Max(all)
		if math.IsNaN(most) {
			return " (set-up included)" // since an older version stored the runs
		} else if most >= 0.001 {
			ends := slices.Compact([]string{formatCost(least), formatCost(most)})
			parts = append(parts, strings.Join(ends, " to ")+" "+cost[1])
		}
	}
	return fmt.Sprintf(" (set-up: %s)", cmp.Or(strings.Join(parts, ", "), "none"))
}

// formatCost keeps a cost's whole digits, or else two, down to a thousandth.
func formatCost(cost float64) string { return label.Numbers(2, math.Round(1000*cost)/1000)[0] }
