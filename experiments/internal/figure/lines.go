package figure

import (
	"cmp"
	"errors"
	"iter"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
)

// Render draws the figure. It leaves the figure's slices as they are.
func (l Lines) Render() (Files, error) {
	d, err := l.draw()
	if err != nil {
		return Files{}, err
	}
	return d.files()
}

func (l Lines) draw() (*drawing, error) {
	if len(l.Panels) == 0 {
		return nil, errors.New("the figure has no panels")
	}
	l.Panels = inOrder(l.Panels)
	yAxis := l.yAxis()
	p := page{
		title: l.Title, note: l.Note, yLabel: l.YLabel,
		legend:  l.legend(yAxis),
		columns: columnsFor(len(l.Panels), l.Width),
		aspect:  0.8,
		// The finest ticks have the longest labels.
		yTickWidth: tickSize.widest(labelsOf(yAxis.yTicks(1000))),
	}
	if p.columns == 1 {
		p.aspect = 0.62
	}
	xAxes := make([]axis, len(l.Panels))
	for i, panel := range l.Panels {
		p.panelTitles, p.xLabels = append(p.panelTitles, panel.Title), append(p.xLabels, panel.XLabel)
		if same := slices.IndexFunc(l.Panels, func(q Panel) bool { return sameX(panel, q) }); same < i {
			xAxes[i] = xAxes[same]
		} else {
			xAxes[i] = l.xAxis(panel)
		}
	}

	return fitPage(l.Width, l.Height, usualWidth(p.columns), func(width, height vg.Length) *drawing {
		strips := make([]strip, len(l.Panels))
		p.strip = 0
		if l.Sweep {
			for i, panel := range l.Panels {
				strips[i] = newStrip(panel, xAxes[i], p.panelWidth(width))
				p.strip = max(p.strip, strips[i].height)
			}
		}
		d := p.layOut(width, height)
		if d == nil {
			return nil
		}
		for i, panel := range l.Panels {
			f := frame{d.panels[i], xAxes[i], yAxis}
			xTicks, yTicks := f.x.xTicks(f.Size().X), f.y.yTicks(f.Size().Y)
			strips[i].draw(d, f.Rectangle)
			f.drawGrid(d, xTicks, yTicks)
			f.drawAxes(d, xTicks, yTicks, i%p.columns == 0)
			l.drawCurves(d, f, panel.Series)
		}
		return d
	})
}

// inOrder copies the panels, with each curve's points in order of X, and
// without those that have no place on any axis.
func inOrder(panels []Panel) []Panel {
	panels = slices.Clone(panels)
	for i := range panels {
		panels[i].Series = slices.Clone(panels[i].Series)
		for j := range panels[i].Series {
			s := &panels[i].Series[j]
			s.Points = slices.Clone(s.Points)
			// Where none is alive, a curve over cost has no X. Its breakdown
			// stays with it, just after the point before.
			for k := 1; k < len(s.Points); k++ {
				if p := &s.Points[k]; !finite(p.X) && !p.alive() {
					p.X = s.Points[k-1].X
				}
			}
			s.Points = slices.DeleteFunc(s.Points, func(p Point) bool { return !finite(p.X) })
			slices.SortStableFunc(s.Points, func(a, b Point) int { return cmp.Compare(a.X, b.X) })
		}
	}
	return panels
}

func (l Lines) allSeries() iter.Seq[Series] {
	return func(yield func(Series) bool) {
		for _, panel := range l.Panels {
			for _, series := range panel.Series {
				if !yield(series) {
					return
				}
			}
		}
	}
}

func (p Point) alive() bool { return !math.IsNaN(p.Y) }

func (p Point) broken() bool { return p.Broken }

func (p Point) hasInterval() bool { return p.alive() && p.Low < p.High }

// legend returns an entry for each curve, and for each kind of mark in use.
func (l Lines) legend(y axis) legend {
	var predicted, crossed, faint, dead, beyond bool
	for s := range l.allSeries() {
		predicted = predicted || s.Predicted
		beyond = beyond || len(l.beyond(s, y)) > 0
		if !s.Predicted {
			crossed = crossed || len(l.crossed(s)) > 0
			faint = faint || slices.ContainsFunc(s.Points, func(p Point) bool { return p.Broken && p.alive() })
			dead = dead || l.Sweep && slices.ContainsFunc(s.Points, func(p Point) bool { return !p.alive() })
		}
	}
	if l.Amplitudes {
		return legend{} // each panel has one signal, which its title names
	}
	key := legend{curves: l.curveEntries()}
	if predicted {
		key.marks = append(key.marks, entry{"state evolution", func(d *drawing, at vg.Point) { neutral.drawHollowMarkers(d, at) }})
	}
	if crossed {
		label := "first breakdown"
		if l.Sweep {
			label = someBroke
		} else if faint {
			label += " (faint after it: mean of the survivors)"
		}
		key.marks = append(key.marks, entry{label, func(d *drawing, at vg.Point) { neutral.drawCrosses(d, at) }})
	}
	if dead {
		key.marks = append(key.marks, entry{allBroke, func(d *drawing, at vg.Point) {
			d.fill(deadShade, swatch(at))
			neutral.drawMarkers(d, at)
		}})
	}
	if beyond {
		key.marks = append(key.marks, entry{"off the scale", func(d *drawing, at vg.Point) { neutral.drawArrow(d, at.Add(pt(0, arrowLength/2.0)), true) }})
	}
	return key
}

const (
	someBroke = "some realizations broke down"
	allBroke  = "all broke down"
)

// curveEntries names each curve once, in order of style. A prediction is
// named only if it has no measured curve.
func (l Lines) curveEntries() []entry {
	var curves []Series
	for _, predicted := range []bool{false, true} {
		for s := range l.allSeries() {
			if s.Predicted != predicted {
				continue
			}
			i := slices.IndexFunc(curves, func(c Series) bool { return c.Style == s.Style && (predicted || c.Label == s.Label) })
			if i < 0 {
				i, curves = len(curves), append(curves, Series{Label: s.Label, Style: s.Style, Predicted: predicted})
			}
			if curves[i].Predicted == predicted {
				curves[i].Points = append(curves[i].Points, s.Points...)
			}
		}
	}
	slices.SortStableFunc(curves, func(a, b Series) int { return cmp.Compare(a.Style, b.Style) })

	var entries []entry
	for _, c := range curves {
		label, look := plain(c.Label), styleOf(c.Style)
		switch {
		case label == "":
			continue
		case slices.ContainsFunc(c.Points, Point.alive):
		case !slices.ContainsFunc(c.Points, Point.broken):
			label += " (no data)"
		case l.Sweep:
			label += " (always broke down)"
		default:
			label += " (broke down at once)"
		}
		entries = append(entries, entry{label, func(d *drawing, at vg.Point) {
			if c.Predicted {
				look.drawHollowMarkers(d, at)
				return
			}
			d.stroke(look.pen(), segment(at.X-sampleWidth/2, at.Y, at.X+sampleWidth/2, at.Y))
			look.drawMarkers(d, at)
		}})
	}
	return entries
}
