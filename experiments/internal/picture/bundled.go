package picture

import (
	_ "embed"
)

// bee is the central 1024×1024 pixels, in grey, of John Severns's
// public-domain photograph of a European honey bee.
//
//go:embed bundled/bee.png
var bee string

// Bundled returns a copy of the PNG file of the named built-in image.
func Bundled(name string) ([]byte, bool) {
	if name != "bee" {
		return nil, false
	}
	return []byte(bee), true
}

// BundledNames lists the built-in images.
func BundledNames() []string { return []string{"bee"} }
