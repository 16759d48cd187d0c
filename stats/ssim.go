package stats

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// The window and the constants of Wang et al.
const (
	ssimSide       = 11
	ssimDeviation  = 1.5
	ssimK1, ssimK2 = 0.01, 0.03
)

// SSIM returns the structural similarity of two images that are flattened by
// rows of the given width, and whose white level is peak (Wang, Bovik, Sheikh
// and Simoncelli, 2004). It is the mean over every place of an 11×11 Gaussian
// window inside the image, so a smaller image gives NaN. Nothing is clipped.
// It panics if the lengths differ or do not make whole rows.
func SSIM(estimate, truth []float64, width int, peak float64) float64 {
	checkLengths(estimate, truth)
	if width < 1 || len(truth)%width != 0 {
		panic("stats: the width does not divide the number of pixels")
	}
	rows, cols := len(truth)/width-ssimSide+1, width-ssimSide+1
	if rows < 1 || cols < 1 {
		return math.NaN()
	}
	var window [ssimSide]float64
	for k := range window {
		d := float64(k-ssimSide/2) / ssimDeviation
		window[k] = math.Exp(-d * d / 2)
	}
	floats.Scale(1/floats.Sum(window[:]), window[:])

	// The window is separable. A line holds a, b, a² + b² and ab end to end, so
	// that one pass filters all four. What it mixes at the joins is never read.
	var (
		lines  = make([]float64, ssimSide*4*width) // of the last rows, in a ring
		down   = make([]float64, 4*width)
		local  = make([]float64, 4*width-ssimSide+1)
		line   = func(row int) []float64 { return lines[row%ssimSide*4*width:][:4*width] }
		c1, c2 = ssimK1 * ssimK1 * peak * peak, ssimK2 * ssimK2 * peak * peak
		sum    float64
	)
	for row := range rows + ssimSide - 1 {
		newest := line(row)
		for j := range width {
			a, b := estimate[row*width+j], truth[row*width+j]
			newest[j], newest[width+j], newest[2*width+j], newest[3*width+j] = a, b, a*a+b*b, a*b
		}
		if row < ssimSide-1 {
			continue
		}
		clear(down)
		clear(local)
		for k, w := range window {
			floats.AddScaled(down, w, line(row-k))
		}
		for k, w := range window {
			floats.AddScaled(local, w, down[k:k+len(local)])
		}
		for j := range cols {
			a, b, squares, product := local[j], local[width+j], local[2*width+j], local[3*width+j]
			sum += (2*a*b + c1) * (2*(product-a*b) + c2) / ((a*a + b*b + c1) * (squares - a*a - b*b + c2))
		}
	}
	return sum / float64(rows*cols)
}
