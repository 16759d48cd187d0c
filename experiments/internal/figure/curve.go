package figure

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"

	"github.com/warmstart/warmstart/experiments/internal/list"
)

// drawCurves draws a panel's curves layer by layer, so that no curve's band or
// line hides another's marks.
func (l Lines) drawCurves(d *Drawing, f frame, all []Series) {
	lines := list.Filter(all, Series.hasLine)
	// Where curves coincide, the lower one shows through the gaps of the upper.
	slices.SortStableFunc(lines, func(a, b Series) int {
		return cmp.Compare(gapShare(a.style().dashes), gapShare(b.style().dashes))
	})
	for _, s := range lines {
		s.style().drawBand(d, f, s.Points)
	}
	for _, s := range lines {
		l.drawLine(d, f, s)
	}
	for _, s := range all {
		s.drawMarkers(d, l.markerPlaces(f, s)...)
	}
	for _, s := range lines {
		// A small marker on the cross says whose it is without colour.
		look, places := s.style(), f.visible(l.crossed(s, f))
		look.drawCrosses(d, places...)
		d.fill(look.color, stamp(look.marker, 0.7, places)...)
	}
}

func gapShare(dashes []vg.Length) vg.Length {
	var gaps, total vg.Length
	for i, dash := range dashes {
		gaps, total = gaps+times(i%2, dash), total+dash
	}
	return gaps / max(total, 1)
}

// crossed returns the points that get a cross: in a sweep every broken one,
// and otherwise the last before the first breakdown, or else the first after.
func (l Lines) crossed(s Series, f frame) []Point {
	points := list.Filter(s.Points, Point.partlyBroken)
	if !l.Sweep && slices.ContainsFunc(s.Points, Point.broken) {
		before := len(list.Filter(s.Points, Point.complete))
		points = list.Filter(s.Points, Point.alive)[max(0, before-1):]
		points = points[:min(1, len(points))]
	}
	return list.Filter(points, func(p Point) bool { return s.hasLine() && f.x.contains(p.X) })
}

// stretches splits points into the unbroken stretches of those that pass the test. Named
// values have no order, so each stands alone.
func (f frame) stretches(points []Point, keep func(Point) bool) [][]Point {
	if f.x.categorical {
		return slices.Collect(slices.Chunk(list.Filter(points, keep), 1))
	}
	return list.Filter(list.Stretches(points, keep), func(stretch []Point) bool { return keep(stretch[0]) })
}

// split cuts a line into the parts that join good points, and the other parts.
func split(line []Point, good func(Point) bool) (goodParts, others [][]Point) {
	joinsGood := func(i int) bool { return good(line[i]) && good(line[i+1]) }
	for start, end := 0, 1; end < len(line); end++ {
		switch {
		case end+1 < len(line) && joinsGood(end) == joinsGood(start):
		case joinsGood(start):
			goodParts, start = append(goodParts, line[start:end+1]), end
		default:
			others, start = append(others, line[start:end+1]), end
		}
	}
	return goodParts, others
}

// drawLine joins the points, faintly where either end is broken.
func (l Lines) drawLine(d *Drawing, f frame, s Series) {
	for _, stretch := range f.stretches(s.Points, Point.alive) {
		complete, faint := split(stretch, func(p Point) bool { return !p.Broken })
		d.stroke(s.style().faintPen(), f.polylines(faint)...)
		d.stroke(s.style().pen(), f.polylines(complete)...)
	}
}

// markerPlaces returns every point of a sweep. Other curves get a few markers,
// or none if they are bounds, and one on each point that no line reaches.
func (l Lines) markerPlaces(f frame, s Series) []vg.Point {
	switch {
	case s.Kind == Predicted:
		return spaced(f.visible(s.Points), 9)
	case l.Sweep && s.Kind != Bound || s.Kind == Published:
		return spaced(f.visible(s.Points), 2)
	}
	var places []vg.Point
	for _, stretch := range f.stretches(s.Points, Point.alive) {
		if len(stretch) == 1 {
			places = append(places, f.visible(stretch)...)
		}
	}
	if s.Kind == Bound {
		return places
	}
	gap := max(40, f.Size().X/6)
	next := f.Min.X + gap*vg.Length(s.style().phase)
	for _, p := range f.visible(list.Filter(s.Points, Point.complete)) {
		if p.X >= next && !slices.Contains(places, p) {
			places = append(places, p)
			next += gap * vg.Length(1+math.Floor(float64((p.X-next)/gap)))
		}
	}
	return places
}

// polylines returns the parts of the lines that lie within the frame.
func (f frame) polylines(lines [][]Point) [][]vg.Point {
	return f.clip().ClipLinesXY(list.Map(lines, func(stretch []Point) []vg.Point { return thinned(list.Map(stretch, f.place)) })...)
}

// visible returns the places of the points that lie within the frame.
func (f frame) visible(points []Point) []vg.Point {
	return list.Map(list.Filter(points, f.shows), f.place)
}

// spaced drops each place that is closer than gap to the last one kept.
func spaced(places []vg.Point, gap vg.Length) []vg.Point {
	var kept []vg.Point
	for i, p := range places {
		if i > 0 {
			if step := p.Sub(kept[len(kept)-1]); step.Dot(step) < gap*gap {
				continue
			}
		}
		kept = append(kept, p)
	}
	return kept
}

// thinned drops the corners of a line that are too close together to be seen.
func thinned(line []vg.Point) []vg.Point {
	last := len(line) - 1
	return append(spaced(line[:last], curveWidth/2), line[last])
}
