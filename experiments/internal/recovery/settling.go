package recovery

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// settling decides when to stop: once the estimate has stood still or, for a
// denoiser that keeps it trembling, once v_h has been level for a while.
type settling struct {
	still int       // iterations in a row
	logVH []float64 // of every iteration
}

func (s *settling) settled(vh float64, still bool) bool {
	if s.still++; !still {
		s.still = 0
	}
	s.logVH = append(s.logVH, math.Log(vh))
	const span = 8
	if s.still >= 3 || len(s.logVH) < 3*span {
		return s.still >= 3
	}
	// Three spans, since while the noise is being learned v_h can rise and then fall again.
	var means []float64
	for values := range slices.Chunk(s.logVH[len(s.logVH)-3*span:], span) {
		means = append(means, floats.Sum(values)/span)
	}
	return floats.Max(means)-floats.Min(means) < 0.1 && means[2] > means[0]-0.02
}
