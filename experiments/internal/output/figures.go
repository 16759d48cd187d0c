package output

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/warmstart/warmstart/experiments/internal/figure"
	"github.com/warmstart/warmstart/experiments/internal/report"
	"github.com/warmstart/warmstart/experiments/internal/spec"
	"github.com/warmstart/warmstart/experiments/internal/store"
)

// maxPanels is the most that one figure shows. The tables always hold everything.
const maxPanels = 36

const errorLabel = "NMSE (dB)"

type renderer interface{ Render() (figure.Files, error) }

// writeFigures writes those that suit the experiment, and removes any other
// that an earlier form of it has left, which would pass for a current one.
func (r *Results) writeFigures() ([]report.Figure, error) {
	main, traces, maps := renderer(r.traceFigure()), renderer(nil), renderer(nil)
	caption := "NMSE at each iteration."
	if len(r.axes) > 0 {
		main, traces, caption = r.sweepFigure(), main, "NMSE at the last iteration."
	}
	if len(r.axes) > 1 {
		maps = r.mapFigure()
	}
	var shown []report.Figure
	for _, f := range []struct {
		suffix, caption string
		figure          renderer
	}{
		{"", caption, main},
		{".map", "NMSE at the last iteration, over two keys.", maps},
		{".trace", "NMSE at each iteration, for each point of the sweep.", traces},
		{".cost", "NMSE over the time and the products spent, probing of the spectrum included.", r.costFigure()},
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

// setting describes what all of the experiment's runs have in common.
func (r *Results) setting() string {
	e := r.experiment
	parts := []string{e.Operator.String()}
	for _, fixed := range []struct {
		key, format string
		value       float64
	}{{"kappa", "κ = %g", e.Operator.Kappa}, {"delta", "δ = %g", e.Operator.Delta}, {"snr_db", "SNR %g dB", e.SNR}} {
		if !e.Sweep.Has(fixed.key) && (fixed.value != 0 || fixed.key == "snr_db") {
			parts = append(parts, fmt.Sprintf(fixed.format, fixed.value))
		}
	}
	var names []string
	for _, c := range e.Curves {
		if !slices.Contains(names, c.Denoiser.Name()) {
			names = append(names, c.Denoiser.Name())
		}
	}
	mean := fmt.Sprintf("Mean of %d realizations", e.Realizations)
	if e.Realizations == 1 {
		mean = "One realization"
	}
	return fmt.Sprintf("%s; %s; denoiser %s. %s", e.Signal, strings.Join(parts, ", "), strings.Join(names, ", "), mean)
}

// lines returns a figure of as many of count panels as fit.
func (r *Results) lines(count int, panel func(i int) figure.Panel) figure.Lines {
	e := r.experiment
	l := figure.Lines{Title: e.Title, YLabel: errorLabel, Width: e.Width, Height: e.Height, Note: r.setting() + "."}
	if e.Realizations > 1 {
		l.Note = r.setting() + ", with 95% intervals."
	}
	l.Note += cut(count)
	for i := range min(count, maxPanels) {
		l.Panels = append(l.Panels, panel(i))
	}
	return l
}

func cut(panels int) string {
	if panels <= maxPanels {
		return ""
	}
	return fmt.Sprintf(" Only the first %d of %d panels are shown.", maxPanels, panels)
}

func (c cell) point(t int, x float64) figure.Point {
	s := c.summaries[t]
	return figure.Point{X: x, Y: s.DB, Low: s.LowDB, High: s.HighDB, Broken: s.Alive < len(c.records)}
}

// trace returns the cell's whole curve, with x giving each iteration's place.
func (c cell) trace(x func(t int) float64) figure.Series {
	line := newLine(*c.run.Series)
	for t := range c.summaries {
		line.Points = append(line.Points, c.point(t, x(t)))
	}
	return line
}

func newLine(s spec.Series) figure.Series {
	return figure.Series{Label: s.Label, Style: s.Index, Predicted: s.Predicted}
}

func (r *Results) traceFigure() figure.Lines {
	return r.lines(len(r.points), func(p int) figure.Panel {
		panel := figure.Panel{Title: r.points[p].Describe(r.axes), XLabel: "iteration t"}
		for _, c := range r.cells[p] {
			panel.Series = append(panel.Series, c.trace(func(t int) float64 { return float64(t) }))
		}
		return panel
	})
}

func (r *Results) finalLabel() string {
	return fmt.Sprintf("NMSE at t = %d (dB)", r.experiment.Iterations-1)
}

func (r *Results) sweepFigure() figure.Lines {
	x := r.axes[0]
	logX := x.Key == "kappa" || x.Key != "snr_db" && slices.Max(x.Values) >= 10*slices.Min(x.Values)
	l := r.lines(len(r.points)/len(x.Values), func(i int) figure.Panel {
		first := i * len(x.Values)
		panel := figure.Panel{Title: r.points[first].Describe(r.axes[1:]), XLabel: x.Symbol(), LogX: logX}
		for s, series := range r.series {
			line := newLine(series)
			for k, value := range x.Values {
				line.Points = append(line.Points, r.cells[first+k][s].point(r.experiment.Iterations-1, value))
			}
			panel.Series = append(panel.Series, line)
		}
		return panel
	})
	l.Sweep, l.YLabel = true, r.finalLabel()
	return l
}

func (r *Results) mapFigure() figure.HeatMaps {
	e, x, y := r.experiment, r.axes[0], r.axes[1]
	h := figure.HeatMaps{
		Title: e.Title, XLabel: x.Symbol(), YLabel: y.Symbol(), ValueLabel: r.finalLabel(),
		X: x.Values, Y: y.Values, Width: e.Width, Height: e.Height,
	}
	size := len(x.Values) * len(y.Values)
	count := len(r.points) / size * len(r.series)
	h.Note = r.setting() + "." + cut(count)
	for i := range min(count, maxPanels) {
		first, s := i/len(r.series)*size, i%len(r.series)
		m := figure.Map{Title: r.series[s].Label}
		if r.series[s].Predicted {
			m.Title += ", predicted"
		}
		if len(r.axes) > 2 {
			m.Title += "; " + r.points[first].Describe(r.axes[2:])
		}
		var cells []figure.Cell
		for _, row := range r.cells[first : first+size] {
			p := row[s].point(e.Iterations-1, 0)
			cells = append(cells, figure.Cell{Value: p.Y, Broken: p.Broken})
		}
		m.Cells = slices.Collect(slices.Chunk(cells, len(x.Values)))
		h.Maps = append(h.Maps, m)
	}
	return h
}

// costFigure has a pair of panels for each point, except that the values of a
// swept inner share a pair: which of them is cheapest is what the figure is for.
func (r *Results) costFigure() figure.Lines {
	others := slices.DeleteFunc(slices.Clone(r.axes), func(a spec.Axis) bool { return a.Key == "inner" })
	var titles []string
	groups := map[string][]int{}
	for p, point := range r.points {
		title := point.Describe(others)
		if groups[title] == nil {
			titles = append(titles, title)
		}
		groups[title] = append(groups[title], p)
	}
	costs := []struct {
		label string
		of    func(store.Step) float64
	}{{"seconds", seconds}, {"products by A or its transpose", products}}
	return r.lines(len(titles)*len(costs), func(i int) figure.Panel {
		title, cost := titles[i/len(costs)], costs[i%len(costs)]
		// A log axis would bunch the inner counts together behind the cost of probing.
		panel := figure.Panel{Title: title, XLabel: cost.label, LogX: len(others) == len(r.axes)}
		for s, series := range r.series {
			for k, p := range groups[title] {
				if series.Predicted || k > 0 && !series.FollowsInner() {
					break
				}
				c := r.cells[p][s]
				line := c.trace(func(t int) float64 { return c.cost(t, cost.of) })
				if line.Style = len(panel.Series); series.FollowsInner() {
					line.Label += fmt.Sprintf(", i=%d", c.run.Method().Inner)
				}
				panel.Series = append(panel.Series, line)
			}
		}
		return panel
	})
}
