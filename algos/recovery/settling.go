package recovery

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// settling decides when to stop: once the estimate has stood still or, for a
// denoiser that keeps it trembling, once v_h has been level for a while.
type settling struct {
	previous []float64
	still    int       // iterations in a row
	logVH    []float64 // of every iteration
}

const (
	// An estimate stands still if, stillFor times in a row, it moves by less than
	// stillShare of its error. Where that is unknown it is taken as unknownError.
	stillFor, stillShare, unknownError = 3, 1e-3, 1e-8
	// v_h is level if, over three spans of iterations, the mean of its log varies by
	// less than levelRange, and falls by less than levelFall. It takes three, since
	// while the noise is being learned v_h can rise and then fall again.
	span, levelRange, levelFall = 8, 0.1, 0.02
)

func (s *settling) settled(x []float64, it Iterate) bool {
	own := it.NMSE
	if math.IsNaN(own) {
		own = unknownError
	}
	if s.still++; s.previous == nil || squaredDistance(x, s.previous) > stillShare*own*floats.Dot(x, x) {
		s.still = 0
	}
	s.previous, s.logVH = x, append(s.logVH, math.Log(it.VH))
	if s.still >= stillFor || len(s.logVH) < 3*span {
		return s.still >= stillFor
	}
	var means []float64
	for values := range slices.Chunk(s.logVH[len(s.logVH)-3*span:], span) {
		means = append(means, floats.Sum(values)/span)
	}
	return floats.Max(means)-floats.Min(means) < levelRange && means[2] > means[0]-levelFall
}

// trembling reports whether the estimate is still moving.
func (s *settling) trembling() bool { return s.still < stillFor }
