package bm3d

import "math"

// butterfly is a linear map of Block values. They are passed one by one so
// that they stay in registers.
type butterfly func(x0, x1, x2, x3, x4, x5, x6, x7 float32) (y0, y1, y2, y3, y4, y5, y6, y7 float32)

// basis is the 1-D transform of a stage, with its aggregation window.
//
// The butterflies leave out every scaling that a later step can absorb:
// inverse(unscale ⊙ forward(x)) = x, and forward multiplies the standard
// deviation of white noise by gain.
type basis struct {
	analysis         block // [x][u]: forward as a matrix, with unit gain
	synthesis        block // [u][x]: the inverse of analysis, times the window
	window           spectrum
	wavelet          bool
	forward, inverse butterfly
	gain, unscale    [Block]float64
	normalize        spectrum // 1/gain
	restore          spectrum // gain·unscale
}

func newBasis(wavelet bool, beta float64) *basis {
	b := &basis{wavelet: wavelet, forward: dct, inverse: inverseDCT}
	if wavelet {
		b.forward, b.inverse = bior15, inverseBior15
	}
	forward, inverse := b.forward.matrix(), b.inverse.matrix()
	for x := range Block {
		t := 2*float64(x)/(Block-1) - 1
		b.window[x] = float32(besselI0(beta*math.Sqrt(1-t*t)) / besselI0(beta))
	}
	for u := range Block {
		var power, roundTrip float64
		for x := range Block {
			power += float64(forward[x][u]) * float64(forward[x][u])
			roundTrip += float64(forward[x][u]) * float64(inverse[u][x])
		}
		b.gain[u], b.unscale[u] = math.Sqrt(power), 1/roundTrip
		b.normalize[u], b.restore[u] = float32(1/b.gain[u]), float32(b.gain[u]*b.unscale[u])
		for x := range Block {
			b.analysis[x][u] = forward[x][u] * b.normalize[u]
			b.synthesis[u][x] = inverse[u][x] * b.restore[u] * b.window[x]
		}
	}
	return b
}

// matrix returns the responses of f to the unit vectors.
func (f butterfly) matrix() (m block) {
	for i := range m {
		e := &m[i]
		e[i] = 1
		e[0], e[1], e[2], e[3], e[4], e[5], e[6], e[7] = f(e[0], e[1], e[2], e[3], e[4], e[5], e[6], e[7])
	}
	return m
}

// besselI0 sums the series Σ ((x/2)^k / k!)².
func besselI0(x float64) float64 {
	sum, term := 1.0, 1.0
	for k := 1.0; term > 1e-17*sum; k++ {
		term *= x * x / (4 * k * k)
		sum += term
	}
	return sum
}

const (
	tan1     = 0.19891236737965800691 // tan(π/16)
	tan2     = math.Sqrt2 - 1         // tan(2π/16)
	tan3     = 0.66817863791929891999 // tan(3π/16)
	rootHalf = math.Sqrt2 / 2
	// lift is the tap by which bior1.5 differs from Haar. On 8 periodic
	// samples its other tap, 3/128, cancels.
	lift = 22.0 / 128
)

// dct is the type II transform, with each rotation divided by its cosine.
func dct(x0, x1, x2, x3, x4, x5, x6, x7 float32) (y0, y1, y2, y3, y4, y5, y6, y7 float32) {
	s0, s1, s2, s3 := x0+x7, x1+x6, x2+x5, x3+x4
	d0, d1, d2, d3 := x0-x7, x1-x6, x2-x5, x3-x4
	a, b, c, d := s0+s3, s1+s2, s1-s2, s0-s3
	p, q := rootHalf*(d1+d2), rootHalf*(d1-d2)
	e, f, g, h := d0+p, d0-p, d3+q, d3-q
	return a + b, e + tan1*g, d + tan2*c, f - tan3*h, a - b, h + tan3*f, tan2*d - c, tan1*e - g
}

// inverseDCT is the transpose of dct.
func inverseDCT(y0, y1, y2, y3, y4, y5, y6, y7 float32) (x0, x1, x2, x3, x4, x5, x6, x7 float32) {
	a, b, c, d := y0+y4, y0-y4, tan2*y2-y6, y2+tan2*y6
	e, f, g, h := y1+tan1*y7, y3+tan3*y5, tan1*y1-y7, y5-tan3*y3
	s0, s1, s2, s3 := a+d, b+c, b-c, a-d
	p, q := rootHalf*(e-f), rootHalf*(g-h)
	d0, d1, d2, d3 := e+f, p+q, p-q, g+h
	return s0 + d0, s1 + d1, s2 + d2, s3 + d3, s3 - d3, s2 - d2, s1 - d1, s0 - d0
}

// bior15 is the full periodic decomposition by the bior1.5 wavelet.
func bior15(x0, x1, x2, x3, x4, x5, x6, x7 float32) (y0, y1, y2, y3, y4, y5, y6, y7 float32) {
	s0, s1, s2, s3 := x0+x1, x2+x3, x4+x5, x6+x7
	d0, d1, d2, d3 := x0-x1, x2-x3, x4-x5, x6-x7
	a, b := s0+s1, s2+s3
	p, q := lift*((d1-d3)+(d0-d2)), 2*lift*((d1-d3)-(d0-d2))
	return a + b, a - b + q, s0 - s1 + p, s2 - s3 - p, d0, d1, d2, d3
}

func inverseBior15(y0, y1, y2, y3, d0, d1, d2, d3 float32) (x0, x1, x2, x3, x4, x5, x6, x7 float32) {
	p, q := lift/2*((d1-d3)+(d0-d2)), lift/2*((d1-d3)-(d0-d2))
	y1, y2, y3 = y1-q, y2-p, y3+p
	a, b := y0+y1, y0-y1
	s0, s1, s2, s3 := a+y2, a-y2, b+y3, b-y3
	return s0 + d0, s0 - d0, s1 + d1, s1 - d1, s2 + d2, s2 - d2, s3 + d3, s3 - d3
}

// shrinkTable holds the constants for a coefficient, by its vertical frequency
// and its level in the Haar transform along the group. That transform is bare
// sums and differences: a coefficient of level l spans 2^l blocks.
type shrinkTable [Block][maxLevel + 1]struct {
	noise   float32 // the threshold, or for Wiener shrinkage the noise variance
	unscale float32 // what the two inverse transforms leave out
}

// fill sets the table for a threshold or a standard deviation.
func (t *shrinkTable) fill(b *basis, level float64, wiener bool) {
	for v := range t {
		for l := range t[v] {
			n := float64(int(1) << l)
			noise := level * b.gain[v] * math.Sqrt(n)
			if wiener {
				noise *= noise
			}
			t[v][l].noise, t[v][l].unscale = float32(noise), float32(b.unscale[v]/n)
		}
	}
}
