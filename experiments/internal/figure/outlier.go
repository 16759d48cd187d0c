package figure

import (
	"cmp"
	"slices"

	"gonum.org/v1/plot/vg"

	"github.com/warmstart/warmstart/experiments/internal/list"
)

// An outlier is a point that has no place within the panel, because it is off
// the y axis or because no realization is alive. It is marked just outside the
// frame, where it can cover no curve.
type outlier struct {
	series  Series
	point   Point
	crossed bool
	below   bool
	// x is measured from the panel's left edge, and distance from the frame.
	x, distance vg.Length
	value       box
	// side is 1 if the value stands to the right of the arrow, and else −1.
	side vg.Length
}

const (
	// markRadius is half the room of a marker, with its arrow or its patch.
	markRadius = 5
	// Outliers that would overlap are stacked, up to so many rows. The rest go without their values.
	outlierRows, outlierPitch = 5, 14
)

// outliers returns those of a panel that has the axes and the width of f.
func (l Lines) outliers(panel Panel, f frame) (all []outlier) {
	for _, s := range panel.Series {
		points := l.offAxis(s, f)
		if l.Sweep && s.hasLine() {
			points = append(points, list.Filter(s.Points, func(p Point) bool { return p.dead() && f.x.contains(p.X) })...)
		}
		for _, p := range points {
			o := outlier{series: s, point: p, below: p.Y < f.y.min, x: f.atX(p.X) - f.Min.X, side: 1}
			if p.alive() {
				o.value = leastSize.line(l.Scale.valueLabel(p.Y))
				o.crossed = slices.ContainsFunc(l.crossed(s, f), func(c Point) bool { return c.X == p.X })
			}
			if o.x+markRadius+o.value.width > f.Size().X+markRadius {
				o.side = -1
			}
			all = append(all, o)
		}
	}
	slices.SortStableFunc(all, func(a, b outlier) int { return cmp.Compare(a.x, b.x) })
	taken := map[bool][]vg.Length{true: make([]vg.Length, outlierRows), false: make([]vg.Length, outlierRows)} // where each row ends
	for i, o := range all {
		near, far := o.x-o.side*markRadius, o.x+o.side*(markRadius+o.value.width)
		if row := slices.IndexFunc(taken[o.below], func(end vg.Length) bool { return end == 0 || end <= min(near, far) }); row >= 0 {
			all[i].distance, taken[o.below][row] = times(row, outlierPitch), max(near, far)
		} else {
			all[i].value = box{}
		}
	}
	return all
}

// offAxis returns the points off the y axis that get an arrow: in a sweep all of
// them, and otherwise the one with the cross, or else the last if it is off the axis.
func (l Lines) offAxis(s Series, f frame) []Point {
	offScale := func(p Point) bool { return !f.y.contains(p.Y) }
	shown := list.Filter(s.Points, func(p Point) bool { return p.alive() && f.x.contains(p.X) })
	if l.Sweep || s.Kind == Published || len(shown) == 0 {
		return list.Filter(shown, offScale)
	} else if crossed := list.Filter(l.crossed(s, f), offScale); len(crossed) > 0 || slices.ContainsFunc(shown, Point.broken) {
		return crossed
	}
	return list.Filter(shown[len(shown)-1:], offScale)
}

// outlierRoom returns the room that the outliers take on one side of the frame.
func outlierRoom(outliers []outlier, below bool) (room vg.Length) {
	for _, o := range outliers {
		if o.below == below {
			room = max(room, o.distance+outlierPitch)
		}
	}
	return room
}

func (o outlier) draw(d *Drawing, panel vg.Rectangle) {
	edge, outward := panel.Min.Y, vg.Length(-1)
	if o.below {
		edge, outward = panel.Max.Y, 1
	}
	look, tail := o.series.style(), pt(panel.Min.X+o.x, edge+outward*o.distance)
	middle := tail.Add(pt(0, outward*outlierPitch/2))
	if o.point.dead() {
		look.drawDead(d, middle)
		return
	}
	look.drawArrow(d, tail, outward)
	if o.crossed {
		look.drawCrosses(d, tail)
	}
	o.series.drawMarkers(d, tail)
	d.write(o.value, pt((1-o.side)/2, 0.5), middle.Add(pt(o.side*markRadius, 0)))
}
