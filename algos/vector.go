package algos

import "gonum.org/v1/gonum/floats"

// meanDot returns uᵀv/n.
func meanDot(u, v []float64, n int) float64 { return floats.Dot(u, v) / float64(n) }

// meanSquareDistance returns ‖u − v‖² over their length.
func meanSquareDistance(u, v []float64) float64 {
	sum := 0.0
	v = v[:len(u)]
	for i, a := range u {
		d := a - v[i]
		sum += d * d
	}
	return sum / float64(len(u))
}

// blend sets dst to a·u + b·v. It may be either of them.
func blend(dst []float64, a float64, u []float64, b float64, v []float64) {
	u, v = u[:len(dst)], v[:len(dst)]
	for i := range dst {
		dst[i] = a*u[i] + b*v[i]
	}
}

// combine sets dst, which may be first, to scale·(first + Σ weights[k]·vectors[k]).
// A long history is bound by the speed of memory. So the sum is made in blocks that
// stay in the cache, and from four vectors at a time, whose reads then overlap.
func combine(dst []float64, scale float64, first, weights []float64, vectors [][]float64) {
	const block = 2048
	for from := 0; from < len(dst); from += block {
		to := min(from+block, len(dst))
		sum := floats.ScaleTo(dst[from:to], scale, first[from:to])
		w, v := weights, vectors
		for ; len(w) >= 4; w, v = w[4:], v[4:] {
			addFour(sum, scale*w[0], scale*w[1], scale*w[2], scale*w[3], v[0][from:], v[1][from:], v[2][from:], v[3][from:])
		}
		for k, weight := range w {
			floats.AddScaled(sum, scale*weight, v[k][from:to])
		}
	}
}

// addFour adds a·s + b·t + c·u + d·v to sum.
func addFour(sum []float64, a, b, c, d float64, s, t, u, v []float64) {
	s, t, u, v = s[:len(sum)], t[:len(sum)], u[:len(sum)], v[:len(sum)]
	for i := range sum {
		sum[i] = sum[i] + a*s[i] + b*t[i] + c*u[i] + d*v[i]
	}
}

// last returns the final n elements of s, or all of them if there are fewer.
func last[T []float64 | float64](s []T, n int) []T { return s[max(len(s)-n, 0):] }
