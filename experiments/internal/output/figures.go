package output

import (
	"cmp"
	"errors"
	"io/fs"
	"math"
	"os"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/experiments/internal/figure"
	"github.com/warmstart/warmstart/experiments/internal/list"
	"github.com/warmstart/warmstart/experiments/internal/report"
	"github.com/warmstart/warmstart/experiments/internal/spec"
	"github.com/warmstart/warmstart/stats"
)

// maxPanels is the most that one figure shows. The tables always hold everything.
const maxPanels = 36

// figureFormats has the encoder for each extension that a figure is written with.
var figureFormats = map[string]func(*figure.Drawing) ([]byte, error){
	".svg": (*figure.Drawing).SVG, ".pdf": (*figure.Drawing).PDF, ".png": (*figure.Drawing).PNG,
}

// writeFigures has work write those that suit the experiment, and returns them for the report.
func (r *Results) writeFigures(work *errgroup.Group) (shown []report.Figure) {
	e := r.experiment
	last, each := e.Metric.Label+" at the last iteration", r.tracedMetric().Label+" at each iteration"
	main, caption := r.withFigureKeys(r.mainFigure()), each+"."
	var traces, maps, costs *figure.Drawing
	if main.Sweep {
		caption, traces = last+".", r.traceFigure().Draw()
	}
	if len(e.Sweep.Dims) > 1 {
		maps = r.mapFigure().Draw()
	}
	if slices.ContainsFunc(r.cells[0], hasCost) {
		costs = r.costFigure().Draw()
	}
	for _, f := range []struct {
		suffix, caption string
		drawing         *figure.Drawing
	}{
		{"", caption, main.Draw()},
		{".map", last + ", over two keys.", maps},
		{".trace", each + ", for each point of the sweep.", traces},
		{".cost", r.tracedMetric().Label + " over the time and the products spent. Set-up, which is probing and factoring, is left out and stated in the legend.", costs},
	} {
		for ext := range figureFormats {
			work.Go(func() error { return r.writeFigure(f.suffix, ext, f.drawing) })
		}
		if f.drawing != nil {
			shown = append(shown, report.Figure{Caption: f.caption, Drawing: f.drawing})
		}
	}
	work.Go(func() error { return r.write(".figure.json")(main.JSON()) })
	return shown
}

// mainFigure shows the final values if there are several or no others, and else every iteration.
func (r *Results) mainFigure() figure.Lines {
	if r.axes != nil {
		return r.sweepFigure()
	} else if r.experiment.Metric.LastOnly {
		return r.imagesFigure()
	}
	l := r.traceFigure()
	l.Panels[0].Series = append(l.Panels[0].Series, r.published()...)
	return l
}

