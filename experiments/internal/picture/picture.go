// Package picture reads, scales and writes images.
package picture

import (
	"path/filepath"
	"slices"
	"strings"
)

// MaxPixels is the size of the largest image that Decode accepts.
const MaxPixels = 1 << 27

// Image is a picture in grey or in colour, and the depth of its file. Its
// methods never change or keep Pix, so it is safe for concurrent use.
type Image struct {
	Height, Width int
	Colour        bool // Each pixel has three channels: red, green and blue.
	// Pix holds the pixels row by row, with each one's channels together. They
	// run from 0 to 255 whatever the depth, unless Depth.Float is set.
	Pix   []float64
	Depth Depth
}

// Channels returns the number of values in a pixel.
func (m Image) Channels() int {
	if m.Colour {
		return 3
	}
	return 1
}

// Depth is how a picture's file stores a sample. The zero value belongs to no
// file, and is written with 8 bits.
type Depth struct {
	// White is the whole number that stands for white: 255, 65535 or, in a PGM
	// file, one between them.
	White int
	// Float marks the floating-point, signed or 32-bit samples of a TIFF file.
	// They have no white, and keep their own scale.
	Float bool
}

// The usual depths.
var (
	Bits8  = Depth{White: 0xff}
	Bits16 = Depth{White: 0xffff}
)

// In returns what the format of a file with the given name keeps of d.
func (d Depth) In(path string) Depth {
	ext := strings.ToLower(filepath.Ext(path))
	inTIFF := ext == ".tif" || ext == ".tiff"
	if d.Float && inTIFF || d.White > Bits8.White && (inTIFF || ext == ".png" || ext == ".pgm") {
		return d
	}
	return Bits8
}

// Extensions lists the endings of the file names that Encode can write.
func Extensions() []string {
	return []string{".png", ".jpg", ".jpeg", ".gif", ".tif", ".tiff", ".bmp", ".pgm"}
}

// IsImage reports whether path has the extension of a supported format.
func IsImage(path string) bool {
	return slices.Contains(Extensions(), strings.ToLower(filepath.Ext(path)))
}
