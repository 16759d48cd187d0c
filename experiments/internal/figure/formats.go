package figure

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"image/png"
	"math"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

const (
	pngDPI = 200
	// maxPixels bounds a PNG's memory: a poster gets fewer dots per inch.
	maxPixels = 32e6
)

// files encodes the drawing in every format, unless laying it out failed.
func files(d *drawing, err error) (Files, error) {
	if err != nil {
		return Files{}, err
	}
	var (
		f     Files
		group errgroup.Group
	)
	group.Go(func() (err error) { f.SVG, err = d.svg(); return err })
	group.Go(func() (err error) { f.PDF, err = d.pdf(); return err })
	f.PNG, err = d.png()
	err = errors.Join(err, group.Wait())
	return f, err
}

// svgStyles adds what vgsvg has no setting for. The other fonts have the same widths.
var svgStyles = strings.NewReplacer(
	"<svg ", `<svg stroke-linejoin="round" `, "<text ", `<text xml:space="preserve" `,
	`"font-family:Liberation Sans`, `"font-family:Liberation Sans,Arial,Helvetica,sans-serif`)

func (d *drawing) svg() ([]byte, error) {
	canvas := vgsvg.New(d.width*d.scale, d.height*d.scale)
	d.paint(canvas, d.onWhite())
	var file strings.Builder
	_, err := canvas.WriteTo(&file)
	return []byte(svgStyles.Replace(file.String())), err
}

func (d *drawing) png() ([]byte, error) {
	w, h := d.width*d.scale, d.height*d.scale
	dpi := max(1, min(pngDPI, int(math.Sqrt(maxPixels/(w.Dots(1)*h.Dots(1))))))
	canvas := vgimg.NewWith(vgimg.UseWH(w, h), vgimg.UseDPI(dpi))
	d.paint(canvas, d.shapes)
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
func (d *drawing) paint(c vg.Canvas, shapes []shape) {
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
		if c.SetColor(s.color); s.width == 0 {
			c.Fill(path)
			continue
		}
		dashes := make([]vg.Length, len(s.dashes))
		for i, dash := range s.dashes {
			dashes[i] = dash * d.scale
		}
		c.SetLineWidth(s.width * d.scale)
		c.SetLineDash(dashes, 0)
		c.Stroke(path)
	}
	for _, t := range d.texts {
		c.SetColor(t.color)
		for _, r := range t.runs {
			c.Push()
			if c.Translate(flipped(t.place(r.at))); t.upward {
				c.Rotate(math.Pi / 2)
			}
			r.face.Font.Size *= d.scale
			c.FillString(r.face, vg.Point{}, r.text)
			c.Pop()
		}
	}
}
