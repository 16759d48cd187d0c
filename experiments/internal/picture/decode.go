package picture

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/color"
	"strings"

	"golang.org/x/image/tiff"
)

// Decoder reads PNG, JPEG, GIF, TIFF, BMP and PGM files.
type Decoder struct {
	// Colour keeps three channels, unless every pixel is grey.
	Colour bool
	// Reserve, if it is set, can refuse the memory that a picture needs.
	Reserve func(bytes float64) error
}

// Decode goes by the content of a file. Bit depth, a palette or extra channels
// make no difference to the pixels of a grey picture. The notes say what was
// lost, such as colour, and whether the picture was turned upright.
func (d Decoder) Decode(data []byte) (m Image, notes []string, err error) {
	switch {
	case isPGM(data):
		m, err = d.decodePGM(data)
	case isTIFF(data):
		m, notes, err = d.decodeTIFF(data)
	default:
		m, notes, err = d.decodeStandard(data)
	}
	if turn := orientation(data); err == nil && turn >= 2 && turn <= 8 {
		return m.upright(turn), append(notes, "the picture was turned upright, as its EXIF orientation says"), nil
	}
	return m, notes, err
}

// decodeStandard reads what package image can.
func (d Decoder) decodeStandard(data []byte) (Image, []string, error) {
	config, format, err := image.DecodeConfig(bytes.NewReader(data))
	if err != nil {
		return Image{}, nil, decodeError(format, err)
	}
	depth, stored := Bits8, 4
	if m := config.ColorModel; m == color.Gray16Model || m == color.RGBA64Model || m == color.NRGBA64Model {
		depth, stored = Bits16, 8
	}
	if err := d.admit(config.Height, config.Width, stored+8*(Image{Colour: d.Colour}).Channels()); err != nil {
		return Image{}, nil, err
	}
	img, _, err := image.Decode(bytes.NewReader(data))
	if err != nil {
		return Image{}, nil, decodeError(format, err)
	}
	if img.Bounds().Empty() { // A GIF's frame can be smaller than its header says.
		return Image{}, nil, errNoPixels
	}
	m, notes := d.convert(img)
	m.Depth = depth
	return m, notes, nil
}

func decodeError(format string, err error) error {
	if errors.Is(err, image.ErrFormat) {
		return errors.New("not a PNG, JPEG, GIF, TIFF, BMP or PGM image; save it as PNG")
	}
	if feature, ok := errors.AsType[tiff.UnsupportedError](err); ok {
		return unsupportedTIFF("this TIFF file's " + string(feature))
	}
	return fmt.Errorf("this %s image is damaged or of an unsupported kind (%w); save it as PNG", strings.ToUpper(format), err)
}

var errNoPixels = errors.New("the image has no pixels")

// admit refuses a picture that is empty or too large.
func (d Decoder) admit(height, width, bytesPerPixel int) error {
	switch {
	case height < 1 || width < 1:
		return errNoPixels
	case height > MaxPixels/width:
		return fmt.Errorf("the image is %d×%d, above the limit of %d pixels; crop it or scale it down", height, width, MaxPixels)
	case d.Reserve != nil:
		return d.Reserve(float64(height*width) * float64(bytesPerPixel))
	}
	return nil
}

func (d Decoder) convert(img image.Image) (m Image, notes []string) {
	box := img.Bounds()
	m = Image{Height: box.Dy(), Width: box.Dx()}
	if grey, ok := img.(*image.Gray); ok { // The usual case, without an interface call a pixel.
		m.Pix = make([]float64, 0, m.Height*m.Width)
		for y := range m.Height {
			for _, v := range grey.Pix[y*grey.Stride:][:m.Width] {
				m.Pix = append(m.Pix, float64(v))
			}
		}
		return m, nil
	}
	if p, ok := img.(*image.Paletted); ok {
		// TIFF widens a palette to 16 bits, and some programs multiply by 256 rather than 257.
		for i, c := range p.Palette {
			c := straight(c)
			p.Palette[i] = color.NRGBA{R: uint8(c.R >> 8), G: uint8(c.G >> 8), B: uint8(c.B >> 8), A: uint8(c.A >> 8)}
		}
	}
	m.Colour = d.Colour
	m.Pix = make([]float64, 0, m.Height*m.Width*m.Channels())
	var coloured, transparent bool
	for y := box.Min.Y; y < box.Max.Y; y++ {
		for x := box.Min.X; x < box.Max.X; x++ {
			c := straight(img.At(x, y))
			coloured = coloured || c.R != c.G || c.G != c.B
			transparent = transparent || c.A != 0xffff
			if d.Colour {
				m.Pix = append(m.Pix, float64(c.R)/257, float64(c.G)/257, float64(c.B)/257)
				continue
			}
			m.Pix = append(m.Pix, luma(float64(c.R), float64(c.G), float64(c.B))/(lumaScale*257))
		}
	}
	switch {
	case coloured && !d.Colour:
		notes = append(notes, lostColour)
	case !coloured && d.Colour:
		for i := range m.Height * m.Width {
			m.Pix[i] = m.Pix[3*i]
		}
		m.Pix, m.Colour = m.Pix[:m.Height*m.Width], false
	}
	if transparent {
		notes = append(notes, "transparency was ignored")
	}
	return m, notes
}

const (
	lostColour = "colour was converted to grey"
	lumaScale  = 1000
)

// luma is that of ITU-R BT.601, times lumaScale. Whole weights keep a grey pixel exact.
func luma(r, g, b float64) float64 { return 299*r + 587*g + 114*b }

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
