package linop

import "math"

// A wavelet is the low-pass filter of an orthogonal pair.
type wavelet []float64

func waveletNamed(name string) (wavelet, bool) {
	w, ok := map[string]wavelet{
		"haar": {math.Sqrt2 / 2, math.Sqrt2 / 2},
		"db4": {
			0.2303778133088965, 0.7148465705529157, 0.6308807679298589, -0.027983769416859854,
			-0.18703481171909309, 0.030841381835560764, 0.0328830116668852, -0.010597401785069032,
		},
	}[name]
	return w, ok
}

// shortest is the least length that is split. In a shorter one, every
// coefficient would wrap around the ends.
func (w wavelet) shortest() int { return 2 * (len(w) - 1) }

// split returns one level of the transform of length n: the smooth half, then
// the detail.
func (w wavelet) split(n int) Operator {
	high := make([]float64, len(w))
	for j := range high {
		high[j] = float64(1-2*(j%2)) * w[len(w)-1-j]
	}
	// The filters run over the even part of a line, and wrap around its ends.
	// Output k reads the places from wrapped[2k] on.
	half, smooth, margin := n/2, (n+1)/2, len(w)/2-1
	wrapped := make([]int, 2*half+2*margin)
	for i := range wrapped {
		wrapped[i] = (i - margin + 2*half) % (2 * half)
	}
	return Func{
		M: n, N: n,
		Forward: func(dst, x []float64) {
			for k := range half {
				var a, d float64
				for j, i := range wrapped[2*k:][:len(w)] {
					a, d = a+w[j]*x[i], d+high[j]*x[i]
				}
				dst[k], dst[smooth+k] = a, d
			}
			copy(dst[half:smooth], x[2*half:])
		},
		Transpose: func(dst, y []float64) {
			clear(dst)
			for k := range half {
				a, d := y[k], y[smooth+k]
				for j, i := range wrapped[2*k:][:len(w)] {
					dst[i] += w[j]*a + high[j]*d
				}
			}
			copy(dst[2*half:], y[half:smooth])
		},
	}
}
