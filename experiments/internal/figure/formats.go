package figure

import (
	"bytes"
	"fmt"
	"image/color"
	"math"
	"regexp"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
)

const (
	pngDPI = 200
	// maxPixels bounds a PNG's memory: a poster gets fewer dots per inch.
	maxPixels = 32e6
)

// A format is a canvas of gonum/plot, with what it takes to draw rightly on it.
type format struct {
	vg.CanvasWriterTo
	// wantsStraight says that the canvas mistakes premultiplied colours for
	// straight ones, which turns transparent colours grey.
	wantsStraight bool
}

// straight is a colour that reports its channels without premultiplying them.
type straight color.NRGBA

func (c straight) RGBA() (r, g, b, a uint32) { return color.RGBA(c).RGBA() }

func (f format) setColor(c color.NRGBA) {
	if f.wantsStraight {
		f.SetColor(straight(c))
	} else {
		f.SetColor(c)
	}
}

// pdfDate matches the times that vgpdf stamps on a file.
var pdfDate = regexp.MustCompile(`/(Creation|Mod)Date \(D:\d+\)`)

// files encodes the drawing in every format.
func (d *drawing) files() (Files, error) {
	w, h := d.width*d.scale, d.height*d.scale
	svg, err := d.svg()
	if err != nil {
		return Files{}, fmt.Errorf("drawing the SVG: %w", err)
	}
	pdf, err := d.encode(format{CanvasWriterTo: vgpdf.New(w, h), wantsStraight: true})
	if err != nil {
		return Files{}, fmt.Errorf("drawing the PDF: %w", err)
	}
	dpi := max(1, min(pngDPI, int(math.Sqrt(maxPixels/(w.Dots(1)*h.Dots(1))))))
	png, err := d.encode(format{CanvasWriterTo: vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(w, h), vgimg.UseDPI(dpi))}})
	if err != nil {
		return Files{}, fmt.Errorf("drawing the PNG: %w", err)
	}
	// Blanks of the same length keep the PDF's table of offsets true.
	pdf = pdfDate.ReplaceAllFunc(pdf, func(date []byte) []byte { return bytes.Repeat([]byte(" "), len(date)) })
	return Files{SVG: svg, PDF: pdf, PNG: png}, nil
}

func (d *drawing) encode(f format) ([]byte, error) {
	d.paintShapes(f)
	for _, t := range d.texts {
		if err := d.paintText(f, t); err != nil {
			return nil, err
		}
	}
	var file bytes.Buffer
	_, err := f.WriteTo(&file)
	return file.Bytes(), err
}

// onPage converts to the canvas's coordinates, where y runs up. Rounding keeps
// the SVG short.
func (d *drawing) onPage(p vg.Point) vg.Point {
	round := func(l vg.Length) vg.Length { return vg.Length(math.Round(float64(l*d.scale)*100) / 100) }
	return pt(round(p.X), round(d.height-p.Y))
}

func (d *drawing) paintShapes(f format) {
	d.paintShape(f, shape{pen: pen{color: white}, lines: [][]vg.Point{corners(rect(0, 0, d.width, d.height))}, closed: true})
	for _, s := range d.shapes {
		d.paintShape(f, s)
	}
}

func (d *drawing) paintShape(f format, s shape) {
	var path vg.Path
	for _, line := range s.lines {
		if len(line) < 2 {
			continue
		}
		path.Move(d.onPage(line[0]))
		for _, p := range line[1:] {
			path.Line(d.onPage(p))
		}
		if s.closed {
			path.Close()
		}
	}
	if len(path) == 0 {
		return
	}
	f.setColor(s.color)
	if s.width == 0 {
		f.Fill(path)
		return
	}
	dashes := make([]vg.Length, len(s.dashes))
	for i, dash := range s.dashes {
		dashes[i] = dash * d.scale
	}
	f.SetLineWidth(s.width * d.scale)
	f.SetLineDash(dashes, 0)
	f.Stroke(path)
}

// paintText draws text as outlines, since vgpdf garbles all but ASCII.
func (d *drawing) paintText(f format, t text) error {
	glyphs, err := typesetLine(t.line)
	if err != nil {
		return err
	}
	var path vg.Path
	for _, g := range glyphs {
		path = append(path, g.path(d.fontUnit(t))...)
	}
	if len(path) == 0 {
		return nil
	}
	f.setColor(t.color)
	f.Push()
	defer f.Pop()
	f.Translate(d.onPage(t.origin))
	if t.upward {
		f.Rotate(math.Pi / 2)
	}
	f.Fill(path)
	return nil
}

// fontUnit returns the size on the page of one unit of the text's glyphs.
func (d *drawing) fontUnit(t text) vg.Length {
	return d.scale * vg.Length(t.size) / vg.Length(unitsPerEm)
}
