package algos

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// damper holds the weights of one damping step (Liu, Huang and Kurkoski): the
// combination of a new estimate and the latest stored ones that has the least
// error variance. The new estimate's weight is the last. Nil means no damping.
type damper []float64

// planRelaxation returns the relaxation, with zero for none.
func planRelaxation(share float64, damping int) (float64, error) {
	switch {
	case share == 0 || share == 1:
		return 0, nil
	case !(share > 0 && share < 1):
		return 0, errorf("Relaxation is %v; want a share above 0 and at most 1", share)
	case damping > 1:
		return 0, errorf("damping chooses its own weights, and would undo the relaxation; leave out one of the two")
	}
	return share, nil
}

// newRelaxer returns the fixed weights that take the given share of a new estimate.
func newRelaxer(share float64) damper {
	if share == 0 {
		return nil
	}
	return damper{1 - share, share}
}

// relax mixes the last estimate into s, and brings the expected v_q up to date.
func (l *loopRun) relax(s []float64) {
	if l.settings.relaxation == 0 || l.t == 0 {
		return
	}
	// The distance between two estimates tells the covariance of their errors, which is not negative.
	distance := meanSquareDistance(s, last(l.estimates.unfolded, 1)[0])
	covariance := max((l.expectedVQ+l.vq-distance)/2, 0)
	a, b := l.settings.relaxation, 1-l.settings.relaxation
	l.expectedVQ = a*a*l.expectedVQ + 2*a*b*covariance + b*b*l.vq
	newRelaxer(l.settings.relaxation).apply(s, l.estimates.unfolded)
}

// damp replaces s and z by their best combination with the latest stored ones,
// unless what that gains could be sampling error.
func (l *loopRun) damp(s, z []float64) {
	zeta := newDamper(&l.residuals, z, l.settings.Damping)
	if noise := l.variances.samplingError(); zeta == nil || noise > 0 && zeta.gain(&l.residuals, z) < noise {
		return
	}
	zeta.apply(s, l.estimates.unfolded)
	zeta.apply(z, l.residuals.vectors)
}

// singularBelow is the ratio of V's extreme eigenvalues at which V⁻¹1 is mostly rounding.
const singularBelow = 1e-12

// newDamper weighs fresh, the next vector of h, against length−1 stored ones.
func newDamper(h *history, fresh []float64, length int) damper {
	old := min(length-1, h.len())
	if old < 1 {
		return nil
	}
	first := h.len() - old
	v := mat.NewSymDense(old+1, nil)
	for a := range old {
		for b := range a + 1 {
			v.SetSym(a, b, h.psi(first+a, first+b))
		}
		v.SetSym(a, old, meanDot(h.vectors[first+a], fresh, h.n)-h.offset)
	}
	v.SetSym(old, old, meanDot(fresh, fresh, h.n)-h.offset)

	var eigen mat.EigenSym
	if !finite(mat.Sum(v)) || !eigen.Factorize(v, true) {
		return nil
	}
	values := eigen.Values(nil)
	if values[0] <= singularBelow*values[old] {
		return nil // the estimates have converged, or V is not a covariance
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	zeta := make([]float64, old+1) // V⁻¹1
	for k, value := range values {
		u := mat.Col(nil, k, &vectors)
		floats.AddScaled(zeta, floats.Sum(u)/value, u)
	}
	floats.Scale(1/floats.Sum(zeta), zeta)
	return zeta
}

// gain returns how much damping lowers the measured error variance. The best
// combination is as correlated with each of its parts as with itself.
func (d damper) gain(h *history, fresh []float64) float64 {
	own := meanDot(fresh, fresh, h.n)
	damped := d[len(d)-1] * own
	for k, v := range last(h.vectors, len(d)-1) {
		damped += d[k] * meanDot(v, fresh, h.n)
	}
	return own - damped
}

// apply replaces fresh by its combination with the latest of stored.
func (d damper) apply(fresh []float64, stored [][]float64) {
	if d == nil {
		return
	}
	old := len(d) - 1
	floats.Scale(d[old], fresh)
	combine(fresh, 1, fresh, d[:old], last(stored, old))
}
