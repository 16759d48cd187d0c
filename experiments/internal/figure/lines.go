package figure

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"

	"github.com/warmstart/warmstart/experiments/internal/list"
)

// Draw lays the figure out. It leaves the figure's slices as they are.
func (l Lines) Draw() *Drawing {
	l = l.arranged()
	xAxes := l.xAxes()
	yAxis := l.yAxis(xAxes)
	p := page{Sheet: l.Sheet, legend: l.legend(xAxes, yAxis), columns: l.columnsFor(len(l.Panels)), aspect: 0.8, yTickWidth: yAxis.labelWidth()}
	if p.columns == 1 {
		p.aspect = 0.62
	}
	for _, panel := range l.Panels {
		p.panelTitles, p.xLabels = append(p.panelTitles, panel.Title), append(p.xLabels, panel.XLabel)
	}
	return l.fit(usualWidth(p.columns), func(width, height vg.Length) *Drawing {
		p.yLabel = p.sideLabel(l.Quantity, width, height)
		length := max(minPanelWidth, p.panelWidth(width))
		outliers := make([][]outlier, len(l.Panels))
		var below, labelHeight vg.Length
		for i, panel := range l.Panels {
			outliers[i] = l.outliers(panel, frame{rect(0, 0, length, 0), xAxes[i], yAxis})
			below, labelHeight = max(below, depth(outliers[i], true)), max(labelHeight, xAxes[i].labelHeight(length))
		}
		p.above, p.xTickHeight = depth(slices.Concat(outliers...), false), below+labelHeight
		d := p.layOut(width, height)
		if d == nil {
			return nil
		}
		for i, panel := range l.Panels {
			f := frame{d.panels[i], xAxes[i], yAxis}
			f.drawAxes(d, i%p.columns == 0, true, below)
			l.drawCurves(d, f, panel.Series)
			for _, o := range outliers[i] {
				o.draw(d, f.Rectangle)
			}
		}
		if p.inCorner() && d.legend.Size().Y == 0 {
			p.legend.drawInCorner(d, d.panels[0], l.Legend)
		}
		return d
	})
}

// arranged returns a copy that is ready to be drawn.
func (l Lines) arranged() Lines {
	l.Panels = slices.Clone(l.Panels)
	l.Sweep = l.Sweep || slices.ContainsFunc(l.Panels, func(p Panel) bool { return len(p.Categories) > 0 })
	for i, panel := range l.Panels {
		l.Panels[i].Series = slices.Clone(panel.Series)
		for j, s := range panel.Series {
			l.Panels[i].Series[j].Points = l.arrangedPoints(s.Points, panel.offset(s))
		}
	}
	return l
}

// offset sets the curves side by side within a category, so that none hides another.
func (p Panel) offset(s Series) float64 {
	if len(p.Categories) == 0 {
		return 0
	}
	styles := list.Distinct(list.Map(p.Series, func(other Series) int { return other.Style }))
	slices.Sort(styles)
	n := float64(len(styles))
	return (float64(slices.Index(styles, s.Style)) - (n-1)/2) * min(0.15, 0.7/n)
}

// arrangedPoints returns the points in order of X, without those that have no
// place on any axis. Along a run, all are broken that follow a broken one.
func (l Lines) arrangedPoints(given []Point, offset float64) (points []Point) {
	for _, p := range given {
		if p.X += offset; !finite(p.X) && !p.alive() && len(points) > 0 {
			// Where none is alive, a curve over cost has no X. Its breakdown
			// stays with it, just after the point before.
			p.X = points[len(points)-1].X
		}
		if l.Scale == Share || l.Scale == Rate {
			p.Low, p.High = max(p.Low, 0), min(p.High, 1)
		}
		if finite(p.X) {
			points = append(points, p)
		}
	}
	slices.SortStableFunc(points, func(a, b Point) int { return cmp.Compare(a.X, b.X) })
	for i := 1; i < len(points) && !l.Sweep; i++ {
		points[i].Broken = points[i].Broken || points[i-1].Broken
	}
	return points
}

func allSeries(panels []Panel) (all []Series) {
	for _, panel := range panels {
		all = append(all, panel.Series...)
	}
	return all
}

func (s Series) measured() bool { return !s.Predicted && !s.Published }

func (p Point) alive() bool  { return !math.IsNaN(p.Y) }
func (p Point) broken() bool { return p.Broken }

// sound says whether the point stands for all realizations.
func (p Point) sound() bool       { return p.alive() && !p.Broken }
func (p Point) hasInterval() bool { return p.sound() && p.Low < p.High }
