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
	sum := 0.0
	for i, x := range truth {
		d := estimate[i] - x
		sum += d * d
	}
	return sum
}

func checkLengths(estimate, truth []float64) {
	if len(estimate) != len(truth) {
		panic("stats: the estimate and the truth differ in length")
	}
}

// Decibels returns 10·log₁₀ of a ratio of powers.
func Decibels(ratio float64) float64 { return 10 * math.Log10(ratio) }
