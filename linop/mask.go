package linop

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// UniformMask draws a mask for [Fourier] that keeps m frequencies, all with the
// same chance.
func UniformMask(m, height, width int, rng *rand.Rand) ([]bool, error) {
	if err := checkChoice(m, height, width); err != nil {
		return nil, err
	}
	mask := make([]bool, height*width)
	for _, k := range drawRows(m, len(mask), rng) {
		mask[k] = true
	}
	return mask, nil
}

// VariableMask draws a mask for [Fourier] that keeps m frequencies, the low ones
// first, as in magnetic resonance imaging. One of f cycles per pixel is kept with
// chance min(1, (f₀/f)^1.5), where f₀ makes the chances add up to m.
//
// Neighbouring columns of the operator are then nearly parallel, with signs or
// without, so message passing may diverge on it unless it is damped.
func VariableMask(m, height, width int, rng *rand.Rand) ([]bool, error) {
	if err := checkChoice(m, height, width); err != nil {
		return nil, err
	}
	chances := variableDensity(m, height, width)
	// Systematic sampling (Madow, 1949): lay the chances end to end in random
	// order, and keep those that a comb of m teeth, 1 apart, falls on.
	mask, kept, toTooth := make([]bool, len(chances)), 0, rng.Float64()
	for i, k := range drawRows(len(mask), len(mask), rng) {
		toTooth -= chances[k]
		// The counts overrule the comb where rounding would gain or lose a tooth.
		if kept < m && (toTooth < 0 || m-kept == len(mask)-i) {
			mask[k] = true
			kept++
			toTooth++
		}
	}
	return mask, nil
}

// variableDensity returns the chance of each frequency.
func variableDensity(m, height, width int) []float64 {
	cycles := func(k, n int) float64 { return float64(min(k, n-k)) / float64(n) }
	chances := make([]float64, height*width) // f^−1.5 at first
	for k := 1; k < len(chances); k++ {
		f := math.Hypot(cycles(k/width, height), cycles(k%width, width))
		chances[k] = 1 / (f * math.Sqrt(f))
	}
	// Find f₀^1.5. Frequency 0 is certain, and each other one that becomes so
	// leaves less to be shared among the rest.
	rest := slices.Clone(chances[1:])
	factor := 0.0
	for before := -1; len(rest) != before && len(rest) > 0; {
		before, factor = len(rest), max(factor, float64(m-len(chances)+len(rest))/floats.Sum(rest))
		rest = slices.DeleteFunc(rest, func(w float64) bool { return factor*w >= 1 })
	}
	for k, w := range chances {
		chances[k] = min(factor*w, 1)
	}
	chances[0] = 1
	return chances
}
