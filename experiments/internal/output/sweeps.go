package output

import (
	"cmp"
	"slices"

	"github.com/warmstart/warmstart/experiments/internal/figure"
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
	title, places, names := dimTicks(dim)
	// A decade of positive values reads best on a log axis, unless they are decibels already.
	logX := names == nil && (dim[0].Key == "kappa" || dim[0].Key != "snr_db" && slices.Min(places) > 0 && slices.Max(places) >= 10*slices.Min(places))
	l := r.lines(e.Metric, len(r.cells)/len(places), func(i int) figure.Panel {
		first := i * len(places)
		panel := figure.Panel{Title: pointName(r.axes[len(dim):], first), XLabel: title, LogX: logX, Categories: names}
		for s, series := range e.Series {
			line := newLine(series)
			for k, x := range places {
				c := r.cells[first+k][s]
				line.Points = append(line.Points, c.point(e.Metric, c.last(), x))
			}
			panel.Series = append(panel.Series, line)
		}
		if len(e.Sweep.Dims) == 1 {
			panel.Series = append(panel.Series, r.published()...)
		}
		return panel
	})
	l.Sweep, l.YLabel = true, r.finalLabel()
	return l
}

func (r *Results) mapFigure() figure.HeatMaps {
	e, dims := r.experiment, r.experiment.Sweep.Dims
	h := figure.HeatMaps{
		Title: e.Title, ValueLabel: r.finalLabel(), Scale: scaleOf(e.Metric), ValueRange: limits(e.Figure.Y),
		Lines: r.published(), Legend: e.Figure.Legend, Width: e.Width, Height: e.Height,
	}
	h.XLabel, h.X, h.XNames = dimTicks(dims[0])
	h.YLabel, h.Y, h.YNames = dimTicks(dims[1])
	h.XLabel, h.ValueLabel = cmp.Or(e.Figure.XLabel, h.XLabel), cmp.Or(e.Figure.YLabel, h.ValueLabel)
	size := len(h.X) * len(h.Y)
	count := len(r.cells) / size * len(e.Series)
	h.Note = r.caption(count, false)
	for i := range min(count, maxPanels) {
		first, s := i/len(e.Series)*size, i%len(e.Series)
		m := figure.Map{Title: seriesName(e.Series[s])}
		if len(dims) > 2 {
			m.Title += "; " + pointName(slices.Concat(dims[2:]...), first)
		}
		var cells []figure.Cell
		for _, row := range r.cells[first : first+size] {
			p := row[s].point(e.Metric, row[s].last(), 0)
			cells = append(cells, figure.Cell{Value: p.Y, Broken: p.Broken})
		}
		m.Cells = slices.Collect(slices.Chunk(cells, len(h.X)))
		h.Maps = append(h.Maps, m)
	}
	return h
}
