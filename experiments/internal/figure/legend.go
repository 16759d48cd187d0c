package figure

import (
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"
)

// An entry explains one sample of the drawing.
type entry struct {
	label string
	// sample draws around the given point, within the legend's sample width.
	sample func(d *Drawing, middle vg.Point)
}

// A legend names the curves, and beneath them the marks that they share.
type legend struct{ curves, marks []entry }

const (
	sampleWidth     = 22
	markSampleWidth = 12
	sampleGap       = 4
	entryGap        = 10
	rowGap          = 1
	// legendInset lies between a corner's legend and its border, and between that and the frame.
	legendInset = 3
)

// addMark explains a mark, if the figure uses it.
func (l *legend) addMark(used bool, label string, sample func(d *Drawing, middle vg.Point)) {
	if used {
		l.marks = append(l.marks, entry{label, sample})
	}
}

// drawBelow centres the legend in the given width, and returns where it ends.
func (l legend) drawBelow(d *Drawing, corner vg.Point, width vg.Length) vg.Length {
	return drawColumns(d, l.marks, markSampleWidth, pt(corner.X, drawColumns(d, l.curves, sampleWidth, corner, width)), width)
}

// cornerSize returns the size of the legend as one column within a panel of the given width.
func (l legend) cornerSize(width vg.Length) vg.Point {
	return drawColumn(&Drawing{}, slices.Concat(l.curves, l.marks), sampleWidth, vg.Point{}, width-4*legendInset).Add(pt(2*legendInset, 2*legendInset))
}

// drawInCorner covers a corner of the panel, such as "top-right".
func (l legend) drawInCorner(d *Drawing, panel vg.Rectangle, corner string) {
	size, at := l.cornerSize(panel.Size().X), panel.Min.Add(pt(legendInset, legendInset))
	if strings.HasSuffix(corner, "right") {
		at.X = panel.Max.X - legendInset - size.X
	}
	if strings.HasPrefix(corner, "bottom") {
		at.Y = panel.Max.Y - legendInset - size.Y
	}
	d.legend = vg.Rectangle{Min: at, Max: at.Add(size)}
	d.fill(withAlpha(white, 0.9), corners(d.legend))
	d.outline(pen{color: deadShade, width: 0.5}, corners(d.legend))
	drawColumn(d, slices.Concat(l.curves, l.marks), sampleWidth, at.Add(pt(legendInset, legendInset)), panel.Size().X-4*legendInset)
}

// drawColumn sets the entries beneath each other, within a width, and returns the size that they take.
func drawColumn(d *Drawing, entries []entry, sample vg.Length, corner vg.Point, width vg.Length) (size vg.Point) {
	for _, e := range entries {
		words := tickSize.wrap(e.label, width-sample-sampleGap, 0)
		e.sample(d, corner.Add(pt(sample/2, size.Y+tickSize.lineHeight()/2)))
		d.write(words, topLeft, corner.Add(pt(sample+sampleGap, size.Y)))
		size = pt(max(size.X, sample+sampleGap+words.width), size.Y+words.height()+rowGap)
	}
	return size
}

// drawColumns sets the entries in the fewest rows that fit, reading down each
// column, and returns where they end.
func drawColumns(d *Drawing, entries []entry, sample vg.Length, corner vg.Point, width vg.Length) vg.Length {
	// On a wide page, one long label does not force all into a single column.
	limit := width
	if half := (width - entryGap) / 2; half > 190 && len(entries) > 3 {
		limit = half - 1
	}
	widths := make([]vg.Length, len(entries))
	for i := range entries {
		widths[i] = drawColumn(&Drawing{}, entries[i:i+1], sample, corner, limit).X
	}
	total := func(rows int) vg.Length {
		sum := vg.Length(-entryGap)
		for column := range slices.Chunk(widths, rows) {
			sum += slices.Max(column) + entryGap
		}
		return sum
	}
	rows := 1
	for rows < len(entries) && total(rows) > width {
		rows++
	}
	x, bottom := corner.X+(width-total(rows))/2, corner.Y
	for column := range slices.Chunk(entries, rows) {
		size := drawColumn(d, column, sample, pt(x, corner.Y), limit)
		x, bottom = x+size.X+entryGap, max(bottom, corner.Y+size.Y)
	}
	return bottom
}

// swatch returns the patch of a mark's sample.
func swatch(middle vg.Point) []vg.Point {
	return stamp(corners(rect(-1, -1, 1, 1)), markRadius, []vg.Point{middle})[0]
}

// sampleLine returns the line of a curve's sample.
func sampleLine(middle vg.Point) []vg.Point {
	return segment(middle.X-sampleWidth/2, middle.Y, middle.X+sampleWidth/2, middle.Y)
}
