package picture

import _ "embed"

// bee is the central 1024×1024 pixels, in grey, of John Severns's
// public-domain photograph of a European honey bee.
//
//go:embed bundled/bee.png
var bee []byte

// Bundled holds the PNG file of each built-in image. Callers must not change it.
var Bundled = map[string][]byte{"bee": bee}
