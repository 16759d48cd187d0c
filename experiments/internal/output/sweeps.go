package output

import (
	"slices"
	"strings"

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

// ticks returns the places of an axis's values, and their names if they are words.
func ticks(a *spec.Axis) (places []float64, names []string) {
	numeric := a.IsNumeric()
	for i, v := range a.Values {
		if numeric {
			places = append(places, v.Number)
		} else {
			places, names = append(places, float64(i)), append(names, figure.Literal(v.Text))
		}
	}
	return places, names
}

// dimTicks is ticks for keys that move together. Where the first repeats a
// value, only all of them can name a step.
func dimTicks(dim []*spec.Axis) (label string, places []float64, names []string) {
	seen := map[string]bool{}
	for _, v := range dim[0].Values {
		seen[v.Text] = true
	}
	label = dim[0].Symbol()
	if places, names = ticks(dim[0]); len(seen) == len(places) {
		return label, places, names
	}
	names = make([]string, len(places))
	for i := range places {
		var texts []string
		for _, a := range dim {
			texts = append(texts, figure.Literal(a.Values[i].Text))
		}
		places[i], names[i] = float64(i), strings.Join(slices.DeleteFunc(texts, func(text string) bool { return text == "" }), ", ")
	}
	for _, a := range dim[1:] {
		label += ", " + a.Symbol()
	}
	return label, places, names
}

func (r *Results) sweepFigure() figure.Lines {
	e, dim := r.experiment, r.experiment.Sweep.Dims[0]
	label, places, names := dimTicks(dim)
	// A decade of positive values reads best on a log axis, unless they are decibels already.
	logX := names == nil && (dim[0].Key == "kappa" || dim[0].Key != "snr_db" && slices.Min(places) > 0 && slices.Max(places) >= 10*slices.Min(places))
	l := r.lines(e.Metric, len(r.cells)/len(places), func(i int) figure.Panel {
		first := i * len(places)
		panel := figure.Panel{Title: figure.Literal(spec.Describe(r.axes[len(dim):], first)), XLabel: label, LogX: logX, Categories: names}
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
	l.Sweep, l.YLabel, l.XRange = true, r.label(e.Metric, " at "+r.lastIteration()), limits(e.Figure.X)
	return l
}

func (r *Results) mapFigure() figure.HeatMaps {
	e, dims := r.experiment, r.experiment.Sweep.Dims
	h := figure.HeatMaps{
		Title: e.Title, ValueLabel: r.label(e.Metric, " at "+r.lastIteration()), Scale: scaleOf(e.Metric), ValueRange: limits(e.Figure.Y),
		Lines: r.published(), Width: e.Width, Height: e.Height,
	}
	h.XLabel, h.X, h.XNames = dimTicks(dims[0])
	h.YLabel, h.Y, h.YNames = dimTicks(dims[1])
	size := len(h.X) * len(h.Y)
	count := len(r.cells) / size * len(e.Series)
	h.Note = r.caption(count, false)
	for i := range min(count, maxPanels) {
		first, s := i/len(e.Series)*size, i%len(e.Series)
		m := figure.Map{Title: e.Series[s].Caption()}
		if e.Series[s].Predicted {
			m.Title += ", predicted"
		}
		if len(dims) > 2 {
			m.Title += "; " + figure.Literal(spec.Describe(slices.Concat(dims[2:]...), first))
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
