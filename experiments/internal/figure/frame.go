package figure

import (
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	tickLength = 3
	// tickGap lies between a panel and its tick labels.
	tickGap = 5
)

var framePen = pen{color: ink, width: 0.6}

// A frame is a panel's place on the page, with its axes.
type frame struct {
	vg.Rectangle
	x, y axis
}

func (f frame) atX(x float64) vg.Length { return f.Min.X + f.x.fraction(x)*f.Size().X }
func (f frame) atY(y float64) vg.Length { return f.Max.Y - f.y.fraction(y)*f.Size().Y }

func (f frame) at(x, y float64) vg.Point { return pt(f.atX(x), f.atY(y)) }

func (f frame) place(p Point) vg.Point { return f.at(p.X, p.Y) }

func (f frame) shows(p Point) bool { return f.x.contains(p.X) && f.y.contains(p.Y) }

func (f frame) clip() *draw.Canvas { return &draw.Canvas{Rectangle: f.Rectangle} }

// drawAxes draws the border, the ticks and, if asked, a grid. Only the first
// panel of a row labels its y ticks. The x labels leave room for the outliers below.
func (f frame) drawAxes(d *Drawing, firstInRow, withGrid bool, below vg.Length) {
	var marks, grid [][]vg.Point
	upward := f.x.upward(f.Size().X)
	for _, t := range f.x.xTicks(f.Size().X) {
		x, label := f.atX(t.value), f.x.xLabel(t, f.Size().X, upward)
		if t.label == "" {
			marks = append(marks, segment(x, f.Max.Y, x, f.Max.Y+tickLength/2.0))
			continue
		}
		marks = append(marks, segment(x, f.Max.Y, x, f.Max.Y+tickLength))
		if f.x.names == nil {
			grid = append(grid, segment(x, f.Min.Y, x, f.Max.Y))
		}
		if upward {
			d.writeUpward(label, rightMiddle, pt(x, f.Max.Y+below+tickGap))
			continue
		}
		// A long label at either end moves inwards, clear of the next panel.
		inset := label.width/2 - panelGap/2 + 1
		d.write(label, topMiddle, pt(max(f.Min.X+inset, min(f.Max.X-inset, x)), f.Max.Y+below+tickGap-1))
	}
	for _, t := range f.y.yTicks(f.Size().Y) {
		y := f.atY(t.value)
		if t.label == "" {
			marks = append(marks, segment(f.Min.X-tickLength/2.0, y, f.Min.X, y))
			continue
		}
		marks, grid = append(marks, segment(f.Min.X-tickLength, y, f.Min.X, y)), append(grid, segment(f.Min.X, y, f.Max.X, y))
		if firstInRow {
			d.write(t.box(), rightMiddle, pt(f.Min.X-tickGap, y))
		}
	}
	if withGrid {
		d.stroke(pen{color: gridInk, width: 0.5}, grid...)
	}
	if f.y.zero > 0 {
		// A gap across the panel shows that the scale does not reach down to 0.
		top := f.atY(0) - 0.4*zeroGap*f.Size().Y
		d.stroke(framePen, segment(f.Min.X-tickLength, top, f.Max.X, top), segment(f.Min.X-tickLength, top-2, f.Max.X, top-2))
	}
	d.stroke(framePen, marks...)
	d.outline(framePen, corners(f.Rectangle))
}
