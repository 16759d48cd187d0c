package figure

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
)

// A strip lies along the top edge of a sweep's panel. It holds the marker of
// each curve at each point where none of its realizations is alive.
type strip struct {
	height vg.Length
	marks  []stripMark
}

type stripMark struct {
	style style
	// place is measured from the panel's top left corner.
	place vg.Point
}

// stripPitch is the distance between the markers of one sweep point.
const stripPitch = 6.5

// newStrip arranges the markers of each sweep point in rows, as wide as the
// neighbouring points allow.
func newStrip(panel Panel, x axis, width vg.Length) (result strip) {
	room := min(width/vg.Length(max(1, len(x.names))), 4*stripPitch)
	for i := 1; i < len(x.swept); i++ {
		room = min(room, width*(x.fraction(x.swept[i])-x.fraction(x.swept[i-1]))-stripPitch/2)
	}
	perRow := max(1, int(room/stripPitch))

	dead := map[float64][]style{}
	for _, s := range panel.Series {
		for _, p := range s.Points {
			if x.names != nil {
				p.X = math.Round(p.X)
			}
			if s.measured() && !p.alive() && x.contains(p.X) {
				dead[p.X] = append(dead[p.X], s.style())
			}
		}
	}
	for _, value := range slices.Sorted(maps.Keys(dead)) {
		length := times(min(perRow, len(dead[value])), stripPitch)
		left := max(0, min(width-length, width*x.fraction(value)-length/2))
		for i, look := range dead[value] {
			bottom := times(i/perRow, stripPitch) + 1
			result.marks = append(result.marks, stripMark{look, pt(left+times(i%perRow, stripPitch)+stripPitch/2, -bottom-stripPitch/2)})
			result.height = max(result.height, bottom+stripPitch+1)
		}
	}
	return result
}

func (s strip) draw(d *drawing, panel vg.Rectangle) {
	if s.height > 0 {
		d.fill(deadShade, corners(rect(panel.Min.X, panel.Min.Y-s.height, panel.Max.X, panel.Min.Y)))
	}
	for _, mark := range s.marks {
		mark.style.drawMarkers(d, panel.Min.Add(mark.place))
	}
}
