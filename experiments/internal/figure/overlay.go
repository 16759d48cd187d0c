package figure

import (
	"math"
	"slices"
)

// drawOverlay draws a curve over a map whose columns and rows have the sorted values xs and ys.
func drawOverlay(d *Drawing, f frame, s Series, xs, ys []float64) {
	for _, stretch := range f.stretches(s.Points, func(p Point) bool { return finite(p.X) && finite(p.Y) }) {
		line := []Point{{X: amongCells(xs, stretch[0].X), Y: amongCells(ys, stretch[0].Y)}}
		for i, q := range stretch[1:] {
			// The values need not be evenly spaced, so a straight line bends at each.
			p := stretch[i]
			for _, t := range slices.Sorted(slices.Values(slices.Concat(crossings(xs, p.X, q.X), crossings(ys, p.Y, q.Y), []float64{1}))) {
				line = append(line, Point{X: amongCells(xs, (1-t)*p.X+t*q.X), Y: amongCells(ys, (1-t)*p.Y+t*q.Y)})
			}
		}
		if len(stretch) == 1 {
			d.outline(casing, stamp(s.style().marker, 1, f.visible(line))...)
			s.style().drawMarkers(d, f.visible(line)...)
		}
		d.stroke(casing, f.polylines([][]Point{line})...)
		d.stroke(s.style().pen(), f.polylines([][]Point{line})...)
	}
}

// crossings returns the shares of the way from a to b at which it passes one of the values.
func crossings(values []float64, a, b float64) (shares []float64) {
	for _, v := range values {
		if t := (v - a) / (b - a); t > 0 && t < 1 {
			shares = append(shares, t)
		}
	}
	return shares
}

// amongCells returns k for the k-th of the sorted values, and is linear between
// them and beyond their ends.
func amongCells(values []float64, v float64) float64 {
	k, found := slices.BinarySearch(values, v)
	if found {
		return float64(k)
	}
	if k = max(1, min(k, len(values)-1)); k == len(values) || !separated(values[k-1], values[k]) {
		return math.Copysign(math.Inf(1), v-values[k-1])
	}
	return float64(k) + (v-values[k])/(values[k]-values[k-1])
}

// casing lies under a line, so that it shows on any colour.
var casing = pen{color: white, width: curveWidth + 1.6}
