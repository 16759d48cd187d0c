package dct

import "math"

// flip negates v if the lowest bit of bits is set.
func flip(v float64, bits uint64) float64 {
	return math.Float64frombits(math.Float64bits(v) ^ bits<<63)
}

func foldLine(e *element, x *[lineLen]float64, signs uint8) {
	s := uint64(signs)
	e.re[0], e.re[1], e.re[2], e.re[3] = flip(x[0], s), flip(x[1], s>>1), flip(x[2], s>>2), flip(x[3], s>>3)
	e.im[0], e.im[1], e.im[2], e.im[3] = flip(x[4], s>>4), flip(x[5], s>>5), flip(x[6], s>>6), flip(x[7], s>>7)
}

func unfoldLine(e *element, x *[lineLen]float64, signs uint8) {
	s := uint64(signs)
	x[0], x[1], x[2], x[3] = flip(e.re[0], s), flip(e.re[1], s>>1), flip(e.re[2], s>>2), flip(e.re[3], s>>3)
	x[4], x[5], x[6], x[7] = flip(e.im[0], s>>4), flip(e.im[1], s>>5), flip(e.im[2], s>>6), flip(e.im[3], s>>7)
}

// foldGo puts the even lines of x in even, and the odd lines in odd with all
// their values in reverse order.
func foldGo(even, odd []element, x []float64, signs []uint8) {
	for i := range even {
		pair := (*[2 * lineLen]float64)(x[2*lineLen*i:])
		foldLine(&even[i], (*[lineLen]float64)(pair[:]), signs[2*i])
		e, v, s := &odd[len(odd)-1-i], pair[lineLen:], uint64(signs[2*i+1])
		e.im[3], e.im[2], e.im[1], e.im[0] = flip(v[0], s), flip(v[1], s>>1), flip(v[2], s>>2), flip(v[3], s>>3)
		e.re[3], e.re[2], e.re[1], e.re[0] = flip(v[4], s>>4), flip(v[5], s>>5), flip(v[6], s>>6), flip(v[7], s>>7)
	}
}

// unfoldGo is the inverse of foldGo.
func unfoldGo(even, odd []element, x []float64, signs []uint8) {
	for i := range even {
		pair := (*[2 * lineLen]float64)(x[2*lineLen*i:])
		unfoldLine(&even[i], (*[lineLen]float64)(pair[:]), signs[2*i])
		e, v, s := &odd[len(odd)-1-i], pair[lineLen:], uint64(signs[2*i+1])
		v[0], v[1], v[2], v[3] = flip(e.im[3], s), flip(e.im[2], s>>1), flip(e.im[1], s>>2), flip(e.im[0], s>>3)
		v[4], v[5], v[6], v[7] = flip(e.re[3], s>>4), flip(e.re[2], s>>5), flip(e.re[1], s>>6), flip(e.re[0], s>>7)
	}
}

// gatherGo sets sums to the values of the taps.
func gatherGo(sums []float64, z []element, taps []tap) {
	for i := range taps {
		t := &taps[i]
		a, b := &z[t.a], &z[t.b]
		sums[i] = t.sin*(dot(&t.w.re, &a.im)+dot(&t.w.im, &a.re)) + t.cos*(dot(&t.w.re, &b.re)+dot(&t.w.im, &b.im))
	}
}

// scatterGo adds to z the transpose of gatherGo, applied to sums.
func scatterGo(sums []float64, z []element, taps []tap) {
	for i := range taps {
		t := &taps[i]
		a, b := &z[t.a], &z[t.b]
		sin, cos := t.sin*sums[i], t.cos*sums[i]
		addScaled(&a.re, sin, &t.w.im)
		addScaled(&a.im, sin, &t.w.re)
		addScaled(&b.re, cos, &t.w.re)
		addScaled(&b.im, cos, &t.w.im)
	}
}

// filterGo multiplies the lanes of each element by its matrix.
func filterGo(z []element, h []toeplitz) {
	for i := range z {
		e, t := &z[i], &h[i]
		r0, r1, r2, r3 := e.re[0], e.re[1], e.re[2], e.re[3]
		i0, i1, i2, i3 := e.im[0], e.im[1], e.im[2], e.im[3]
		for l := range lanes {
			re, im := t.re[l+3]*r0+t.re[l+2]*r1+t.re[l+1]*r2+t.re[l]*r3, t.re[l+3]*i0+t.re[l+2]*i1+t.re[l+1]*i2+t.re[l]*i3
			e.re[l] = re - (t.im[l+3]*i0 + t.im[l+2]*i1 + t.im[l+1]*i2 + t.im[l]*i3)
			e.im[l] = im + (t.im[l+3]*r0 + t.im[l+2]*r1 + t.im[l+1]*r2 + t.im[l]*r3)
		}
	}
}

func dot(a, b *[lanes]float64) float64 { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] + a[3]*b[3] }

func addScaled(dst *[lanes]float64, s float64, v *[lanes]float64) {
	dst[0] += s * v[0]
	dst[1] += s * v[1]
	dst[2] += s * v[2]
	dst[3] += s * v[3]
}
