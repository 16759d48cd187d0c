package figure

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot/palette/moreland"
	"gonum.org/v1/plot/vg"
)

const (
	colorLevels = 128
	barWidth    = 10
	// barTip is the length of the point that shows values beyond the bar's end.
	barTip = 7
)

// A colorBar maps values to colours whose lightness changes evenly. Dark is good.
type colorBar struct {
	axis
	colors []color.Color
	label  box
	// under and over say whether any value lies beyond each end.
	under, over bool
}

// viridis blends five colours of that map, by Nathaniel Smith and Stéfan van der Walt.
// It could fail only if their lightness did not rise.
var viridis, _ = moreland.NewLuminance([]color.Color{
	color.NRGBA{0x44, 0x01, 0x54, 0xff}, color.NRGBA{0x3b, 0x52, 0x8b, 0xff}, color.NRGBA{0x21, 0x91, 0x8c, 0xff},
	color.NRGBA{0x5e, 0xc9, 0x62, 0xff}, color.NRGBA{0xfd, 0xe7, 0x25, 0xff},
})

// newColorBar returns a bar for the values, on which one that blew up has no say.
func newColorBar(values []float64, scale Scale, limits Range) colorBar {
	// Cells are independent, so each is a curve of its own.
	bar := colorBar{axis: scale.axis(slices.Collect(slices.Chunk(values, 1))).limited(limits), colors: viridis.Palette(colorLevels).Colors()}
	if scale == GainDB || scale == Share {
		slices.Reverse(bar.colors)
	}
	for _, v := range values {
		bar.under, bar.over = bar.under || bar.fraction(v) < 0, bar.over || bar.fraction(v) > 1
	}
	return bar
}

// color returns the colour of a cell.
func (b colorBar) color(c Point) color.NRGBA {
	if c.dead() {
		return deadShade
	}
	return nrgba(b.colors[max(0, min(colorLevels-1, int(b.fraction(c.Y)*colorLevels)))])
}

// width returns the room that the bar takes, with its labels.
func (b colorBar) width() vg.Length {
	return barWidth + tickGap + b.labelWidth() + 3 + b.label.height()
}

// draw builds the bar from rectangles: gonum/plot's own leaves a PDF blank.
func (b colorBar) draw(d *Drawing, left, top, bottom vg.Length) {
	right := left + barWidth
	d.writeUpward(b.label.shrunkTo(bottom-top+2*margin), bottomMiddle, pt(left+b.width(), (top+bottom)/2))
	upperTip, lowerTip := pt(left+barWidth/2, top), pt(left+barWidth/2, bottom)
	if b.over {
		top += barTip
	}
	if b.under {
		bottom -= barTip
	}
	border := []vg.Point{pt(left, top), upperTip, pt(right, top), pt(right, bottom), lowerTip, pt(left, bottom)}
	d.fill(nrgba(b.colors[0]), border)
	step := (bottom - top) / colorLevels
	for i, c := range b.colors {
		// Each step reaches under the next ones, so that no seam shows. A rate of 0
		// keeps one colour over half of its gap.
		if y := bottom - times(i, step); b.zero == 0 || float64(i) > colorLevels*zeroGap/2 {
			d.fill(nrgba(c), corners(rect(left, max(top, y-step-1), right, y)))
		}
	}
	d.fill(nrgba(b.colors[colorLevels-1]), []vg.Point{pt(left, top+step), border[0], upperTip, border[2], pt(right, top+step)})
	d.outline(framePen, border)
	for _, t := range b.yTicks(bottom - top) {
		if y := bottom - b.fraction(t.value)*(bottom-top); t.label != "" {
			d.stroke(framePen, segment(right, y, right+tickLength, y))
			d.write(t.box(), leftMiddle, pt(right+tickGap, y))
		}
	}
}
