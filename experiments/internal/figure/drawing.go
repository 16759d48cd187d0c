package figure

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot/vg"
)

var (
	white     = color.NRGBA{0xff, 0xff, 0xff, 0xff}
	ink       = color.NRGBA{0x1a, 0x1a, 0x1a, 0xff}
	softInk   = color.NRGBA{0x55, 0x55, 0x55, 0xff}
	gridInk   = color.NRGBA{0xe6, 0xe6, 0xe6, 0xff}
	deadShade = color.NRGBA{0xdd, 0xdd, 0xdd, 0xff}
)

func withAlpha(c color.NRGBA, alpha float64) color.NRGBA {
	c.A = uint8(alpha * 0xff)
	return c
}

// A Drawing is a figure that has been laid out, ready for any format. Its unit
// is the point, and y runs down from the top left corner.
type Drawing struct {
	width, height vg.Length
	// scale takes the drawing to the size of the page.
	scale  vg.Length
	shapes []shape
	// texts lie above all shapes.
	texts []text
	// panels and legend record where the layout put those parts.
	panels []vg.Rectangle
	legend vg.Rectangle
}

// A pen strokes lines. With no width, it fills them instead.
type pen struct {
	color  color.NRGBA
	width  vg.Length
	dashes []vg.Length
}

// A shape is some polylines, all drawn with one pen.
type shape struct {
	pen
	lines  [][]vg.Point
	closed bool
}

func (d *Drawing) add(s shape) {
	if s.lines = slices.DeleteFunc(s.lines, func(line []vg.Point) bool { return len(line) < 2 }); len(s.lines) > 0 {
		d.shapes = append(d.shapes, s)
	}
}

func (d *Drawing) stroke(p pen, lines ...[]vg.Point) {
	d.add(shape{pen: p, lines: lines})
}

func (d *Drawing) outline(p pen, polygons ...[]vg.Point) {
	d.add(shape{pen: p, lines: polygons, closed: true})
}

func (d *Drawing) fill(c color.NRGBA, polygons ...[]vg.Point) {
	d.outline(pen{color: c}, polygons...)
}

// onWhite returns the shapes over a background, for a canvas that has none.
func (d *Drawing) onWhite() []shape {
	return append([]shape{{pen{color: white}, [][]vg.Point{corners(rect(0, 0, d.width, d.height))}, true}}, d.shapes...)
}

func pt(x, y vg.Length) vg.Point { return vg.Point{X: x, Y: y} }

func segment(x0, y0, x1, y1 vg.Length) []vg.Point {
	return []vg.Point{pt(x0, y0), pt(x1, y1)}
}

func rect(left, top, right, bottom vg.Length) vg.Rectangle {
	return vg.Rectangle{Min: pt(left, top), Max: pt(right, bottom)}
}

func corners(r vg.Rectangle) []vg.Point {
	return []vg.Point{r.Min, pt(r.Max.X, r.Min.Y), r.Max, pt(r.Min.X, r.Max.Y)}
}

// times returns n·l.
func times(n int, l vg.Length) vg.Length { return vg.Length(n) * l }
