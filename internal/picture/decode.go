package picture

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"image/color"
	"strings"
)

// Decode reads a PNG, JPEG, GIF, TIFF, BMP or PGM file, whatever its name.
//
// Bit depth, a palette or extra channels make no difference to the pixels of a
// grey picture. The note says what was lost, such as
// colour, and is empty if nothing was.
func Decode(data []byte) (g Grey, note string, err error) {
	if isPGM(data) {
		g, err = decodePGM(data)
		return g, "", err
	}
	config, format, err := image.DecodeConfig(bytes.NewReader(data))
	if err != nil {
		return Grey{}, "", decodeError(format, err)
	}
	if err := checkSize(config.Height, config.Width); err != nil {
		return Grey{}, "", err
	}
	img, _, err := image.Decode(bytes.NewReader(data))
	if err != nil {
		return Grey{}, "", decodeError(format, err)
	}
	// A GIF's frame can be smaller than its header says.
	if err := checkSize(img.Bounds().Dy(), img.Bounds().Dx()); err != nil {
		return Grey{}, "", err
	}
	g, notes := toGrey(img)
	if format == "tiff" && hasSecondPage(data) {
		notes = append(notes, "only the first page was read")
	}
	return g, strings.Join(notes, "; "), nil
}

// Is16Bit reports whether data is an image file with more than 8 bits a sample.
func Is16Bit(data []byte) bool {
	if isPGM(data) {
		h, err := parsePGMHeader(data)
		return err == nil && h.white > 255
	}
	config, _, err := image.DecodeConfig(bytes.NewReader(data))
	if err != nil {
		return false
	}
	m := config.ColorModel
	return m == color.Gray16Model || m == color.RGBA64Model || m == color.NRGBA64Model
}

func decodeError(format string, err error) error {
	if errors.Is(err, image.ErrFormat) {
		return errors.New("not a PNG, JPEG, GIF, TIFF, BMP or PGM image; save it as PNG")
	}
	return fmt.Errorf("this %s image is damaged or of an unsupported kind (%w); save it as PNG", strings.ToUpper(format), err)
}

func checkSize(height, width int) error {
	if height < 1 || width < 1 {
		return errors.New("the image has no pixels")
	}
	if height > MaxPixels/width {
		return fmt.Errorf("the image is %d×%d, above the limit of %d pixels; crop it or scale it down", height, width, MaxPixels)
	}
	return nil
}

func toGrey(img image.Image) (g Grey, notes []string) {
	box := img.Bounds()
	g = Grey{Height: box.Dy(), Width: box.Dx(), Pix: make([]float64, 0, box.Dx()*box.Dy())}
	if grey, ok := img.(*image.Gray); ok { // The usual case, without an interface call a pixel.
		for y := range g.Height {
			for _, v := range grey.Pix[y*grey.Stride:][:g.Width] {
				g.Pix = append(g.Pix, float64(v))
			}
		}
		return g, nil
	}
	if p, ok := img.(*image.Paletted); ok {
		// TIFF widens a palette to 16 bits, and some programs multiply by 256 rather than 257.
		for i, c := range p.Palette {
			c := straight(c)
			p.Palette[i] = color.NRGBA{R: uint8(c.R >> 8), G: uint8(c.G >> 8), B: uint8(c.B >> 8), A: uint8(c.A >> 8)}
		}
	}
	var coloured, transparent bool
	for y := box.Min.Y; y < box.Max.Y; y++ {
		for x := box.Min.X; x < box.Max.X; x++ {
			c := straight(img.At(x, y))
			coloured = coloured || c.R != c.G || c.G != c.B
			transparent = transparent || c.A != 0xffff
			// The luma of ITU-R BT.601. Whole weights keep a grey pixel exact.
			luma := 299*int(c.R) + 587*int(c.G) + 114*int(c.B)
			g.Pix = append(g.Pix, float64(luma)/(1000*257))
		}
	}
	if coloured {
		notes = append(notes, "colour was converted to grey")
	}
	if transparent {
		notes = append(notes, "transparency was ignored")
	}
	return g, notes
}

// straight returns c on a 16-bit scale, not multiplied by its alpha. The
// colour models multiply and divide again, which loses bits.
func straight(c color.Color) color.NRGBA64 {
	switch c := c.(type) {
	case color.NRGBA:
		return color.NRGBA64{R: 257 * uint16(c.R), G: 257 * uint16(c.G), B: 257 * uint16(c.B), A: 257 * uint16(c.A)}
	case color.YCbCr:
		r, g, b := color.YCbCrToRGB(c.Y, c.Cb, c.Cr)
		return straight(color.NRGBA{R: r, G: g, B: b, A: 255})
	}
	return color.NRGBA64Model.Convert(c).(color.NRGBA64)
}

// hasSecondPage reports whether a TIFF file's first directory links to another.
func hasSecondPage(data []byte) bool {
	var order binary.ByteOrder = binary.LittleEndian
	if data[0] == 'M' {
		order = binary.BigEndian
	}
	first := int64(order.Uint32(data[4:]))
	if first+2 > int64(len(data)) {
		return false
	}
	link := first + 2 + 12*int64(order.Uint16(data[first:]))
	return link+4 <= int64(len(data)) && order.Uint32(data[link:]) != 0
}
