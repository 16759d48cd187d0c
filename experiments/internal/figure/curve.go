package figure

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// drawCurves draws a panel's curves layer by layer, so that no curve's band or
// line hides another's marks.
func (l Lines) drawCurves(d *drawing, f frame, all []Series) {
	measured := slices.DeleteFunc(slices.Clone(all), func(s Series) bool { return s.Predicted })
	// Where curves coincide, the lower one shows through the gaps of the upper.
	slices.SortStableFunc(measured, func(a, b Series) int {
		return cmp.Compare(gapShare(styleOf(a.Style).dashes), gapShare(styleOf(b.Style).dashes))
	})
	for _, s := range measured {
		l.drawBand(d, f, s)
	}
	for _, s := range measured {
		l.drawLine(d, f, s)
	}
	for _, s := range all {
		look := styleOf(s.Style)
		var tails []vg.Point
		for _, p := range l.beyond(s, f.y) {
			tail := f.within(p)
			look.drawArrow(d, tail, p.Y > f.y.max)
			tails = append(tails, tail)
		}
		if s.Predicted {
			look.drawHollowMarkers(d, append(tails, spaced(f.visible(s.Points), 9)...)...)
		} else {
			look.drawMarkers(d, append(tails, l.markerPlaces(f, s)...)...)
		}
	}
	for _, s := range measured {
		var places []vg.Point
		for _, p := range l.crossed(s) {
			places = append(places, f.within(p))
		}
		// A small marker on the cross says whose it is without colour.
		look := styleOf(s.Style)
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

// sound returns the points that stand for all realizations: in a sweep, a
// broken point is kept as a gap.
func (l Lines) sound(s Series) []Point {
	if !l.Sweep {
		if first := slices.IndexFunc(s.Points, Point.broken); first >= 0 {
			return s.Points[:first]
		}
		return s.Points
	}
	points := slices.Clone(s.Points)
	for i, p := range points {
		if p.Broken {
			points[i].Y = math.NaN()
		}
	}
	return points
}

// crossed returns the points that get a cross: in a sweep every broken one,
// and otherwise the last before the first breakdown, or else the first after.
func (l Lines) crossed(s Series) []Point {
	if l.Sweep {
		return slices.DeleteFunc(slices.Clone(s.Points), func(p Point) bool { return !p.Broken || !p.alive() })
	}
	sound := l.sound(s)
	if len(sound) == len(s.Points) {
		return nil
	}
	for _, p := range slices.Backward(sound) {
		if p.alive() {
			return []Point{p}
		}
	}
	if first := slices.IndexFunc(s.Points, Point.alive); first >= 0 {
		return []Point{s.Points[first]}
	}
	return nil
}

// beyond returns the points off the y axis that get an arrow: in a sweep all of
// them, and otherwise the one with the cross, or the first of a curve that
// would not be seen at all.
func (l Lines) beyond(s Series, y axis) []Point {
	offScale := func(points []Point) []Point {
		return slices.DeleteFunc(slices.Clone(points), func(p Point) bool { return !p.alive() || y.contains(p.Y) })
	}
	off := offScale(s.Points)
	if l.Sweep || len(off) == 0 {
		return off
	}
	if slices.ContainsFunc(s.Points, func(p Point) bool { return y.contains(p.Y) }) {
		return offScale(l.crossed(s))
	}
	return append(off[:1], l.crossed(s)...)
}

// stretches splits points into the unbroken runs of those that pass the test.
func stretches(points []Point, keep func(Point) bool) [][]Point {
	var runs [][]Point
	start := 0
	for end := 0; end <= len(points); end++ {
		if end == len(points) || !keep(points[end]) {
			if end > start {
				runs = append(runs, points[start:end])
			}
			start = end + 1
		}
	}
	return runs
}

func (l Lines) drawBand(d *drawing, f frame, s Series) {
	look, clip := styleOf(s.Style), draw.Canvas{Rectangle: f.Rectangle}
	for _, run := range stretches(l.sound(s), Point.hasInterval) {
		var upper, lower []vg.Point
		for _, p := range run {
			upper, lower = append(upper, f.at(p.X, p.High)), append(lower, f.at(p.X, p.Low))
		}
		if len(run) == 1 {
			// A band needs two points, so a lone one gets a bar.
			d.stroke(pen{color: withAlpha(look.color, faintAlpha), width: 2}, clip.ClipLinesY(append(upper, lower...))...)
			continue
		}
		slices.Reverse(lower)
		d.fill(withAlpha(look.color, bandAlpha), clip.ClipPolygonY(append(thinned(upper), thinned(lower)...)))
	}
}

// drawLine joins the points, faintly where either end is broken.
func (l Lines) drawLine(d *drawing, f frame, s Series) {
	look, sound := styleOf(s.Style), l.sound(s)
	isSound := func(i int) bool { return i < len(sound) && sound[i].alive() }
	var faint [][]Point
	start := 0
	for end := 1; end <= len(s.Points); end++ {
		if end == len(s.Points) || isSound(end-1) && isSound(end) {
			faint, start = append(faint, stretches(s.Points[start:end], Point.alive)...), end
		}
	}
	d.stroke(look.faintPen(), f.polylines(faint)...)
	d.stroke(look.pen(), f.polylines(stretches(sound, Point.alive))...)
}

// markerPlaces returns every point of a sweep. Other curves get a few markers,
// and one on each point that no line reaches.
func (l Lines) markerPlaces(f frame, s Series) []vg.Point {
	if l.Amplitudes {
		return nil // they would pass for features of the signal
	}
	if l.Sweep {
		return spaced(f.visible(s.Points), 2)
	}
	var places []vg.Point
	for _, run := range stretches(s.Points, Point.alive) {
		if len(run) == 1 {
			places = append(places, f.visible(run)...)
		}
	}
	gap := max(40, f.Size().X/6)
	next := f.Min.X + gap*vg.Length(styleOf(s.Style).phase)
	for _, p := range f.visible(l.sound(s)) {
		if p.X >= next && !slices.Contains(places, p) {
			places = append(places, p)
			next += gap * vg.Length(1+math.Floor(float64((p.X-next)/gap)))
		}
	}
	return places
}

// polylines returns the parts of the runs that lie within the frame.
func (f frame) polylines(runs [][]Point) [][]vg.Point {
	var lines [][]vg.Point
	for _, run := range runs {
		if len(run) < 2 {
			continue
		}
		line := make([]vg.Point, len(run))
		for i, p := range run {
			line[i] = f.at(p.X, p.Y)
		}
		lines = append(lines, thinned(line))
	}
	clip := draw.Canvas{Rectangle: f.Rectangle}
	return clip.ClipLinesY(lines...)
}

// visible returns the places of the points that lie within the frame.
func (f frame) visible(points []Point) []vg.Point {
	var places []vg.Point
	for _, p := range points {
		if f.y.contains(p.Y) {
			places = append(places, f.at(p.X, p.Y))
		}
	}
	return places
}

// within returns the point's place or, if that is beyond the frame, the tail
// of an arrow that reaches the frame's edge.
func (f frame) within(p Point) vg.Point {
	switch {
	case p.Y > f.y.max:
		return pt(f.atX(p.X), f.Min.Y+arrowLength+1)
	case p.Y < f.y.min:
		return pt(f.atX(p.X), f.Max.Y-arrowLength-1)
	default:
		return f.at(p.X, p.Y)
	}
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
