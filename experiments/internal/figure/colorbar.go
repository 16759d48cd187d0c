package figure

import (
	"fmt"
	"image/color"

	"gonum.org/v1/plot/palette/moreland"
	"gonum.org/v1/plot/vg"
)

const (
	colorLevels = 128
	barWidth    = 10
	// barTip is the length of the point that shows values beyond the bar's end.
	barTip = 7
)

// A colorBar maps values to colours whose lightness rises evenly with them.
type colorBar struct {
	axis
	colors []color.NRGBA
	// under and over say whether any value lies beyond each end.
	under, over bool
}

// newColorBar returns a bar for the values, on which one that blew up has no say.
func newColorBar(values []float64) (colorBar, error) {
	// Five colours of viridis, by Nathaniel Smith and Stéfan van der Walt.
	palette, err := moreland.NewLuminance([]color.Color{
		color.NRGBA{0x44, 0x01, 0x54, 0xff}, color.NRGBA{0x3b, 0x52, 0x8b, 0xff}, color.NRGBA{0x21, 0x91, 0x8c, 0xff},
		color.NRGBA{0x5e, 0xc9, 0x62, 0xff}, color.NRGBA{0xfd, 0xe7, 0x25, 0xff},
	})
	if err != nil {
		return colorBar{}, fmt.Errorf("building the palette: %w", err)
	}
	var bar colorBar
	for _, c := range palette.Palette(colorLevels).Colors() {
		bar.colors = append(bar.colors, color.NRGBAModel.Convert(c).(color.NRGBA))
	}
	// Cells are independent, so each is a curve of its own.
	cells := make([][]float64, len(values))
	for i := range values {
		cells[i] = values[i : i+1]
	}
	bar.min, bar.max = span(tame(cells))
	for _, v := range values {
		bar.under, bar.over = bar.under || v < bar.min, bar.over || v > bar.max
	}
	return bar, nil
}

// color returns the colour of a cell.
func (b colorBar) color(c Cell) color.NRGBA {
	if !c.alive() {
		return deadShade
	}
	return b.colors[max(0, min(colorLevels-1, int(b.fraction(c.Value)*colorLevels)))]
}

// width returns the room that the bar takes, with its labels.
func (b colorBar) width() vg.Length {
	return barWidth + tickGap + tickSize.widest(labelsOf(b.yTicks(1000))) + 3 + labelSize.height(1)
}

// draw builds the bar from rectangles: gonum/plot's own leaves a PDF blank.
func (b colorBar) draw(d *drawing, label string, left, top, bottom vg.Length) {
	right := left + barWidth
	d.writeUpward(label, pt(left+b.width()-labelSize.height(1)/2, (top+bottom)/2), bottom-top+2*margin)
	upperTip, lowerTip := pt(left+barWidth/2, top), pt(left+barWidth/2, bottom)
	if b.over {
		top += barTip
	}
	if b.under {
		bottom -= barTip
	}
	border := []vg.Point{pt(left, top), upperTip, pt(right, top), pt(right, bottom), lowerTip, pt(left, bottom)}
	d.fill(b.colors[0], border)
	step := (bottom - top) / colorLevels
	for i, c := range b.colors {
		// Each step reaches under the next ones, so that no seam shows.
		y := bottom - times(i, step)
		d.fill(c, corners(rect(left, max(top, y-step-1), right, y)))
	}
	d.fill(b.colors[colorLevels-1], []vg.Point{pt(left, top+step), border[0], upperTip, border[2], pt(right, top+step)})
	d.outline(framePen, border)
	for _, t := range b.yTicks(bottom - top) {
		y := bottom - b.fraction(t.value)*(bottom-top)
		d.stroke(framePen, segment(right, y, right+tickLength, y))
		d.write(t.label, pt(right+tickGap, y), flushLeft, tickSize, ink)
	}
}
