package figure

import (
	"slices"

	"gonum.org/v1/plot/vg"
)

// An entry explains one sample of the drawing.
type entry struct {
	label string
	// sample draws around the given point, within the legend's sample width.
	sample func(d *drawing, middle vg.Point)
}

// A legend lies below the panels, where it can cover nothing.
type legend struct {
	// The marks that the curves share are set beneath them.
	curves, marks []entry
}

const (
	sampleWidth     = 28
	markSampleWidth = 12
	sampleGap       = 4
	entryGap        = 12
	rowGap          = 2
)

// explain adds a mark, if it is used.
func (l *legend) explain(used bool, label string, sample func(d *drawing, middle vg.Point)) {
	if used {
		l.marks = append(l.marks, entry{label, sample})
	}
}

// draw centres the legend in the given width and returns the area that it took.
func (l legend) draw(d *drawing, corner vg.Point, width vg.Length) vg.Rectangle {
	y := drawColumns(d, l.curves, sampleWidth, corner, width)
	if len(l.marks) > 0 {
		y = drawColumns(d, l.marks, markSampleWidth, pt(corner.X, y+1), width)
	}
	return rect(corner.X, corner.Y, corner.X+width, y)
}

// drawColumns sets the entries in the fewest rows that fit, reading down each
// column, and returns where they end.
func drawColumns(d *drawing, entries []entry, sample vg.Length, corner vg.Point, width vg.Length) vg.Length {
	// On a wide page, one long label does not force all into a single column.
	limit := width
	if half := (width - entryGap) / 2; half > 190 && len(entries) > 3 {
		limit = half - 1
	}
	labels, widths := make([][]box, len(entries)), make([]vg.Length, len(entries))
	for i, e := range entries {
		labels[i] = legendSize.wrap(e.label, limit-sample-sampleGap)
		widths[i] = sample + sampleGap + legendSize.width(labels[i]...)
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
	// One more row is worth it, if it makes the columns equal.
	if n := len(entries); n%rows != 0 && n%(rows+1) == 0 && rows+1 < n && total(rows+1) <= width {
		rows++
	}
	x, bottom := corner.X+(width-total(rows))/2, corner.Y
	for first := 0; first < len(entries); first += rows {
		last, y := min(first+rows, len(entries)), corner.Y
		for i := first; i < last; i++ {
			entries[i].sample(d, pt(x+sample/2, y+legendSize.height(1)/2))
			d.writeLines(labels[i], pt(x+sample+sampleGap, y), flushLeft, legendSize, ink)
			y += legendSize.height(len(labels[i])) + rowGap
		}
		x, bottom = x+slices.Max(widths[first:last])+entryGap, max(bottom, y)
	}
	return bottom
}

// swatch returns the patch of a mark's sample.
func swatch(middle vg.Point) []vg.Point {
	half := pt(markSampleWidth/2, 4)
	return corners(vg.Rectangle{Min: middle.Sub(half), Max: middle.Add(half)})
}

// sampleLine returns the line of a curve's sample.
func sampleLine(middle vg.Point) []vg.Point {
	return segment(middle.X-sampleWidth/2, middle.Y, middle.X+sampleWidth/2, middle.Y)
}
