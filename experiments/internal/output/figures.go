package output

import (
	"errors"
	"io/fs"
	"math"
	"os"
	"slices"

	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/experiments/internal/figure"
	"github.com/warmstart/warmstart/experiments/internal/report"
	"github.com/warmstart/warmstart/experiments/internal/spec"
	"github.com/warmstart/warmstart/experiments/internal/store"
	"github.com/warmstart/warmstart/stats"
)

// maxPanels is the most that one figure shows. The tables always hold everything.
const maxPanels = 36

type renderer interface{ Render() (figure.Files, error) }

// writeFigures writes those that suit the experiment, and removes any other
// that an earlier form of it has left, which would pass for a current one.
func (r *Results) writeFigures() ([]report.Figure, error) {
	e := r.experiment
	var main, traces, maps renderer
	last, each := e.Metric.Label+" at the last iteration", r.traced().Label+" at each iteration"
	caption := last + "."
	switch {
	case r.axes != nil:
		main, traces = r.sweepFigure(), r.traceFigure()
	case e.Metric.LastOnly:
		main, traces = r.imagesFigure(), r.traceFigure()
	default:
		l := r.traceFigure()
		l.XRange, l.Panels[0].Series = limits(e.Figure.X), append(l.Panels[0].Series, r.published()...)
		main, caption = l, each+"."
	}
	if len(e.Sweep.Dims) > 1 {
		maps = r.mapFigure()
	}
	var shown []report.Figure
	for _, f := range []struct {
		suffix, caption string
		figure          renderer
	}{
		{"", caption, main},
		{".map", last + ", over two keys.", maps},
		{".trace", each + ", for each point of the sweep.", traces},
		{".cost", r.traced().Label + " over the time and the products spent, probing of the spectrum included.", r.costFigure()},
	} {
		if f.figure == nil {
			for _, ext := range []string{".svg", ".pdf", ".png"} {
				if err := os.Remove(r.path(f.suffix + ext)); err != nil && !errors.Is(err, fs.ErrNotExist) {
					return nil, err
				}
			}
			continue
		}
		files, err := f.figure.Render()
		for ext, data := range map[string][]byte{".svg": files.SVG, ".pdf": files.PDF, ".png": files.PNG} {
			if err := r.write(f.suffix+ext)(data, err); err != nil {
				return nil, err
			}
		}
		shown = append(shown, report.Figure{Caption: f.caption, SVG: files.SVG})
	}
	return shown, nil
}

