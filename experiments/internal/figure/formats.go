package figure

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"html"
	"image/png"
	"math"
	"slices"

	xfont "golang.org/x/image/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/warmstart/warmstart/experiments/internal/list"
)

const (
	pngDPI = 200
	// maxPixels bounds a PNG's memory: a poster gets fewer dots per inch.
	maxPixels = 32e6
)

// SVG writes the text itself, since vgsvg cannot give it a length. Without one, a
// viewer that has no font of Arial's widths would run the words into each other.
func (d *Drawing) SVG() ([]byte, error) {
	canvas := vgsvg.New(d.width*d.scale, d.height*d.scale)
	d.paint(canvas, d.onWhite(), nil)
	var file bytes.Buffer
	if _, err := canvas.WriteTo(&file); err != nil {
		return nil, err
	}
	const end = "</svg>\n"
	file.Truncate(file.Len() - len(end))
	for _, t := range d.texts {
		for _, r := range t.runs {
			at, degrees := t.place(r.at).Scale(d.scale), map[bool]int{true: -90}[t.upward]
			fmt.Fprintf(&file, `<text transform="translate(%.2f %.2f) rotate(%d)" fill="#%02x%02x%02x" font-size="%.2f"%s%s textLength="%.2f" lengthAdjust="spacingAndGlyphs" xml:space="preserve">%s</text>`+"\n",
				at.X, at.Y, degrees, t.color.R, t.color.G, t.color.B, r.face.Font.Size*d.scale,
				svgStyles[r.face.Font.Style], svgWeights[r.face.Font.Weight], r.width*d.scale, html.EscapeString(r.text))
		}
	}
	file.WriteString(end)
	return bytes.Replace(file.Bytes(), []byte("<svg "), []byte(`<svg stroke-linejoin="round" font-family="Liberation Sans,Arial,Helvetica,sans-serif" `), 1), nil
}

var (
	svgStyles  = map[xfont.Style]string{xfont.StyleItalic: ` font-style="italic"`}
	svgWeights = map[xfont.Weight]string{xfont.WeightBold: ` font-weight="bold"`}
)

// PNG records its resolution, so that a document shows it at the figure's size.
func (d *Drawing) PNG() ([]byte, error) {
	w, h := d.width*d.scale, d.height*d.scale
	dpi := max(1, min(pngDPI, int(math.Sqrt(maxPixels/(w.Dots(1)*h.Dots(1))))))
	canvas := vgimg.NewWith(vgimg.UseWH(w, h), vgimg.UseDPI(dpi))
	d.paint(canvas, d.shapes, d.texts)
	var file bytes.Buffer
	if err := (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(&file, canvas.Image()); err != nil {
		return nil, err
	}
	// image/png records no resolution. The chunk for it, in pixels a metre, follows the header.
	const headerSize, inch, metres = 33, 0.0254, 1
	number, density := binary.BigEndian.AppendUint32, uint32(math.Round(float64(dpi)/inch))
	chunk := append(number(number([]byte("pHYs"), density), density), metres)
	return slices.Insert(file.Bytes(), headerSize, slices.Concat(number(nil, uint32(len(chunk)-4)), number(chunk, crc32.ChecksumIEEE(chunk)))...), nil
}

// paint draws on one of gonum's canvases, where y runs up.
func (d *Drawing) paint(c vg.Canvas, shapes []shape, texts []text) {
	round := func(l vg.Length) vg.Length { return vg.Length(math.Round(float64(l*d.scale)*100) / 100) } // which keeps an SVG short
	flipped := func(p vg.Point) vg.Point { return pt(round(p.X), round(d.height-p.Y)) }
	for _, s := range shapes {
		var path vg.Path
		for _, line := range s.lines {
			path.Move(flipped(line[0]))
			for _, p := range line[1:] {
				path.Line(flipped(p))
			}
			if s.closed {
				path.Close()
			}
		}
		c.SetColor(s.color)
		if s.width == 0 {
			c.Fill(path)
			continue
		}
		c.SetLineWidth(s.width * d.scale)
		c.SetLineDash(list.Map(s.dashes, func(dash vg.Length) vg.Length { return dash * d.scale }), 0)
		c.Stroke(path)
	}
	for _, t := range texts {
		c.SetColor(t.color)
		for _, r := range t.runs {
			c.Push()
			c.Translate(flipped(t.place(r.at)))
			if t.upward {
				c.Rotate(math.Pi / 2)
			}
			r.face.Font.Size *= d.scale
			c.FillString(r.face, vg.Point{}, r.text)
			c.Pop()
		}
	}
}
