package recovery

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// A score says how well the estimates of all folds explain y. Its errors are mean squares, on the user's scale.
type score struct {
	// heldOut is the error in the rows set aside, and misfit that in the others.
	heldOut, misfit float64
	// predicted estimates the error in a new measurement of every row. The strong rows are never
	// set aside, so it adds to heldOut how much worse they are fitted than the rest.
	predicted float64
	// doubt is large if the rows set aside are few, and their errors look like lost detail and not like noise.
	doubt float64
	// tie is a difference between two scores that chance explains: about half of heldOut's standard error.
	tie float64
}

func (p *problem) score(sys *system, estimates [][]float64, detail float64) score {
	var aside, kept, strong []float64
	for k, fold := range sys.folds {
		z := p.residuals(sys, sys.matrix.Signal(estimates[k]))
		aside, kept = append(aside, pick(z, fold.aside, 1)...), append(kept, pick(z, fold.kept, 1)...)
		for _, row := range sys.strong {
			strong = append(strong, z[row])
		}
	}
	s := score{heldOut: meanSquare(aside), misfit: meanSquare(kept), doubt: math.Pow(detail*unlikeNoise(aside)/float64(len(aside)), 2)}
	s.predicted = s.heldOut + max(squaredNorm(strong)-float64(len(strong))*s.misfit, 0)/float64(len(kept))
	s.tie = 0.6 * s.heldOut / math.Sqrt(float64(len(aside)))
	return s
}

// total counts the misfit too, with a weight that is the doubt of one of the scores being compared.
// Rows set aside cannot show how much of the other rows is smoothed away.
func (s score) total(doubt float64) float64 { return s.predicted + doubt*s.misfit }

// beats reports whether s is at most gain times an earlier score of its path.
func (s score) beats(earlier score, gain float64) bool {
	return s.total(s.doubt) <= gain*earlier.total(s.doubt)
}

// unlikeNoise is 0 for Gaussian values, and rises towards 1 as a few of them come to hold all the energy.
func unlikeNoise(z []float64) float64 {
	size := floats.Norm(z, 1) / float64(len(z)) // a Gaussian's is σ√(2/π)
	if size == 0 {
		return 0
	}
	return max(1-math.Pi/2*size*size/meanSquare(z), 0)
}
