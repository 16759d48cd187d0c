// Package noise estimates the standard deviation of white Gaussian noise from
// the noisy signal alone. docs/denoising.md gives its accuracy.
package noise

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Estimate returns σ for one or more planes of the given size, one after
// another; a vector has a width of 1. It returns 0 if it sees no noise.
func Estimate(values []float64, height, width int) float64 {
	var variances []float64
	for plane := range slices.Chunk(values, height*width) {
		sigma, ok := inImage(plane, height, width)
		if !ok {
			sigma = inVector(plane)
		}
		variances = append(variances, sigma*sigma)
	}
	return math.Sqrt(stat.Mean(variances, nil))
}

const (
	// largestSide is that of a patch. A larger one gains little.
	largestSide = 7
	// patchesPerPixel is how many patches each pixel of a patch needs, for the
	// eigenvalues of pure noise to lie close together.
	patchesPerPixel = 50
	// mostPatches bounds the time; sampling then errs by well under 1%.
	mostPatches = 1 << 15
	// rounding is the share of the largest eigenvalue under which the others are
	// rounding errors.
	rounding = 1e-13
)

// inImage estimates σ from all patches, and then again from those that vary no
// more than such noise would, until that changes little: edges and texture only
// add to the estimate. It reports false for an image that is too small.
func inImage(pixels []float64, height, width int) (float64, bool) {
	const (
		// Pure noise fails the test so rarely that leaving those patches out adds no bias.
		confidence = 0.999
		// With fewer patches for each pixel of one, the least eigenvalues fall far under σ².
		fewest  = 8
		settled = 0.98
	)
	side := min(largestSide, height, width)
	for side > 2 && (height-side+1)*(width-side+1) < patchesPerPixel*side*side {
		side--
	}
	if side <= 2 {
		return 0, false
	}
	patches, size := patchesOf(pixels, height, width, side), side*side
	bound := distuv.ChiSquared{K: float64(size - 1)}.Quantile(confidence) / float64(size-1)
	variance := math.Inf(1)
	for len(patches) >= fewest*size*size {
		previous := variance
		if variance = min(variance, leastVariance(mat.NewDense(len(patches)/size, size, patches))); variance >= settled*previous {
			break
		}
		smooth := patches[:0]
		for patch := range slices.Chunk(patches, size) {
			if stat.Variance(patch, nil) < bound*variance {
				smooth = append(smooth, patch...)
			}
		}
		patches = smooth
	}
	return math.Sqrt(variance), !math.IsInf(variance, 1)
}

// leastVariance follows Chen, Zhu and Heng, "An efficient statistical method for
// image noise level estimation" (2015). An image's patches fill few dimensions,
// so the least eigenvalues of their covariance are the noise's. Those lie evenly
// about σ², so it drops the largest until the mean of the rest is their median.
func leastVariance(patches *mat.Dense) float64 {
	var covariance mat.SymDense
	stat.CovarianceMatrix(&covariance, patches, nil)
	var eigen mat.EigenSym
	if math.IsInf(covariance.Trace(), 0) || math.IsNaN(covariance.Trace()) || !eigen.Factorize(&covariance, false) {
		return math.Inf(1)
	}
	values := eigen.Values(nil) // ascending
	n := len(values)
	for stat.Mean(values[:n], nil) > (values[(n-1)/2]+values[n/2])/2 {
		n--
	}
	if mean := stat.Mean(values[:n], nil); mean > rounding*values[len(values)-1] {
		return mean
	}
	return 0
}

// patchesOf returns evenly spaced patches, one after another. It leaves out
// constant ones, as in a mask or a saturated sky, which would hide the noise.
func patchesOf(pixels []float64, height, width, side int) []float64 {
	step := int(math.Ceil(math.Sqrt(float64(height*width) / mostPatches)))
	var patches []float64
	for y := 0; y+side <= height; y += step {
		for x := 0; x+side <= width; x += step {
			start := len(patches)
			for row := range side {
				patches = append(patches, pixels[(y+row)*width+x:][:side]...)
			}
			if floats.Min(patches[start:]) == floats.Max(patches[start:]) {
				patches = patches[:start]
			}
		}
	}
	return patches
}

// inVector takes the signal to be sparse, or else smooth but for a few jumps.
// Where it is not, it only adds to that estimate, so the lesser is right.
func inVector(values []float64) float64 {
	if len(values) < 2 {
		return 0
	}
	steps := floats.SubTo(make([]float64, len(values)-1), values[1:], values[:len(values)-1])
	return min(spread(slices.Clone(values)), spread(steps)/math.Sqrt2)
}

// spread returns the standard deviation of the Gaussian bulk of values, which it
// overwrites. It starts from their median deviation, which outliers inflate, and
// then fits the values within a few σ alone.
func spread(values []float64) float64 {
	const (
		reach  = 2.0 // in σ: further out a sparse signal's entries outnumber the noise's
		rounds = 20
	)
	slices.Sort(values)
	centre := values[len(values)/2]
	for i, v := range values {
		values[i] = math.Abs(v - centre)
	}
	slices.Sort(values)
	normal := distuv.UnitNormal
	sigma := values[len(values)/2] / normal.Quantile(0.75)
	kept := 1 - 2*reach*normal.Prob(reach)/(2*normal.CDF(reach)-1) // of a Gaussian's variance
	for i := 0; i < rounds && sigma > 0; i++ {
		n, _ := slices.BinarySearch(values, reach*sigma)
		sigma = floats.Norm(values[:n], 2) / math.Sqrt(kept*float64(n))
	}
	return sigma
}
