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

// Encode returns g as a file in the format of ext, such as ".png", with its
// pixels clipped to 0…255 and rounded to 8 bits. NaN becomes black.
func (g Grey) Encode(ext string) ([]byte, error) { return g.encode(ext, false) }

// Encode16 is like Encode, but keeps 16 bits in the formats that can hold
// them: PNG, TIFF and PGM.
func (g Grey) Encode16(ext string) ([]byte, error) { return g.encode(ext, true) }

func (g Grey) encode(ext string, deep bool) ([]byte, error) {
	if g.Height < 1 || g.Width < 1 || len(g.Pix) != g.Height*g.Width {
		return nil, fmt.Errorf("%d values do not make a %d×%d image", len(g.Pix), g.Height, g.Width)
	}
	var out bytes.Buffer
	var err error
	switch strings.ToLower(ext) {
	case ".png":
		err = png.Encode(&out, g.image(deep))
	case ".tif", ".tiff":
		err = tiff.Encode(&out, g.image(deep), &tiff.Options{Compression: tiff.Deflate})
	case ".jpg", ".jpeg":
		err = jpeg.Encode(&out, g.image(false), &jpeg.Options{Quality: 95})
	case ".bmp":
		err = bmp.Encode(&out, g.image(false))
	case ".gif":
		// Left to itself, the encoder dithers to a palette of colours.
		greys := make(color.Palette, 256)
		for i := range greys {
			greys[i] = color.Gray{Y: uint8(i)}
		}
		err = gif.Encode(&out, &image.Paletted{Pix: g.samples(false), Stride: g.Width, Rect: g.bounds(), Palette: greys}, nil)
	case ".pgm":
		white := 0xff
		if deep {
			white = 0xffff
		}
		fmt.Fprintf(&out, "P5\n%d %d\n%d\n", g.Width, g.Height, white)
		out.Write(g.samples(deep))
	default:
		err = fmt.Errorf("%q is not an image format; use one of %s", ext, strings.Join(Extensions(), " "))
	}
	if err != nil {
		return nil, err
	}
	return out.Bytes(), nil
}

func (g Grey) bounds() image.Rectangle { return image.Rect(0, 0, g.Width, g.Height) }

func (g Grey) image(deep bool) image.Image {
	if deep {
		return &image.Gray16{Pix: g.samples(true), Stride: 2 * g.Width, Rect: g.bounds()}
	}
	return &image.Gray{Pix: g.samples(false), Stride: g.Width, Rect: g.bounds()}
}

// samples returns a byte for each pixel or, if deep, two, the high one first.
func (g Grey) samples(deep bool) []byte {
	out := make([]byte, 0, len(g.Pix))
	for _, v := range g.Pix {
		if math.IsNaN(v) {
			v = 0
		}
		v = min(max(v, 0), 255)
		if deep {
			out = binary.BigEndian.AppendUint16(out, uint16(math.Round(257*v)))
		} else {
			out = append(out, uint8(math.Round(v)))
		}
	}
	return out
}
