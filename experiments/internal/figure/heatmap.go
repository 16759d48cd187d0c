package figure

import (
	"cmp"
	"errors"
	"fmt"
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot/vg"
)

const cellCrossRadius, cellCrossWidth = 2.5, 0.9

// Render draws the figure. It leaves the figure's slices as they are.
func (h HeatMaps) Render() (Files, error) {
	d, err := h.draw()
	if err != nil {
		return Files{}, err
	}
	return d.files()
}

func (c Cell) alive() bool { return !math.IsNaN(c.Value) }

func (h HeatMaps) check() error {
	if len(h.Maps) == 0 || len(h.X) == 0 || len(h.Y) == 0 {
		return errors.New("the heat map has no cells")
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
	return nil
}

func (h HeatMaps) draw() (*drawing, error) {
	if err := h.check(); err != nil {
		return nil, err
	}
	columns, rows := newCategories(h.X), newCategories(h.Y)
	p := page{
		title: h.Title, note: h.Note, yLabel: h.YLabel,
		columns:    columnsFor(len(h.Maps), h.Width),
		aspect:     0.85,
		yTickWidth: tickSize.widest(rows.labels),
	}
	var (
		values       []float64
		broken, dead bool
	)
	for _, m := range h.Maps {
		p.panelTitles, p.xLabels = append(p.panelTitles, m.Title), append(p.xLabels, h.XLabel)
		for _, c := range slices.Concat(m.Cells...) {
			values = append(values, c.Value)
			broken, dead = broken || c.Broken && c.alive(), dead || !c.alive()
		}
	}
	if broken {
		p.legend.marks = append(p.legend.marks, entry{someBroke, func(d *drawing, at vg.Point) {
			d.stroke(pen{color: ink, width: cellCrossWidth}, crossStrokes(cellCrossRadius, []vg.Point{at})...)
		}})
	}
	if dead {
		p.legend.marks = append(p.legend.marks, entry{allBroke, func(d *drawing, at vg.Point) {
			d.fill(deadShade, swatch(at))
			d.stroke(pen{color: ink, width: cellCrossWidth}, crossStrokes(cellCrossRadius, []vg.Point{at})...)
		}})
	}
	bar, err := newColorBar(values)
	if err != nil {
		return nil, err
	}
	p.sidebar = bar.width() + panelGap/2

	usual := usualWidth(p.columns) + vg.Inch/2
	if p.columns == 1 {
		usual = 4.5 * vg.Inch
	}
	return fitPage(h.Width, h.Height, usual, func(width, height vg.Length) *drawing {
		d := p.layOut(width, height)
		if d == nil {
			return nil
		}
		for i, m := range h.Maps {
			f := frame{d.panels[i], columns.axis(), rows.axis()}
			cells := make([][]Cell, len(h.Y))
			for y, row := range rows.order {
				for _, column := range columns.order {
					cells[y] = append(cells[y], m.Cells[row][column])
				}
			}
			drawCells(d, f, cells, bar)
			annotateCells(d, f, cells, bar)
			xTicks := columns.ticks(f.Size().X, func(label string) vg.Length { return tickSize.width(label) + 5 })
			yTicks := rows.ticks(f.Size().Y, func(string) vg.Length { return tickSize.height(1) + 1 })
			f.drawAxes(d, xTicks, yTicks, i%p.columns == 0)
		}
		bar.draw(d, h.ValueLabel, d.panels[p.columns-1].Max.X+panelGap, d.panels[0].Min.Y, d.panels[len(d.panels)-1].Max.Y)
		return d
	})
}

// categories are the columns or the rows of a map. The k-th lies at k on its axis.
type categories struct {
	// order lists their indices by increasing value, and labels follows it.
	order  []int
	labels []string
}

func newCategories(values []float64) categories {
	order := make([]int, len(values))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(values[a], values[b]) })
	return categories{order, labelsOf(labelled(slices.Sorted(slices.Values(values))))}
}

func (c categories) axis() axis { return axis{min: -0.5, max: float64(len(c.order)) - 0.5} }

// ticks labels every category, or every k-th if there is no room for more.
func (c categories) ticks(length vg.Length, room func(label string) vg.Length) []tick {
	for stride := 1; ; stride++ {
		var ticks []tick
		for k := 0; k < len(c.labels); k += stride {
			ticks = append(ticks, tick{float64(k), c.labels[k]})
		}
		if c.axis().apart(ticks, length, room) {
			return ticks
		}
	}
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

// annotateCells crosses the broken cells, and writes the values if they fit.
func annotateCells(d *drawing, f frame, cells [][]Cell, bar colorBar) {
	width, height := f.Size().X/vg.Length(len(cells[0])), f.Size().Y/vg.Length(len(cells))
	withValues := height >= 19 && !slices.ContainsFunc(slices.Concat(cells...), func(c Cell) bool {
		return c.alive() && noteSize.width(cellLabel(c))+3 > width
	})
	radius := min(cellCrossRadius, 0.3*width, 0.3*height)
	crosses := map[color.NRGBA][]vg.Point{}
	for y, row := range cells {
		for x, c := range row {
			at, contrast := f.at(float64(x), float64(y)), ink
			if c.alive() && bar.fraction(c.Value) < 0.55 {
				contrast = white
			}
			if withValues && c.alive() {
				if c.Broken {
					at.Y += 3.5
				}
				d.write(cellLabel(c), at, centred, noteSize, contrast)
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

func cellLabel(c Cell) string {
	if math.Abs(c.Value) >= 100 {
		return number(c.Value, 3)
	}
	if math.Abs(c.Value) < 0.05 {
		return "0.0" // with no sign
	}
	return numerals.Replace(strconv.FormatFloat(c.Value, 'f', 1, 64))
}
