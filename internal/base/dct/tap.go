package dct

import (
	"math"
	"math/cmplx"
)

// A tap is one output as a function of the elements A = z[a] and B = z[b]:
//
//	Σ_l Re w_l·(sin·Im A_l + cos·Re B_l) + Im w_l·(sin·Re A_l + cos·Im B_l).
type tap struct {
	w        element
	sin, cos float64
	a, b     int32
}

// setWeights makes t give output k times gain, where w holds the powers of
// exp(−iπ/2N). With ψ = π/4 − 4θ, parting U_l from U_{l+4} turns the sum into
// Re Σ_l exp(i(ψ − (2l+1)θ))·(cos ψ·conj(B_l) − i·sin ψ·A_l).
func (t *tap) setWeights(w *roots, k int64, gain float64) {
	psi := w.at(4*k) * complex(math.Sqrt2/2, math.Sqrt2/2)
	t.sin, t.cos = imag(psi), real(psi)
	centre := psi * w.at(4*k) * complex(gain, 0)
	near, far := w.at(k), w.at(3*k)
	for l, turn := range [lanes]complex128{cmplx.Conj(far), cmplx.Conj(near), near, far} {
		t.w.set(l, centre*turn)
	}
}

// gatherGo sets sums to the values of the taps.
func gatherGo(sums []float64, z []element, taps []tap) {
	for i := range taps {
		t := &taps[i]
		w, a, b := &t.w, &z[t.a], &z[t.b]
		fromA := (w[0]*a[4] + w[1]*a[5] + w[2]*a[6] + w[3]*a[7]) + (w[4]*a[0] + w[5]*a[1] + w[6]*a[2] + w[7]*a[3])
		fromB := (w[0]*b[0] + w[1]*b[1] + w[2]*b[2] + w[3]*b[3]) + (w[4]*b[4] + w[5]*b[5] + w[6]*b[6] + w[7]*b[7])
		sums[i] = t.sin*fromA + t.cos*fromB
	}
}

// scatterGo adds to z the transpose of gatherGo, applied to sums.
func scatterGo(sums []float64, z []element, taps []tap) {
	for i := range taps {
		t := &taps[i]
		a, b := &z[t.a], &z[t.b]
		sin, cos := t.sin*sums[i], t.cos*sums[i]
		for l := range lanes {
			re, im := t.w[l], t.w[lanes+l]
			a[l] += sin * im
			a[lanes+l] += sin * re
			b[l] += cos * re
			b[lanes+l] += cos * im
		}
	}
}