// writeFigure writes a drawing in one format. Given nil, it removes the file that
// an earlier form of the experiment may have left, which would pass for a current one.
func (r *Results) writeFigure(suffix, ext string, d *figure.Drawing) error {
	if d != nil {
		return r.write(suffix + ext)(figureFormats[ext](d))
	}
	if err := os.Remove(r.path(suffix + ext)); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// withFigureKeys applies the keys of the spec that concern the main figure alone.
func (r *Results) withFigureKeys(l figure.Lines) figure.Lines {
	keys, lost := r.experiment.Figure, false
	l.XRange, l.Quantity, l.Legend = keys.X, cmp.Or(keys.YLabel, l.Quantity), keys.Legend
	for i := range l.Panels {
		panel := &l.Panels[i]
		panel.XLabel = cmp.Or(keys.XLabel, panel.XLabel)
		if keys.XScale == "" || panel.Categories != nil {
			continue
		}
		panel.LogX = keys.XScale == "log"
		for k, s := range panel.Series {
			panel.Series[k].Points = slices.DeleteFunc(s.Points, func(p figure.Point) bool { return panel.LogX && p.X <= 0 })
			lost = lost || len(panel.Series[k].Points) < len(s.Points)
		}
	}
	if lost && keys.Caption {
		l.Note = strings.TrimSpace(l.Note + " The logarithmic axis leaves out the points at 0 or below.")
	}
	return l
}

// tracedMetric returns the metric of the figures that show every iteration.
func (r *Results) tracedMetric() *catalog.Metric {
	if r.experiment.Metric.LastOnly {
		return nmse
	}
	return r.experiment.Metric
}

func scaleOf(m *catalog.Metric) figure.Scale {
	switch {
	case m.Scale == stats.Ratio:
		return figure.ErrorDB
	case m.Scale == stats.Loss:
		return figure.Rate
	case m.Decibels:
		return figure.GainDB
	}
	return figure.Share
}

// sheet returns what a figure of a metric has around its count panels.
func (r *Results) sheet(m *catalog.Metric, count int, banded bool) figure.Sheet {
	e := r.experiment
	s := figure.Sheet{Title: e.Title, Note: r.caption(count, banded), Quantity: r.metricLabel(m, ""), Scale: scaleOf(m), Width: e.Width, Height: e.Height}
	if m == e.Metric {
		s.Limits = e.Figure.Y
	}
	return s
}

// lines returns a figure of as many of count panels as fit.
func (r *Results) lines(m *catalog.Metric, count int, panel func(i int) figure.Panel) figure.Lines {
	l := figure.Lines{Sheet: r.sheet(m, count, true)}
	for i := range min(count, maxPanels) {
		l.Panels = append(l.Panels, panel(i))
	}
	return l
}

func (c *cell) point(m *catalog.Metric, t int, x float64) figure.Point {
	a := c.scores(m).At(t)
	if len(c.members) > 1 && m.Scale != stats.Success {
		set := c.setScores(m, t).At(0)
		a.Low, a.High, a.Unreliable = a.Value+set.Low-set.Value, a.Value+set.High-set.Value, set.Unreliable
	}
	if !c.Experiment.Figure.Bands {
		a.Low, a.High = math.NaN(), math.NaN()
	}
	return figure.Point{X: x, Y: a.Value, Low: a.Low, High: a.High, Broken: c.broken(m, a), Unreliable: a.Unreliable}
}

// setScores returns the mean of a set in each realization, at iteration t alone. Its spread
// is that of the draws, without the differences between images, which all curves share.
func (c *cell) setScores(m *catalog.Metric, t int) stats.Scores {
	set := c.scores(m)
	sums := make([]float64, len(c.members[0].runs))
	for i, row := range set.Runs {
		if t < len(row) {
			sums[i%len(sums)] += row[t] / float64(len(c.members))
		} else {
			sums[i%len(sums)] = math.NaN()
		}
	}
	set.Runs = slices.Collect(slices.Chunk(sums, 1))
	return set
}

// newLine returns a series' line, with point giving each of its count points.
func newLine(s *spec.Series, count int, point func(i int) figure.Point) figure.Series {
	line := figure.Series{Label: s.Label, Style: s.Index, Color: s.Color, Dash: s.Dash}
	if s.Bound {
		line.Kind = figure.Bound
	} else if s.Predicted {
		line.Kind = figure.Predicted
	}
	for i := range count {
		line.Points = append(line.Points, point(i))
	}
	return line
}

// trace returns the cell's whole curve, with x giving each iteration's place.
func (c *cell) trace(m *catalog.Metric, x func(t int) float64) figure.Series {
	return newLine(c.Series, c.Iterations, func(t int) figure.Point { return c.point(m, t, x(t)) })
}

// finalPoint returns the experiment's metric at the last iteration.
func (c *cell) finalPoint(x float64) figure.Point { return c.point(c.Experiment.Metric, c.last(), x) }

// published gives a curve the style of the one that a claim compares with it.
func (r *Results) published() (lines []figure.Series) {
	e := r.experiment
	for i, p := range e.Published {
		line := figure.Series{Label: p.Label, Style: len(e.Curves) + i, Color: p.Color, Dash: p.Dash, Kind: figure.Published}
		if k := slices.IndexFunc(e.Claims, func(c spec.Claim) bool { return c.Of == p.ID && c.Is == "within" && !r.isAboutLine(c) }); k >= 0 {
			line.Style = r.find(0, e.Claims[k].Curve, false).Series.Index
		}
		line.Points = list.Map(p.Points, func(xy []float64) figure.Point { return figure.Point{X: xy[0], Y: xy[1]} })
		lines = append(lines, line)
	}
	return lines
}

func (r *Results) traceFigure() figure.Lines {
	return r.lines(r.tracedMetric(), len(r.cells), func(p int) figure.Panel {
		panel := figure.Panel{Title: pointName(r.axes, p), XLabel: "iteration t"}
		for _, c := range r.cells[p] {
			panel.Series = append(panel.Series, c.trace(r.tracedMetric(), func(t int) float64 { return float64(t) }))
		}
		return panel
	})
}

// imagesFigure shows a metric of the last iterate, when nothing is swept.
func (r *Results) imagesFigure() figure.Lines {
	panel := figure.Panel{Categories: imageNames(r.cells[0][0])}
	for _, set := range r.cells[0] {
		rows := set.withMembers()
		panel.Series = append(panel.Series, newLine(set.Series, len(rows), func(i int) figure.Point { return rows[i].finalPoint(float64(i)) }))
	}
	l := r.lines(r.experiment.Metric, 1, func(int) figure.Panel { return panel })
	l.Sweep, l.Quantity = true, r.finalLabel()
	return l
}
