package figure

import (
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
	// places are measured from the panel's top left corner.
	places []vg.Point
}

// stripPitch is the distance between the markers of one sweep point.
const stripPitch = 6.5

// newStrip arranges the markers of each sweep point in rows, as wide as the
// neighbouring points allow.
func newStrip(panel Panel, x axis, width vg.Length) strip {
	room := min(width, 4*stripPitch)
	for i := 1; i < len(x.swept); i++ {
		room = min(room, width*(x.fraction(x.swept[i])-x.fraction(x.swept[i-1]))-stripPitch/2)
	}
	perRow := max(1, int(room/stripPitch))

	dead := func(s Series, p Point) bool { return !s.Predicted && !p.alive() }
	count, placed := map[float64]int{}, map[float64]int{}
	for _, s := range panel.Series {
		for _, p := range s.Points {
			if dead(s, p) {
				count[p.X]++
			}
		}
	}
	var result strip
	for _, s := range panel.Series {
		mark := stripMark{style: styleOf(s.Style)}
		for _, p := range s.Points {
			if !dead(s, p) {
				continue
			}
			row, column := placed[p.X]/perRow, placed[p.X]%perRow
			placed[p.X]++
			length := times(min(perRow, count[p.X]), stripPitch)
			left := max(0, min(width-length, width*x.fraction(p.X)-length/2))
			bottom := times(row, stripPitch) + 1
			mark.places = append(mark.places, pt(left+times(column, stripPitch)+stripPitch/2, -bottom-stripPitch/2))
			result.height = max(result.height, bottom+stripPitch+1)
		}
		result.marks = append(result.marks, mark)
	}
	return result
}

func (s strip) draw(d *drawing, panel vg.Rectangle) {
	if s.height == 0 {
		return
	}
	d.fill(deadShade, corners(rect(panel.Min.X, panel.Min.Y-s.height, panel.Max.X, panel.Min.Y)))
	for _, mark := range s.marks {
		mark.style.drawMarkers(d, stamp(mark.places, 1, []vg.Point{panel.Min})[0]...)
	}
}
