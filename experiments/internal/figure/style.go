package figure

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"

	"github.com/warmstart/warmstart/experiments/internal/list"
)

// A style is the look of one curve.
type style struct {
	color  color.NRGBA
	dashes []vg.Length
	// marker is a polygon around the origin.
	marker []vg.Point
	// phase, in [0, 1), shifts the curve's sparse markers along it, so that
	// curves that coincide each show their own.
	phase float64
}

// The three lists have coprime lengths, so the first 280 styles all differ,
// and any two of the first 35 differ in more than colour.
var (
	// Okabe and Ito's colours for colour-blind readers, with wine for their
	// yellow, which is too pale on white.
	curveColors = []color.NRGBA{
		{0x00, 0x72, 0xb2, 0xff}, {0xd5, 0x5e, 0x00, 0xff}, {0xe6, 0x9f, 0x00, 0xff}, {0x00, 0x9e, 0x73, 0xff},
		{0x22, 0x22, 0x22, 0xff}, {0xcc, 0x79, 0xa7, 0xff}, {0x56, 0xb4, 0xe9, 0xff}, {0x88, 0x22, 0x55, 0xff},
	}
	curveDashes  = [][]vg.Length{nil, {6, 2}, {3, 2}, {7, 1.8, 1.4, 1.8}, {1.4, 1.6}}
	namedDashes  = map[string][]vg.Length{"solid": nil, "dashed": curveDashes[1], "dash-dot": curveDashes[3], "dotted": curveDashes[4]}
	curveMarkers = [][]vg.Point{
		polygon(12, 0, 2.2),       // circle
		polygon(4, 45, 2.75),      // square
		polygon(3, 0, 3),          // triangle
		polygon(4, 0, 2.8),        // diamond
		polygon(3, 180, 3),        // triangle, pointing down
		polygon(10, 0, 3.4, 1.55), // star
		polygon(3, 90, 3),         // triangle, pointing right
	}
)

const (
	curveWidth = 1.2
	faintAlpha = 0.35
	// hollowScale makes a prediction's marker large enough to ring the
	// measured one.
	hollowScale = 1.45
	crossRadius = 4
	crossWidth  = 1.4
	arrowLength = 9
)

// style returns the look of the series' index, with what the series overrides.
func (s Series) style() style {
	i := uint(s.Style)
	look := style{
		color:  curveColors[i%uint(len(curveColors))],
		dashes: curveDashes[i%uint(len(curveDashes))],
		marker: curveMarkers[i%uint(len(curveMarkers))],
		// Multiples of the golden ratio stay well apart, however many there are.
		phase: math.Mod(0.2+float64(i)*(math.Phi-1), 1),
	}
	if s.Color != "" {
		look.color, _ = ParseColor(s.Color)
	}
	if dashes, ok := namedDashes[s.Dash]; ok {
		look.dashes = dashes
	}
	return look
}

// neutralColor stands for that of any curve, in the legend.
const neutralColor = "#555"

var neutral = Series{Color: neutralColor}.style()

// polygon returns n corners around the origin, the first at so many degrees
// clockwise from the top, which take the radii in turn.
func polygon(n int, degrees float64, radii ...vg.Length) []vg.Point {
	points := make([]vg.Point, n)
	for i := range points {
		sin, cos := math.Sincos(2 * math.Pi * (degrees/360 + float64(i)/float64(n)))
		points[i] = pt(vg.Length(sin), vg.Length(-cos)).Scale(radii[i%len(radii)])
	}
	return points
}

// stamp returns a scaled copy of the outline at each place.
func stamp(outline []vg.Point, scale vg.Length, places []vg.Point) [][]vg.Point {
	return list.Map(places, func(place vg.Point) []vg.Point {
		return list.Map(outline, func(p vg.Point) vg.Point { return place.Add(p.Scale(scale)) })
	})
}

func crossStrokes(radius vg.Length, places []vg.Point) [][]vg.Point {
	return append(stamp(segment(-1, -1, 1, 1), radius, places), stamp(segment(-1, 1, 1, -1), radius, places)...)
}

func (s style) pen() pen { return pen{s.color, curveWidth, s.dashes} }

func (s style) faintPen() pen { return pen{withAlpha(s.color, faintAlpha), curveWidth, s.dashes} }

func (s style) drawMarkers(d *Drawing, places ...vg.Point) {
	d.fill(s.color, stamp(s.marker, 1, places)...)
}

// drawMarkers draws a prediction's markers hollow, and published ones in boxes.
func (s Series) drawMarkers(d *Drawing, places ...vg.Point) {
	switch look := s.style(); s.Kind {
	case Published:
		d.outline(pen{color: ink, width: 0.5}, stamp(polygon(4, 45, 4.8), 1, places)...)
		d.fill(look.color, stamp(look.marker, 0.85, places)...)
	case Predicted:
		d.outline(pen{color: look.color, width: 0.7}, stamp(look.marker, hollowScale, places)...)
	default:
		look.drawMarkers(d, places...)
	}
}

// drawCrosses marks breakdowns. A white edge lifts them off the curves.
func (s style) drawCrosses(d *Drawing, places ...vg.Point) {
	d.stroke(pen{color: white, width: 2.6}, crossStrokes(crossRadius+0.4, places)...)
	d.stroke(pen{color: s.color, width: crossWidth}, crossStrokes(crossRadius, places)...)
}

// drawDead marks a curve of which no realization is alive.
func (s style) drawDead(d *Drawing, at vg.Point) {
	d.fill(deadShade, swatch(at))
	s.drawMarkers(d, at)
}

// drawArrow points from tail to a value beyond the axis: down for a direction of 1, and up for −1.
func (s style) drawArrow(d *Drawing, tail vg.Point, direction vg.Length) {
	at := func(x, y vg.Length) vg.Point { return tail.Add(pt(x, direction*y)) }
	tip := at(0, arrowLength)
	d.stroke(pen{color: s.color, width: 1}, []vg.Point{tail, tip}, []vg.Point{at(-2.4, arrowLength-3), tip, at(2.4, arrowLength-3)})
}
