package picture

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"image"
	"image/color"
	"image/gif"
	"image/jpeg"
	"image/png"
	"math"
	"strings"

	"golang.org/x/image/bmp"
	"golang.org/x/image/tiff"
)

// Encode returns m as a file in the format of ext, such as ".png", with as much
// of its depth as that format keeps. Whole samples are clipped to 0…255 before
// they are rounded, and NaN becomes black.
func (m Image) Encode(ext string) ([]byte, error) {
	if m.Height < 1 || m.Width < 1 || len(m.Pix) != m.Height*m.Width*m.Channels() {
		return nil, fmt.Errorf("%d values do not make a %d×%d image of %d channels", len(m.Pix), m.Height, m.Width, m.Channels())
	}
	ext = strings.ToLower(ext)
	if m.Colour && (ext == ".gif" || ext == ".pgm") {
		return nil, fmt.Errorf("a %s file cannot hold a picture's full colour; write .png or .tif", ext)
	}
	m.Depth = m.Depth.In(ext)
	var out bytes.Buffer
	var err error
	switch ext {
	case ".png":
		err = (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(&out, m.image()) // photographs hardly shrink with more effort
	case ".tif", ".tiff":
		if m.Depth.Float || m.Colour {
			return m.encodeTIFF()
		}
		err = tiff.Encode(&out, m.image(), &tiff.Options{Compression: tiff.Deflate})
	case ".jpg", ".jpeg":
		err = jpeg.Encode(&out, m.image(), &jpeg.Options{Quality: 95})
	case ".bmp":
		err = bmp.Encode(&out, m.image())
	case ".gif":
		// Left to itself, the encoder dithers to a palette of colours.
		greys := make(color.Palette, 256)
		for i := range greys {
			greys[i] = color.Gray{Y: uint8(i)}
		}
		err = gif.Encode(&out, &image.Paletted{Pix: m.samples(false), Stride: m.Width, Rect: image.Rect(0, 0, m.Width, m.Height), Palette: greys}, nil)
	case ".pgm":
		fmt.Fprintf(&out, "P5\n%d %d\n%d\n", m.Width, m.Height, m.Depth.White)
		out.Write(m.samples(false))
	default:
		err = fmt.Errorf("%q is not an image format; use one of %s", ext, strings.Join(Extensions(), " "))
	}
	if err != nil {
		return nil, err
	}
	return out.Bytes(), nil
}

func (m Image) image() image.Image {
	pix, box := m.samples(m.Colour), image.Rect(0, 0, m.Width, m.Height)
	stride := len(pix) / m.Height
	switch deep := m.Depth != Bits8; {
	case m.Colour && deep:
		return &image.NRGBA64{Pix: pix, Stride: stride, Rect: box}
	case m.Colour:
		return &image.NRGBA{Pix: pix, Stride: stride, Rect: box}
	case deep:
		return &image.Gray16{Pix: pix, Stride: stride, Rect: box}
	}
	return &image.Gray{Pix: pix, Stride: stride, Rect: box}
}

// samples returns the pixels at m's depth, with the high byte first. Package
// image wants an opaque alpha after each colour.
func (m Image) samples(alpha bool) []byte {
	out := make([]byte, 0, len(m.Pix))
	put := func(sample uint16) {
		if m.Depth != Bits8 {
			out = append(out, byte(sample>>8))
		}
		out = append(out, byte(sample))
	}
	scale := float64(m.Depth.White) / 255
	for i, v := range m.Pix {
		if m.Depth.Float {
			out = binary.BigEndian.AppendUint32(out, math.Float32bits(float32(v)))
			continue
		}
		if math.IsNaN(v) {
			v = 0
		}
		put(uint16(math.Round(scale * min(max(v, 0), 255))))
		if alpha && i%3 == 2 {
			put(0xffff)
		}
	}
	return out
}
