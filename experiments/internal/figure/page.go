package figure

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"
)

const (
	margin   = 4
	panelGap = 12
	// Panels smaller than this cannot be read beside type of the usual size.
	minPanelWidth, minPanelHeight = 60, 50
)

// columnsFor returns how many of n panels go in a row. It prefers a grid that is full and about square.
func (s Sheet) columnsFor(n int) int {
	columns := int(math.Ceil(math.Sqrt(float64(n))))
	if n%columns != 0 && n%(columns+1) == 0 {
		columns++
	}
	if s.Width > 0 {
		columns = min(columns, max(1, int(s.Width/1.4)))
	}
	return columns
}

// usualWidth returns the width of a figure with so many columns of panels.
func usualWidth(columns int) vg.Length {
	if columns == 1 {
		return 6 * vg.Inch
	}
	return max(7*vg.Inch, times(columns, 1.7*vg.Inch))
}

// A page is a grid of panels, with a title above and a note below.
type page struct {
	Sheet
	yLabel box
	legend legend
	// panelTitles and xLabels hold one text for each panel. An x label is left
	// out where the panel below has the same.
	panelTitles, xLabels []string
	columns              int
	// yTickWidth and xTickHeight are the room for tick labels, sidebar that at
	// the right of the grid, and above that between each panel and its title.
	yTickWidth, xTickHeight, sidebar, above vg.Length
	// aspect is a panel's height over its width, when the page's height is free.
	aspect vg.Length
}

func (p page) rows() int { return (len(p.panelTitles) + p.columns - 1) / p.columns }

func (p page) gridLeft() vg.Length { return margin + p.yLabel.height() + 3 + p.yTickWidth + tickGap }

func (p page) panelWidth(pageWidth vg.Length) vg.Length {
	return (pageWidth-p.gridLeft()-p.sidebar-margin-panelGap/2+panelGap)/vg.Length(p.columns) - panelGap
}

// sideLabel wraps a label that runs up beside the grid. The grid's height depends
// on the label's, so this goes by an estimate.
func (p page) sideLabel(words string, width, height vg.Length) box {
	const besideGrid = 60
	length := times(p.rows(), max(minPanelHeight, p.aspect*(width-besideGrid)/vg.Length(p.columns)))
	if height > 0 {
		length = min(length, height/2)
	}
	return labelSize.wrap(words, length, 0.5)
}

// fit draws all that surrounds the panels. On a page that is too small it tries a larger one
// and scales that down, so that nothing is ever clipped. For each size that it tries, reserve
// sets the room around the panels; the height is 0 if it is free.
func (p *page) fit(usualWidth vg.Length, yLabel string, reserve func(width, height vg.Length)) *Drawing {
	for scale := vg.Length(1); ; scale *= 0.95 {
		width, height := cmp.Or(vg.Length(p.Width)*vg.Inch, usualWidth)/scale, vg.Length(p.Height)*vg.Inch/scale
		p.yLabel = p.sideLabel(yLabel, width, height)
		reserve(width, height)
		if d := p.layOut(width, height); d != nil {
			d.scale = scale
			return d
		}
	}
}

// layOut finds the panels' places on a page of the given size. It
// returns nil if they would be too small. A legend for a corner is left to the
// caller if d.legend is empty, and else has gone below since it did not fit.
func (p page) layOut(width, height vg.Length) *Drawing {
	panelWidth := p.panelWidth(width)
	if panelWidth < minPanelWidth {
		return nil
	}
	panelHeight := max(minPanelHeight, p.aspect*panelWidth, p.yLabel.width/vg.Length(p.rows()))
	if height > 0 {
		// With no height for the panels, the page is as tall as all the rest.
		panelHeight = (height - p.place(width, 0).height) / vg.Length(p.rows())
	}
	if p.inCorner() && p.legend.cornerSize(panelWidth).Y+2*legendInset > panelHeight {
		p.Legend = "below"
		return p.layOut(width, height)
	}
	if panelHeight < minPanelHeight {
		return nil
	}
	return p.place(width, panelHeight)
}

func (p page) inCorner() bool { return strings.Contains(p.Legend, "-") }

// place goes down the page, part by part.
func (p page) place(width, panelHeight vg.Length) *Drawing {
	d := &Drawing{width: width}
	textWidth := width - 2*margin
	title := titleSize.wrap(p.Title, textWidth, 0.5)
	d.write(title, topMiddle, pt(width/2, margin))
	y := margin + title.height()
	for first := 0; first < len(p.panelTitles); first += p.columns {
		y = p.placeRow(d, first, y+4, panelHeight)
	}
	top, bottom := d.panels[0].Min.Y, d.panels[len(d.panels)-1].Max.Y
	d.writeUpward(p.yLabel.shrunkTo(bottom-top+2*margin), topMiddle, pt(margin, (top+bottom)/2))

	if !p.inCorner() && p.Legend != "none" && len(slices.Concat(p.legend.curves, p.legend.marks)) > 0 {
		d.legend = rect(margin, y+4, width-margin, p.legend.drawBelow(d, pt(margin, y+4), textWidth))
		y = d.legend.Max.Y
	}
	if note := leastSize.wrap(p.Note, textWidth, 0.5); note.width > 0 {
		d.writeText(text{note, topMiddle, pt(width/2, y+4), softInk, false})
		y += note.height() + 4
	}
	d.height = y + margin
	return d
}

// placeRow places the row of panels that starts with the given one, and
// returns where it ends.
func (p page) placeRow(d *Drawing, first int, top, panelHeight vg.Length) vg.Length {
	n, width := len(p.panelTitles), p.panelWidth(d.width)
	var titles []box
	titlesEnd := top
	for _, words := range p.panelTitles[first:min(first+p.columns, n)] {
		title := labelSize.wrap(words, width, 0.5)
		titles, titlesEnd = append(titles, title), max(titlesEnd, top+title.height())
	}
	panelTop := titlesEnd + 2 + p.above
	ticksEnd := panelTop + panelHeight + tickGap + p.xTickHeight
	end := ticksEnd
	for k, title := range titles {
		i, left := first+k, p.gridLeft()+times(k, width+panelGap)
		d.panels = append(d.panels, rect(left, panelTop, left+width, panelTop+panelHeight))
		d.write(title, bottomMiddle, pt(left+width/2, titlesEnd))
		if under := i + p.columns; under >= n || p.xLabels[under] != p.xLabels[i] {
			xLabel := labelSize.wrap(p.xLabels[i], width+panelGap-2, 0.5)
			d.write(xLabel, topMiddle, pt(left+width/2, ticksEnd))
			end = max(end, ticksEnd+xLabel.height())
		}
	}
	return end
}
