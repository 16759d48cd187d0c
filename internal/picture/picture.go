// Package picture reads, scales and writes grey images.
package picture

import (
	"path/filepath"
	"slices"
	"strings"
)

// MaxPixels is the size of the largest image that Decode accepts.
const MaxPixels = 1 << 27

// Grey is a grey image. Its methods never change or keep Pix, so it is safe
// for concurrent use.
type Grey struct {
	Height, Width int
	// Pix holds the pixels row by row, from 0 for black to 255 for white.
	Pix []float64
}

// Extensions lists the endings of the file names that Encode can write.
func Extensions() []string {
	return []string{".png", ".jpg", ".jpeg", ".gif", ".tif", ".tiff", ".bmp", ".pgm"}
}

// IsImage reports whether path has the extension of a supported format.
func IsImage(path string) bool {
	return slices.Contains(Extensions(), strings.ToLower(filepath.Ext(path)))
}
