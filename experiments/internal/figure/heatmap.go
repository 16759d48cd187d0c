package figure

import (
	"cmp"
	"errors"
	"fmt"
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

// Render draws the figure. It leaves the figure's slices as they are.
func (h HeatMaps) Render() (Files, error) { return files(h.draw()) }

func (c Cell) alive() bool { return !math.IsNaN(c.Value) }

func (h HeatMaps) check() error {
	if len(h.Maps) == 0 || len(h.X) == 0 || len(h.Y) == 0 {
		return errors.New("the heat map has no cells")
	}
	if len(h.XNames) > 0 && len(h.XNames) != len(h.X) || len(h.YNames) > 0 && len(h.YNames) != len(h.Y) {
		return fmt.Errorf("the heat map has %d and %d names for %d columns and %d rows", len(h.XNames), len(h.YNames), len(h.X), len(h.Y))
	}
	for _, m := range h.Maps {
		if len(m.Cells) != len(h.Y) {
			return fmt.Errorf("heat map %q has %d rows for %d values of y", m.Title, len(m.Cells), len(h.Y))
		}
		for _, row := range m.Cells {
			if len(row) != len(h.X) {
				return fmt.Errorf("heat map %q has a row of %d cells for %d values of x", m.Title, len(row), len(h.X))
			}
		}
	}
	return h.ValueRange.check("colour")
}

func (h HeatMaps) draw() (*drawing, error) {
	if err := h.check(); err != nil {
		return nil, err
	}
	columns, xAxis := cellAxis(h.X, h.XNames)
	rows, yAxis := cellAxis(h.Y, h.YNames)
	p := page{
		title: h.Title, note: h.Note, legendPlace: h.Legend,
		columns: columnsFor(len(h.Maps), h.Width), aspect: 0.85, yTickWidth: yAxis.labelWidth(),
	}
	var values []float64
	var broken, dead bool
	for _, m := range h.Maps {
		p.panelTitles, p.xLabels = append(p.panelTitles, m.Title), append(p.xLabels, h.XLabel)
		for _, c := range slices.Concat(m.Cells...) {
			values = append(values, c.Value)
			broken, dead = broken || c.Broken && c.alive(), dead || !c.alive()
		}
	}
	for _, s := range h.Lines {
		if oneLine(s.Label) != "" {
			p.legend.curves = append(p.legend.curves, entry{s.Label, func(d *drawing, at vg.Point) { d.stroke(s.style().pen(), sampleLine(at)) }})
		}
	}
	cross := func(d *drawing, at vg.Point) {
		d.stroke(pen{color: ink, width: cellCrossWidth}, crossStrokes(cellCrossRadius, []vg.Point{at})...)
	}
	p.legend.explain(broken, someBroke, cross)
	p.legend.explain(dead, allBroke, func(d *drawing, at vg.Point) {
		d.fill(deadShade, swatch(at))
		cross(d, at)
	})
	bar, err := newColorBar(values, h.Scale, h.ValueRange)
	if err != nil {
		return nil, err
	}
	if p.inCorner() {
		p.legendPlace = "below" // since every cell holds a result
	}

	usual := usualWidth(p.columns) + vg.Inch/2
	if p.columns == 1 {
		usual = 4.5 * vg.Inch
	}
	return fitPage(h.Width, h.Height, usual, func(width, height vg.Length) *drawing {
		p.yLabel, bar.label = p.sideLabel(h.YLabel, width, height), p.sideLabel(h.ValueLabel, width, height)
		p.sidebar = bar.width() + panelGap/2
		p.xTickHeight = xAxis.labelHeight(max(minPanelWidth, p.panelWidth(width)))
		d := p.layOut(width, height)
		if d == nil {
			return nil
		}
		for i, m := range h.Maps {
			f := frame{d.panels[i], xAxis, yAxis}
			cells := list.Map(rows, func(y int) []Cell { return list.Map(columns, func(x int) Cell { return m.Cells[y][x] }) })
			drawCells(d, f, cells, bar)
			for _, s := range h.Lines {
				drawOverlay(d, f, s, slices.Sorted(slices.Values(h.X)), slices.Sorted(slices.Values(h.Y)))
			}
			h.annotateCells(d, f, cells, bar)
			f.drawAxes(d, i%p.columns == 0, false, 0)
		}
		bar.draw(d, d.panels[p.columns-1].Max.X+panelGap, d.panels[0].Min.Y, d.panels[len(d.panels)-1].Max.Y)
		return d
	})
}

// cellAxis returns the indices of the columns or rows by increasing value, and
// an axis on which the k-th of them lies at k.
func cellAxis(values []float64, names []string) (order []int, _ axis) {
	for i := range values {
		order = append(order, i)
	}
	if len(names) > 0 {
		return order, namedAxis(names, true)
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(values[a], values[b]) })
	return order, namedAxis(labelsOf(labelled(slices.Sorted(slices.Values(values)))), false)
}

// drawCells paints each run of cells of one colour as one rectangle. It reaches
// under the cells painted next, so that no seam shows between them.
func drawCells(d *drawing, f frame, cells [][]Cell, bar colorBar) {
	for y, row := range cells {
		for start, end := 0, 0; start < len(row); start = end {
			shade := bar.color(row[start])
			for end < len(row) && bar.color(row[end]) == shade {
				end++
			}
			from, to := f.at(float64(start)-0.5, float64(y)-0.5), f.at(float64(end)-0.5, float64(y)+0.5)
			d.fill(shade, corners(rect(from.X, max(f.Min.Y, to.Y-1), min(f.Max.X, to.X+1), from.Y)))
		}
	}
}

// annotateCells crosses the broken cells, and writes the values if they fit
// and no curve runs through them.
func (h HeatMaps) annotateCells(d *drawing, f frame, cells [][]Cell, bar colorBar) {
	width, height := f.Size().X/vg.Length(len(cells[0])), f.Size().Y/vg.Length(len(cells))
	withValues := height >= 19 && len(h.Lines) == 0 && !slices.ContainsFunc(slices.Concat(cells...), func(c Cell) bool {
		return c.alive() && leastSize.line(h.Scale.valueLabel(c.Value)).width+3 > width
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
				d.writeText(text{leastSize.line(h.Scale.valueLabel(c.Value)), centre, at, contrast, false})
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
