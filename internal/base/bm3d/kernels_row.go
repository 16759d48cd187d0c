package bm3d

import "math"

// In these kernels dst gives the length, and src may be longer.

// narrowGo sets dst to src·scale, and returns the largest magnitude in src, or
// NaN if it holds one.
func narrowGo(dst []float32, src []float64, scale float64) float64 {
	var peak uint64
	for i, v := range src[:len(dst)] {
		dst[i] = float32(v * scale)
		peak = max(peak, math.Float64bits(v)&^(1<<63))
	}
	return math.Float64frombits(peak)
}

// widenGo sets dst to src·scale.
func widenGo(dst []float64, src []float32, scale float64) {
	for i, v := range src[:len(dst)] {
		dst[i] = float64(v) * scale
	}
}

// addGo adds src to dst.
func addGo(dst, src []float32) {
	for i, v := range src[:len(dst)] {
		dst[i] += v
	}
}

// divideGo divides dst by src.
func divideGo(dst, src []float32) {
	for i, v := range src[:len(dst)] {
		dst[i] /= v
	}
}

// correlateGo sets dst[i] to the sum over k of taps[k]·src[i + k·stride].
// dst has at least vec values, and does not overlap src.
func correlateGo(dst, src []float32, stride int, taps *spectrum) {
	clear(dst)
	for k := 0; k < Block; k += 4 {
		n, t := len(dst), [4]float32(taps[k:])
		a, b, c, d := src[k*stride:][:n], src[(k+1)*stride:][:n], src[(k+2)*stride:][:n], src[(k+3)*stride:][:n]
		for i := range dst {
			dst[i] += t[0]*a[i] + t[1]*b[i] + t[2]*c[i] + t[3]*d[i]
		}
	}
}
