package figure

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"image"
	"image/color"
	"math"
	"regexp"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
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

// pdfDate matches the times that vgpdf stamps on a file.
var pdfDate = regexp.MustCompile(`/(Creation|Mod)Date \(D:\d+\)`)

func (d *drawing) pdf() ([]byte, error) {
	canvas := vgpdf.New(d.width*d.scale, d.height*d.scale)
	d.paint(straightColors{canvas}, d.onWhite(), d.texts)
	var file bytes.Buffer
	_, err := canvas.WriteTo(&file)
	// Blanks of the same length keep the PDF's table of offsets true.
	return pdfDate.ReplaceAllFunc(file.Bytes(), func(date []byte) []byte { return bytes.Repeat([]byte(" "), len(date)) }), err
}

// straightColors mends a canvas that mistakes premultiplied colours for
// straight ones, which turns transparent colours grey.
type straightColors struct{ vg.Canvas }

func (s straightColors) SetColor(c color.Color) { s.Canvas.SetColor(color.RGBA(nrgba(c))) }

// png writes the file's chunks itself. image/png tries five filters on every
// row, even at its best speed, which slows a figure and makes its file no smaller.
func (d *drawing) png() ([]byte, error) {
	w, h := d.width*d.scale, d.height*d.scale
	dpi := max(1, min(pngDPI, int(math.Sqrt(maxPixels/(w.Dots(1)*h.Dots(1))))))
	canvas := vgimg.NewWith(vgimg.UseWH(w, h), vgimg.UseDPI(dpi))
	d.paint(canvas, d.shapes, d.texts)
	img := canvas.Image().(*image.RGBA)

	data := bytes.NewBufferString("IDAT")
	packer, err := zlib.NewWriterLevel(data, zlib.BestSpeed)
	row := make([]byte, 1+3*img.Rect.Dx()) // its first byte, 0, says that it is not filtered
	for y := 0; y < img.Rect.Dy() && err == nil; y++ {
		for to, from := row[1:], img.Pix[y*img.Stride:]; len(to) >= 3 && len(from) >= 4; to, from = to[3:], from[4:] {
			to[0], to[1], to[2] = from[0], from[1], from[2]
		}
		_, err = packer.Write(row)
	}
	err = errors.Join(err, packer.Close())

	number, file := binary.BigEndian.AppendUint32, []byte("\x89PNG\r\n\x1a\n")
	const eightBitRGB = "\x08\x02\x00\x00\x00"
	header := append(number(number([]byte("IHDR"), uint32(img.Rect.Dx())), uint32(img.Rect.Dy())), eightBitRGB...)
	for _, chunk := range [][]byte{header, data.Bytes(), []byte("IEND")} {
		file = number(append(number(file, uint32(len(chunk)-4)), chunk...), crc32.ChecksumIEEE(chunk))
	}
	return file, err
}

// onPage converts to the canvas's coordinates, where y runs up. Rounding keeps
// the files short.
func (d *drawing) onPage(p vg.Point) vg.Point {
	round := func(l vg.Length) vg.Length { return vg.Length(math.Round(float64(l*d.scale)*100) / 100) }
	return pt(round(p.X), round(d.height-p.Y))
}

// paint draws text as outlines, since vgpdf garbles all but Latin letters.
func (d *drawing) paint(c vg.Canvas, shapes []shape, texts []text) {
	var path vg.Path
	for _, s := range shapes {
		path = path[:0]
		for _, line := range s.lines {
			path.Move(d.onPage(line[0]))
			for _, p := range line[1:] {
				path.Line(d.onPage(p))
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
	for _, t := range texts {
		// Drawn from its own anchor, a label that recurs compresses to almost nothing.
		path = path[:0]
		for _, g := range t.glyphs {
			g.appendTo(&path, func(p vg.Point) vg.Point { p = t.offset(p); return pt(p.X, -p.Y).Scale(d.scale) })
		}
		if len(path) > 0 {
			c.SetColor(t.color)
			c.Push()
			c.Translate(d.onPage(t.anchor))
			c.Fill(path)
			c.Pop()
		}
	}
}
