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
	outliers := make([][]outlier, len(l.Panels))
	var below vg.Length
	d := p.fit(usualWidth(p.columns), l.Quantity, func(width, _ vg.Length) {
		length, labelHeight := max(minPanelWidth, p.panelWidth(width)), vg.Length(0)
		for i, panel := range l.Panels {
			outliers[i] = l.outliers(panel, frame{rect(0, 0, length, 0), xAxes[i], yAxis})
			labelHeight = max(labelHeight, xAxes[i].labelHeight(length))
		}
		p.above, below = outlierRoom(slices.Concat(outliers...), false), outlierRoom(slices.Concat(outliers...), true)
		p.xTickHeight = below + labelHeight
	})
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
		if p.X += offset; !finite(p.X) && p.dead() && len(points) > 0 {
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

func allSeries(panels []Panel) []Series {
	return slices.Concat(list.Map(panels, func(p Panel) []Series { return p.Series })...)
}

func (s Series) hasLine() bool { return s.Kind != Predicted && s.Kind != Published }

func (p Point) dead() bool   { return math.IsNaN(p.Y) }
func (p Point) alive() bool  { return !p.dead() }
func (p Point) broken() bool { return p.Broken }

// A point that is alive stands for all realizations, or for the survivors alone.
func (p Point) complete() bool     { return p.alive() && !p.Broken }
func (p Point) partlyBroken() bool { return p.alive() && p.Broken }

func (p Point) hasInterval() bool { return p.complete() && p.Low < p.High }