// traced returns the metric of the figures that show every iteration.
func (r *Results) traced() *catalog.Metric {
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

func limits(pair []float64) figure.Range {
	if len(pair) == 0 {
		return figure.Range{}
	}
	return figure.Range{Min: pair[0], Max: pair[1]}
}

// lines returns a figure of as many of count panels as fit.
func (r *Results) lines(m *catalog.Metric, count int, panel func(i int) figure.Panel) figure.Lines {
	e := r.experiment
	l := figure.Lines{Title: e.Title, YLabel: r.label(m, ""), Scale: scaleOf(m), Width: e.Width, Height: e.Height, Note: r.caption(count, true)}
	if m == e.Metric {
		l.YRange = limits(e.Figure.Y)
	}
	for i := range min(count, maxPanels) {
		l.Panels = append(l.Panels, panel(i))
	}
	return l
}

func (c *cell) point(m *catalog.Metric, t int, x float64) figure.Point {
	a := c.scores(m).At(t)
	if !c.Experiment.Figure.Bands {
		a.Low, a.High = math.NaN(), math.NaN()
	}
	return figure.Point{X: x, Y: a.Value, Low: a.Low, High: a.High, Broken: c.broken(m, a), Unreliable: a.Unreliable}
}

// trace returns the cell's whole curve, with x giving each iteration's place.
func (c *cell) trace(m *catalog.Metric, x func(t int) float64) figure.Series {
	line := newLine(c.Series)
	for t := range c.Iterations {
		line.Points = append(line.Points, c.point(m, t, x(t)))
	}
	return line
}

func styled(look spec.Look, label string, style int) figure.Series {
	line := figure.Series{Label: label, Style: style, Dash: look.Dash}
	if look.Color != "" {
		line.Color, _ = figure.ParseColor(look.Color) // checked with the spec
	}
	return line
}

func newLine(s *spec.Series) figure.Series {
	line := styled(s.Look, s.Caption(), s.Index)
	line.Predicted = s.Predicted
	return line
}

// published gives a curve the style of the one that a claim compares with it.
func (r *Results) published() (lines []figure.Series) {
	e := r.experiment
	for i, p := range e.Published {
		line := styled(p.Look, p.Label, len(e.Curves)+i)
		if k := slices.IndexFunc(e.Claims, func(c spec.Claim) bool { return c.Of == p.ID && c.Is == "within" && !r.isAboutLine(c) }); k >= 0 {
			line.Style = r.find(0, e.Claims[k].Curve, false).Series.Index
		}
		line.Published = true
		for _, point := range p.Points {
			line.Points = append(line.Points, figure.Point{X: point[0], Y: point[1], Low: math.NaN(), High: math.NaN()})
		}
		lines = append(lines, line)
	}
	return lines
}

func (r *Results) traceFigure() figure.Lines {
	return r.lines(r.traced(), len(r.cells), func(p int) figure.Panel {
		panel := figure.Panel{Title: figure.Literal(spec.Describe(r.axes, p)), XLabel: "iteration t"}
		for _, c := range r.cells[p] {
			panel.Series = append(panel.Series, c.trace(r.traced(), func(t int) float64 { return float64(t) }))
		}
		return panel
	})
}

// imagesFigure shows a metric of the last iterate, when nothing is swept.
func (r *Results) imagesFigure() figure.Lines {
	m := r.experiment.Metric
	l := r.lines(m, 1, func(int) (panel figure.Panel) {
		for _, c := range r.cells[0][0].rows() {
			panel.Categories = append(panel.Categories, figure.Literal(c.image()))
		}
		for _, whole := range r.cells[0] {
			line := newLine(whole.Series)
			for i, c := range whole.rows() {
				line.Points = append(line.Points, c.point(m, c.last(), float64(i)))
			}
			panel.Series = append(panel.Series, line)
		}
		return panel
	})
	l.Sweep, l.YLabel = true, r.label(m, " at "+r.lastIteration())
	return l
}

// costFigure has a pair of panels for each point, except that the values of a
// swept inner share a pair: which of them is cheapest is what the figure is for.
func (r *Results) costFigure() figure.Lines {
	inner := r.experiment.Sweep.Axis("inner")
	others := slices.DeleteFunc(slices.Clone(r.axes), func(a *spec.Axis) bool { return a == inner })
	var titles []string
	groups := map[string][]int{}
	for p := range r.cells {
		title := figure.Literal(spec.Describe(others, p))
		if groups[title] == nil {
			titles = append(titles, title)
		}
		groups[title] = append(groups[title], p)
	}
	costs := [][2]string{{store.Seconds, "seconds"}, {store.Products, "products by A or its transpose"}}
	return r.lines(r.traced(), len(titles)*len(costs), func(i int) figure.Panel {
		title, cost := titles[i/len(costs)], costs[i%len(costs)]
		// A log axis would bunch the inner counts together behind the cost of probing.
		panel := figure.Panel{Title: title, XLabel: cost[1], LogX: inner == nil}
		for s, series := range r.experiment.Series {
			follows := inner != nil && series.Follows(inner)
			for k, p := range groups[title] {
				if series.Predicted || k > 0 && !follows {
					break
				}
				c := r.cells[p][s]
				line := c.trace(r.traced(), func(t int) float64 { return c.cost(cost[0], t) })
				if line.Style = len(panel.Series); follows {
					line.Label, line.Color = line.Label+", i="+inner.At(p).Text, nil
				}
				panel.Series = append(panel.Series, line)
			}
		}
		return panel
	})
}
