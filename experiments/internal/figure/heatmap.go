package figure

import (
	"cmp"
	"image/color"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot/vg"

	"github.com/warmstart/warmstart/experiments/internal/label"
	"github.com/warmstart/warmstart/experiments/internal/list"
)

const cellCrossRadius, cellCrossWidth = 2.5, 0.9

// darkGrey is the level below which white reads better on a cell than ink.
const darkGrey = 122

// Draw lays the figure out. It leaves the figure's slices as they are.
func (h HeatMaps) Draw() *Drawing {
	columns, xAxis := h.X.axis()
	rows, yAxis := h.Y.axis()
	p := page{Sheet: h.Sheet, columns: h.columnsFor(len(h.Maps)), aspect: 0.85, yTickWidth: yAxis.labelWidth()}
	var values []float64
	var broken, dead bool
	for _, m := range h.Maps {
		p.panelTitles, p.xLabels = append(p.panelTitles, m.Title), append(p.xLabels, h.X.Label)
		for _, c := range slices.Concat(m.Cells...) {
			values = append(values, c.Y)
			broken, dead = broken || c.Broken && c.alive(), dead || !c.alive()
		}
	}
	for _, s := range h.Lines {
		if oneLine(s.Label) != "" {
			p.legend.curves = append(p.legend.curves, entry{s.Label, func(d *Drawing, at vg.Point) { d.stroke(s.style().pen(), sampleLine(at)) }})
		}
	}
	cross := func(d *Drawing, at vg.Point) {
		d.stroke(pen{color: ink, width: cellCrossWidth}, crossStrokes(cellCrossRadius, []vg.Point{at})...)
	}
	p.legend.explain(broken, someBroke, cross)
	p.legend.explain(dead, allBroke, func(d *Drawing, at vg.Point) {
		d.fill(deadShade, swatch(at))
		cross(d, at)
	})
	bar := newColorBar(values, h.Scale, h.Limits)
	if p.inCorner() {
		p.Legend = "below" // since every cell holds a result
	}

	usual := usualWidth(p.columns) + vg.Inch/2
	if p.columns == 1 {
		usual = 4.5 * vg.Inch
	}
	return h.fit(usual, func(width, height vg.Length) *Drawing {
		p.yLabel, bar.label = p.sideLabel(h.Y.Label, width, height), p.sideLabel(h.Quantity, width, height)
		p.sidebar = bar.width() + panelGap/2
		p.xTickHeight = xAxis.labelHeight(max(minPanelWidth, p.panelWidth(width)))
		d := p.layOut(width, height)
		if d == nil {
			return nil
		}
		for i, m := range h.Maps {
			f := frame{d.panels[i], xAxis, yAxis}
			cells := list.Map(rows, func(y int) []Point { return list.Map(columns, func(x int) Point { return m.Cells[y][x] }) })
			drawCells(d, f, cells, bar)
			for _, s := range h.Lines {
				drawOverlay(d, f, s, slices.Sorted(slices.Values(h.X.Values)), slices.Sorted(slices.Values(h.Y.Values)))
			}
			h.annotateCells(d, f, cells, bar)
			f.drawAxes(d, i%p.columns == 0, false, 0)
		}
		bar.draw(d, d.panels[p.columns-1].Max.X+panelGap, d.panels[0].Min.Y, d.panels[len(d.panels)-1].Max.Y)
		return d
	})
}

// axis returns the indices of the columns or rows by increasing value, and
// an axis on which the k-th of them lies at k.
func (s Side) axis() (order []int, _ axis) {
	for i := range s.Values {
		order = append(order, i)
	}
	if len(s.Names) > 0 {
		return order, namedAxis(s.Names, true)
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(s.Values[a], s.Values[b]) })
	return order, namedAxis(labelsOf(labelled(slices.Sorted(slices.Values(s.Values)))), false)
}

// drawCells paints each run of cells of one colour as one rectangle. It reaches
// under the cells painted next, so that no seam shows between them.
func drawCells(d *Drawing, f frame, cells [][]Point, bar colorBar) {
	for y, row := range cells {
		left := -0.5
		for _, run := range list.Stretches(row, bar.color) {
			from, to := f.at(left, float64(y)-0.5), f.at(left+float64(len(run)), float64(y)+0.5)
			d.fill(bar.color(run[0]), corners(rect(from.X, max(f.Min.Y, to.Y-1), min(f.Max.X, to.X+1), from.Y)))
			left += float64(len(run))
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
			if c.Broken || !c.alive() {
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
