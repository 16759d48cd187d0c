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
// It works in blocks that stay in the cache, so that a long history costs one
// read of each vector and one write.
func combine(dst []float64, scale float64, first, weights []float64, vectors [][]float64) {
	const block = 2048
	for from := 0; from < len(dst); from += block {
		to := min(from+block, len(dst))
		sum := floats.ScaleTo(dst[from:to], scale, first[from:to])
		for k, w := range weights {
			if w != 0 {
				floats.AddScaled(sum, scale*w, vectors[k][from:to])
			}
		}
	}
}

// last returns the final n elements of s, or all of them if there are fewer.
func last[T []float64 | float64](s []T, n int) []T { return s[max(len(s)-n, 0):] }
