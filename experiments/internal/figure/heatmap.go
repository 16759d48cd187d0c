package figure

import (
	"image/color"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot/vg"

	"github.com/warmstart/warmstart/experiments/internal/label"
	"github.com/warmstart/warmstart/experiments/internal/list"
)

const cellCrossRadius, cellCrossWidth = 2.5, 0.9

// darkGrey is the level below which white reads better on a cell than ink.
const darkGrey = 122

// Draw lays the figure out. It leaves the figure's slices as they are.
func (h HeatMaps) Draw() *Drawing {
	xAxis, yAxis := h.X.axis(), h.Y.axis()
	p := page{Sheet: h.Sheet, columns: h.columnsFor(len(h.Maps)), aspect: 0.85, yTickWidth: yAxis.labelWidth()}
	var all []Point
	for _, m := range h.Maps {
		p.panelTitles, p.xLabels = append(p.panelTitles, m.Title), append(p.xLabels, h.X.Label)
		all = append(all, slices.Concat(m.Cells...)...)
	}
	if p.legend = h.legend(all); p.inCorner() {
		p.Legend = "below" // since every cell holds a result
	}
	bar := newColorBar(list.Map(all, func(c Point) float64 { return c.Y }), h.Scale, h.Limits)
	usual := usualWidth(p.columns) + vg.Inch/2
	if p.columns == 1 {
		usual = 4.5 * vg.Inch
	}
	d := p.fit(usual, h.Y.Label, func(width, height vg.Length) {
		bar.label = p.sideLabel(h.Quantity, width, height)
		p.sidebar = bar.width() + panelGap/2
		p.xTickHeight = xAxis.labelHeight(max(minPanelWidth, p.panelWidth(width)))
	})
	for i, m := range h.Maps {
		f := frame{d.panels[i], xAxis, yAxis}
		cells := list.Map(inOrderOf(h.Y, m.Cells), func(row []Point) []Point { return inOrderOf(h.X, row) })
		drawCells(d, f, cells, bar)
		for _, s := range h.Lines {
			drawOverlay(d, f, s, inOrderOf(h.X, h.X.Values), inOrderOf(h.Y, h.Y.Values))
		}
		h.annotateCells(d, f, cells, bar)
		f.drawAxes(d, i%p.columns == 0, false, 0)
	}
	bar.draw(d, d.panels[p.columns-1].Max.X+panelGap, d.panels[0].Min.Y, d.panels[len(d.panels)-1].Max.Y)
	return d
}

// legend names the lines over the maps, and the marks that any of the cells bear.
func (h HeatMaps) legend(cells []Point) (key legend) {
	for _, s := range h.Lines {
		if oneLine(s.Label) != "" {
			key.curves = append(key.curves, entry{s.Label, func(d *Drawing, at vg.Point) { d.stroke(s.style().pen(), sampleLine(at)) }})
		}
	}
	cross := func(d *Drawing, at vg.Point) {
		d.stroke(pen{color: ink, width: cellCrossWidth}, crossStrokes(cellCrossRadius, []vg.Point{at})...)
	}
	key.addMark(slices.ContainsFunc(cells, Point.partlyBroken), someBroke, cross)
	key.addMark(slices.ContainsFunc(cells, Point.dead), allBroke, func(d *Drawing, at vg.Point) {
		d.fill(deadShade, swatch(at))
		cross(d, at)
	})
	return key
}

// axis returns one on which the k-th smallest value lies at k.
func (s Side) axis() axis {
	if len(s.Names) > 0 {
		return namedAxis(s.Names, true)
	}
	return namedAxis(labelsOf(labelled(inOrderOf(s, s.Values))), false)
}

// inOrderOf sorts items, one for each of the side's values, by those values.
func inOrderOf[T any](s Side, items []T) []T {
	order := make([]int, len(items))
	floats.ArgsortStable(slices.Clone(s.Values), order)
	return list.Map(order, func(i int) T { return items[i] })
}

// drawCells paints each stretch of cells of one colour as one rectangle. It reaches
// under the cells painted next, so that no seam shows between them.
func drawCells(d *Drawing, f frame, cells [][]Point, bar colorBar) {
	for y, row := range cells {
		left := -0.5
		for _, stretch := range list.Stretches(row, bar.color) {
			from, to := f.at(left, float64(y)-0.5), f.at(left+float64(len(stretch)), float64(y)+0.5)
			d.fill(bar.color(stretch[0]), corners(rect(from.X, max(f.Min.Y, to.Y-1), min(f.Max.X, to.X+1), from.Y)))
			left += float64(len(stretch))
		}
	}
}

// annotateCells crosses the broken cells, and writes the values if they fit
// and no curve runs through them.
func (h HeatMaps) annotateCells(d *Drawing, f frame, cells [][]Point, bar colorBar) {
	width, height := f.Size().X/vg.Length(len(cells[0])), f.Size().Y/vg.Length(len(cells))
	withValues := height >= 19 && len(h.Lines) == 0 && !slices.ContainsFunc(slices.Concat(cells...), func(c Point) bool {
		return c.alive() && leastSize.line(h.Scale.valueLabel(c.Y)).width+3 > width
	})
	radius := min(cellCrossRadius, 0.3*width, 0.3*height)
	crosses := map[color.NRGBA][]vg.Point{}
	for y, row := range cells {
		for x, c := range row {
			at, contrast := f.at(float64(x), float64(y)), ink
			if lightness(bar.color(c)) < darkGrey {
				contrast = white
			}
			if withValues && c.alive() {
				if c.Broken {
					at.Y += 3.5
				}
				d.writeText(text{leastSize.line(h.Scale.valueLabel(c.Y)), centre, at, contrast, false})
				at.Y -= 7.5
			}
			if c.Broken || c.dead() {
				crosses[contrast] = append(crosses[contrast], at)
			}
		}
	}
	for _, c := range []color.NRGBA{ink, white} {
		d.stroke(pen{color: c, width: cellCrossWidth * (radius / cellCrossRadius)}, crossStrokes(radius, crosses[c])...)
	}
}

// valueLabel writes a value that stands alone, in a cell or beside an arrow.
func (s Scale) valueLabel(v float64) string {
	decimals := 1
	switch {
	case s == Rate || !(math.Abs(v) < 100):
		return label.Numbers(2, v)[0]
	case s == Share:
		decimals = 2
	case math.Abs(v) < 0.05:
		v = 0 // with no sign
	}
	return strings.Replace(strconv.FormatFloat(v, 'f', decimals, 64), "-", "−", 1)
}
