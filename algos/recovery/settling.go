package recovery

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// settling decides when to stop: once the estimate has stood still or, for a
// denoiser that keeps it moving, once v_h has stopped falling.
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
	// A run that has gained nothing in three spans over the three before is stopped
	// in any case. It has settled if its log v_h then scatters by less than this.
	mostScatter = 1
)

// observe takes the next iterate, and says whether to stop, and if so whether the run has settled.
func (s *settling) observe(x []float64, it Iterate) (stop, settled bool) {
	own := it.NMSE
	if math.IsNaN(own) {
		own = unknownError
	}
	if s.still++; s.previous == nil || squaredDistance(x, s.previous) > stillShare*own*floats.Dot(x, x) {
		s.still = 0
	}
	s.previous, s.logVH = x, append(s.logVH, math.Log(it.VH))
	// spans returns the values of so many spans, ending so many spans back.
	spans := func(count, back int) []float64 { return s.logVH[len(s.logVH)-(count+back)*span:][:count*span] }
	mean := func(count, back int) float64 { return stat.Mean(spans(count, back), nil) }
	if !s.isMoving() || len(s.logVH) < 3*span {
		return !s.isMoving(), !s.isMoving()
	}
	first, second, third := mean(1, 2), mean(1, 1), mean(1, 0)
	if max(first, second, third)-min(first, second, third) < levelRange && third > first-levelFall {
		return true, true
	}
	stop = len(s.logVH) >= 6*span && mean(3, 0) > mean(3, 3)-levelFall
	return stop, stop && stat.StdDev(spans(3, 0), nil) < mostScatter && third < floats.Min(s.logVH)+2*mostScatter
}

// isMoving reports whether the estimate is still moving.
func (s *settling) isMoving() bool { return s.still < stillFor }
