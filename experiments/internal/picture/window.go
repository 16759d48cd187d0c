package picture

import "slices"

const (
	// fewestLevels is how many of 256 grey levels a picture needs, for its
	// detail to be seen and not to break into bands.
	fewestLevels = 16
	// mostClipped is the share of values that may lie more than fewestLevels
	// outside a picture's range. The ringing of an estimate stays under it.
	mostClipped = 0.05
)

// Window returns the values that a picture shows as black and as white. They
// are 0 and the given white, unless the values would then fill too few grey
// levels or be cut off: then they are the least and the greatest.
func Window(values []float64, white float64) (low, high float64) {
	low, high = slices.Min(values), slices.Max(values)
	margin := fewestLevels * white / 255
	clipped := 0
	for _, v := range values {
		if v < -margin || v > white+margin {
			clipped++
		}
	}
	if low < high && (min(high, white)-max(low, 0) < margin || float64(clipped) > mostClipped*float64(len(values))) {
		return low, high
	}
	return 0, white
}
