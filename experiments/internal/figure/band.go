package figure

import (
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
)

const (
	bandAlpha = 0.16
	// hatchPitch is the distance between the strokes of an unreliable band.
	hatchPitch = 3.5
)

// drawBand shades the intervals around the points, or hatches them where they
// are unreliable. A point that is joined to no other gets a bar.
func (s style) drawBand(d *Drawing, f frame, points []Point) {
	for _, stretch := range f.stretches(points, Point.hasInterval) {
		if p := stretch[0]; len(stretch) == 1 {
			bar := pen{color: withAlpha(s.color, faintAlpha), width: 2}
			if p.Unreliable {
				bar = pen{withAlpha(s.color, 2*faintAlpha), 4, []vg.Length{0.5, 2}}
			}
			d.stroke(bar, f.clip().ClipLinesXY([]vg.Point{f.at(p.X, p.High), f.at(p.X, p.Low)})...)
			continue
		}
		reliable, unreliable := split(stretch, func(p Point) bool { return !p.Unreliable })
		for _, part := range reliable {
			upper, lower := f.edges(part)
			d.fill(withAlpha(s.color, bandAlpha), f.clip().ClipPolygonXY(append(upper, lower...)))
		}
		for _, part := range unreliable {
			upper, lower := f.edges(part)
			d.stroke(s.hatchPen(), f.clip().ClipLinesXY(append(s.hatching(f, part), upper, lower)...)...)
		}
	}
}

// edges returns a band's upper edge from left to right, and its lower one back.
func (f frame) edges(points []Point) (upper, lower []vg.Point) {
	for _, p := range points {
		upper, lower = append(upper, f.at(p.X, p.High)), append(lower, f.at(p.X, p.Low))
	}
	slices.Reverse(lower)
	return thinned(upper), thinned(lower)
}

// hatching returns upright strokes across a band. Each style has its own phase.
func (s style) hatching(f frame, points []Point) (strokes [][]vg.Point) {
	for i, q := range points[1:] {
		p := points[i]
		left, right := f.atX(p.X), f.atX(q.X)
		first := math.Ceil(float64(max(left, f.Min.X)/hatchPitch) - s.phase)
		for x := hatchPitch * vg.Length(first+s.phase); x < min(right, f.Max.X); x += hatchPitch {
			y := func(from, to float64) vg.Length { return f.atY(from) + (f.atY(to)-f.atY(from))*(x-left)/(right-left) }
			strokes = append(strokes, segment(x, y(p.High, q.High), x, y(p.Low, q.Low)))
		}
	}
	return strokes
}

func (s style) hatchPen() pen { return pen{color: withAlpha(s.color, faintAlpha), width: 0.4} }
