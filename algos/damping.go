package algos

import (
	"cmp"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// damper holds the weights of one damping step (Liu, Huang and Kurkoski): the
// combination of a new estimate and the latest stored ones that has the least
// error variance. The new estimate's weight is the last. Nil means no damping.
type damper []float64

// planDamping returns the length of damping, which is usual unless one is given.
func planDamping(length, usual int) (int, error) {
	if length < 0 {
		return 0, errorf("Damping is %d; want 0 or more", length)
	}
	return cmp.Or(length, usual), nil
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
