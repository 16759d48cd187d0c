// Package stats scores estimates, averages the scores over realizations, and
// judges claims about them.
package stats

import "math"

// NMSE returns ‖estimate − truth‖²/‖truth‖². It panics if the lengths differ,
// and is not finite if truth is zero.
func NMSE(estimate, truth []float64) float64 {
	squaredError, energy := sumsOfSquares(estimate, truth)
	return squaredError / energy
}

// PSNR returns peak² over the mean squared error, in decibels. Nothing is
// clipped. It panics if the lengths differ.
func PSNR(estimate, truth []float64, peak float64) float64 {
	squaredError, _ := sumsOfSquares(estimate, truth)
	return Decibels(peak * peak * float64(len(truth)) / squaredError)
}

// sumsOfSquares returns ‖estimate − truth‖² and ‖truth‖², from one pass over memory.
func sumsOfSquares(estimate, truth []float64) (squaredError, energy float64) {
	checkLengths(estimate, truth)
	// Four sums do not wait for each other, as one sum's additions would.
	var s0, s1, s2, s3, e0, e1, e2, e3 float64
	for ; len(truth) >= 4; estimate, truth = estimate[4:], truth[4:] {
		x0, x1, x2, x3 := truth[0], truth[1], truth[2], truth[3]
		d0, d1, d2, d3 := estimate[0]-x0, estimate[1]-x1, estimate[2]-x2, estimate[3]-x3
		s0, s1, s2, s3 = s0+d0*d0, s1+d1*d1, s2+d2*d2, s3+d3*d3
		e0, e1, e2, e3 = e0+x0*x0, e1+x1*x1, e2+x2*x2, e3+x3*x3
	}
	for i, x := range truth {
		d := estimate[i] - x
		s0, e0 = s0+d*d, e0+x*x
	}
	return s0 + s1 + s2 + s3, (e0 + e2) + (e1 + e3)
}

func checkLengths(estimate, truth []float64) {
	if len(estimate) != len(truth) {
		panic("stats: the estimate and the truth differ in length")
	}
}

// Decibels returns 10·log₁₀ of a ratio of powers.
func Decibels(ratio float64) float64 { return 10 * math.Log10(ratio) }
