// Package stats scores estimates, averages the scores over realizations, and
// judges claims about them.
package stats

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// NMSE returns ‖estimate − truth‖²/‖truth‖². It panics if the lengths differ,
// and is not finite if truth is zero.
func NMSE(estimate, truth []float64) float64 {
	return squaredError(estimate, truth) / floats.Dot(truth, truth)
}

// PSNR returns peak² over the mean squared error, in decibels. Nothing is
// clipped. It panics if the lengths differ.
func PSNR(estimate, truth []float64, peak float64) float64 {
	return Decibels(peak * peak * float64(len(truth)) / squaredError(estimate, truth))
}

func squaredError(estimate, truth []float64) float64 {
	checkLengths(estimate, truth)
	// Four sums do not wait for each other, as one sum's additions would.
	var s0, s1, s2, s3 float64
	for ; len(truth) >= 4; estimate, truth = estimate[4:], truth[4:] {
		d0, d1, d2, d3 := estimate[0]-truth[0], estimate[1]-truth[1], estimate[2]-truth[2], estimate[3]-truth[3]
		s0, s1, s2, s3 = s0+d0*d0, s1+d1*d1, s2+d2*d2, s3+d3*d3
	}
	for i, x := range truth {
		d := estimate[i] - x
		s0 += d * d
	}
	return s0 + s1 + s2 + s3
}

func checkLengths(estimate, truth []float64) {
	if len(estimate) != len(truth) {
		panic("stats: the estimate and the truth differ in length")
	}
}

// Decibels returns 10·log₁₀ of a ratio of powers.
func Decibels(ratio float64) float64 { return 10 * math.Log10(ratio) }
