package figure

import (
	"fmt"
	"math"

	"gonum.org/v1/plot/vg"
)

const (
	margin   = 6
	panelGap = 12
	// Panels smaller than this cannot be read beside type of the usual size.
	minPanelWidth, minPanelHeight = 70, 50

	minInches, maxInches = 0.5, 100
)

// fitPage lays a figure out on a page of the given size in inches, where 0
// leaves a side free. The layout is given a height of 0 to choose one, and
// returns nil if the page is too small. It is then tried on a larger page and
// scaled down, so that nothing is ever clipped.
func fitPage(width, height float64, usualWidth vg.Length, layout func(width, height vg.Length) *drawing) (*drawing, error) {
	for i, inches := range []float64{width, height} {
		if inches != 0 && (math.IsNaN(inches) || inches < minInches || inches > maxInches) {
			return nil, fmt.Errorf("the figure's %s is %g; give %g to %d inches, or leave it out",
				[]string{"width", "height"}[i], inches, minInches, maxInches)
		}
	}
	w, h := vg.Length(width)*vg.Inch, vg.Length(height)*vg.Inch
	if w == 0 {
		w = usualWidth
	}
	scale := vg.Length(1)
	if w < 4*vg.Inch {
		scale = 0.9 // one column of a paper takes smaller type
	}
	for ; ; scale *= 0.95 {
		if d := layout(w/scale, h/scale); d != nil {
			d.scale = scale
			return d, nil
		}
	}
}

// columnsFor returns how many of n panels go in a row, on a page of so many
// inches (0 for any). It prefers a grid that is full and about square.
func columnsFor(n int, inches float64) int {
	columns := int(math.Ceil(math.Sqrt(float64(n))))
	if n%columns != 0 && n%(columns+1) == 0 {
		columns++
	}
	if inches > 0 && inches <= maxInches {
		columns = min(columns, max(1, int(inches/1.4)))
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

// A page is a grid of panels, with a title above and a legend and a note below.
type page struct {
	title, note, yLabel string
	legend              legend
	// panelTitles and xLabels hold one text for each panel. An x label is left
	// out where the panel below has the same.
	panelTitles, xLabels []string
	columns              int
	// yTickWidth and xTickHeight are the room for tick labels, sidebar that at
	// the right of the grid, and strip that between each panel and its title.
	yTickWidth, xTickHeight, sidebar, strip vg.Length
	// aspect is a panel's height over its width, when the page's height is free.
	aspect vg.Length
}

func (p page) gridLeft() vg.Length { return margin + labelSize.height(1) + 3 + p.yTickWidth + tickGap }

func (p page) panelWidth(pageWidth vg.Length) vg.Length {
	return (pageWidth-p.gridLeft()-p.sidebar-margin-panelGap/2+panelGap)/vg.Length(p.columns) - panelGap
}

// layOut draws all that surrounds the panels, and finds their places. It
// returns nil if they would be too small.
func (p page) layOut(width, height vg.Length) *drawing {
	panelWidth := p.panelWidth(width)
	if panelWidth < minPanelWidth {
		return nil
	}
	// With no height for the panels, the page is as tall as all the rest.
	rest := p.place(width, 0).height
	panelHeight := max(minPanelHeight, p.aspect*panelWidth)
	if height > 0 {
		rows := (len(p.panelTitles) + p.columns - 1) / p.columns
		panelHeight = (height - rest) / vg.Length(rows)
	}
	if panelHeight < minPanelHeight {
		return nil
	}
	return p.place(width, panelHeight)
}

// place goes down the page, part by part.
func (p page) place(width, panelHeight vg.Length) *drawing {
	d := &drawing{width: width}
	textWidth := width - 2*margin
	y := vg.Length(margin)
	if title := titleSize.wrap(p.title, textWidth); len(title) > 0 {
		d.writeLines(title, pt(width/2, y), centred, titleSize, ink)
		y += titleSize.height(len(title)) + 2
	}
	for first := 0; first < len(p.panelTitles); first += p.columns {
		y = p.placeRow(d, first, y+4, panelHeight)
	}
	top, bottom := d.panels[0].Min.Y, d.panels[len(d.panels)-1].Max.Y
	d.writeUpward(labelSize.fit(typeset(p.yLabel), bottom-top+2*margin), pt(margin+labelSize.height(1)/2, (top+bottom)/2), centred, labelSize)

	if d.legend = p.legend.draw(d, pt(margin, y+6), textWidth); d.legend.Size().Y > 0 {
		y = d.legend.Max.Y
	}
	if note := noteSize.wrap(p.note, textWidth); len(note) > 0 {
		d.writeLines(note, pt(width/2, y+4), centred, noteSize, softInk)
		y += noteSize.height(len(note)) + 4
	}
	d.height = y + margin
	return d
}

// placeRow places the row of panels that starts with the given one, and
// returns where it ends.
func (p page) placeRow(d *drawing, first int, top, panelHeight vg.Length) vg.Length {
	n, width := len(p.panelTitles), p.panelWidth(d.width)
	last := min(first+p.columns, n)
	var above, below vg.Length
	for _, title := range p.panelTitles[first:last] {
		if lines := labelSize.wrap(title, width); len(lines) > 0 {
			above = max(above, labelSize.height(len(lines))+2)
		}
	}
	panelTop := top + above + p.strip
	ticksEnd := panelTop + panelHeight + tickGap + max(tickSize.height(1), p.xTickHeight+2)
	for i := first; i < last; i++ {
		left := p.gridLeft() + times(i-first, width+panelGap)
		d.panels = append(d.panels, rect(left, panelTop, left+width, panelTop+panelHeight))
		title := labelSize.wrap(p.panelTitles[i], width)
		d.writeLines(title, pt(left+width/2, top+above-2-labelSize.height(len(title))), centred, labelSize, ink)
		if under := i + p.columns; under >= n || p.xLabels[under] != p.xLabels[i] {
			label := labelSize.wrap(p.xLabels[i], width)
			d.writeLines(label, pt(left+width/2, ticksEnd), centred, labelSize, ink)
			below = max(below, labelSize.height(len(label)))
		}
	}
	return ticksEnd + below
}
