package output

import (
	"cmp"
	"slices"

	"github.com/warmstart/warmstart/experiments/internal/figure"
	"github.com/warmstart/warmstart/experiments/internal/list"
	"github.com/warmstart/warmstart/experiments/internal/spec"
)

// position returns a point's place along an axis: its value or, for words, its index.
func position(a *spec.Axis, point int) float64 {
	if a.IsNumeric() {
		return a.At(point).Number
	}
	return float64(a.Index(point))
}

func (r *Results) sweepFigure() figure.Lines {
	e, dim := r.experiment, r.experiment.Sweep.Dims[0]
	side := sideOf(dim)
	places := side.Values
	// A decade of positive values reads best on a log axis, unless they are decibels already.
	logX := side.Names == nil && (dim[0].Key == "kappa" || dim[0].Key != "snr_db" && slices.Min(places) > 0 && slices.Max(places) >= 10*slices.Min(places))
	l := r.lines(e.Metric, len(r.cells)/len(places), func(i int) figure.Panel {
		first := i * len(places)
		panel := figure.Panel{Title: pointName(r.axes[len(dim):], first), XLabel: side.Label, LogX: logX, Categories: side.Names}
		for s, series := range r.series {
			panel.Series = append(panel.Series, newLine(series, len(places), func(k int) figure.Point { return r.cells[first+k][s].finalPoint(places[k]) }))
		}
		if len(e.Sweep.Dims) == 1 {
			panel.Series = append(panel.Series, r.published()...)
		}
		return panel
	})
	l.Sweep, l.Quantity = true, r.finalLabel()
	return l
}

func (r *Results) mapFigure() figure.HeatMaps {
	e, dims := r.experiment, r.experiment.Sweep.Dims
	h := figure.HeatMaps{X: sideOf(dims[0]), Y: sideOf(dims[1]), Lines: r.published()}
	size := len(h.X.Values) * len(h.Y.Values)
	count := len(r.cells) / size * len(r.series)
	h.Sheet = r.sheet(e.Metric, count, false)
	h.X.Label, h.Quantity, h.Legend = cmp.Or(e.Figure.XLabel, h.X.Label), cmp.Or(e.Figure.YLabel, r.finalLabel()), e.Figure.Legend
	for i := range min(count, maxPanels) {
		first, s := i/len(r.series)*size, i%len(r.series)
		cells := list.Map(r.cells[first:first+size], func(row []*cell) figure.Point { return row[s].finalPoint(0) })
		m := figure.Map{Title: seriesName(r.series[s]), Cells: slices.Collect(slices.Chunk(cells, len(h.X.Values)))}
		if len(dims) > 2 {
			m.Title += "; " + pointName(slices.Concat(dims[2:]...), first)
		}
		h.Maps = append(h.Maps, m)
	}
	return h
}
