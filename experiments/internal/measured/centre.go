package measured

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/experiments/internal/layout"
	"github.com/warmstart/warmstart/linop"
)

// checkCentres warns if the spectrum or the image seems to have its origin elsewhere than
// the flags say. The rows set aside cannot reveal that, since some x fits y either way.
func (l *loader) checkCentres(s sampling, mask layout.Mask) {
	evidence := l.evidenceOfShift(s)
	switch {
	case evidence != "" && l.Centred:
		l.Warnings = append(l.Warnings, evidence+" at its edges, where --centred puts the highest frequencies; leave out both --centred and --centred-image unless the mask has been through fftshift")
	case evidence != "":
		l.Warnings = append(l.Warnings, evidence+" in the middle, where the highest frequencies are; if it has been through fftshift, add --centred")
	case l.Centred && l.Signs == "" && s.grid.IsImage() && looksSwapped(zeroFilled(l.Ys[0], mask), s.grid):
		cure := "if y = fftshift(fft2(ifftshift(x))), as in BART, SigPy and fastMRI, add --centred-image"
		if l.CentredImage {
			cure = "if y = fftshift(fft2(x)), give --centred without --centred-image"
		}
		l.Warnings = append(l.Warnings, "the image seems to have its quadrants swapped; "+cure)
	}
}

// evidenceOfShift says which of the mask and y favours the highest frequencies, if either does.
func (l *loader) evidenceOfShift(s sampling) string {
	const (
		denser   = 3   // a mask favours one band if it has this many times more samples there
		stronger = 100 // y favours one band if its samples have this many times more power there
		least    = 8   // fewer samples than this prove nothing
	)
	var low, high struct{ count, energy float64 }
	for i, k := range s.frequencies {
		sample := l.Ys[0][2*i : 2*i+2]
		if energy := floats.Dot(sample, sample); isLow(k, s.grid) {
			low.count, low.energy = low.count+1, low.energy+energy
		} else if isLow(s.grid.Unshifted(k), s.grid) {
			high.count, high.energy = high.count+1, high.energy+energy
		}
	}
	switch {
	case high.count > denser*low.count+least:
		return l.Mask + " is densest"
	case high.count > least && low.count > least && high.energy/high.count > stronger*low.energy/low.count:
		return l.Measurements + " is strongest"
	}
	return ""
}

// isLow reports whether frequency j is within an eighth of each side from frequency 0.
func isLow(j int, grid layout.Shape) bool {
	height, width := grid.Sides()
	row, col := j/width, j%width
	return 8*min(row, height-row) <= height && 8*min(col, width-col) <= width
}

// zeroFilled returns the root of the sum of squares of the coils' images, with zeros for the missing samples.
func zeroFilled(y []float64, mask layout.Mask) []float64 {
	// The mask has made the problem's own operator, so it cannot be refused.
	a, _ := linop.NewFourier(linop.FourierSettings{Height: mask.Shape.Height, Width: mask.Shape.Width, X: linop.Complex, Mask: mask.Kept})
	image, x := make([]float64, len(mask.Kept)), make([]float64, 2*len(mask.Kept))
	for samples := range slices.Chunk(y, 2*mask.Count) {
		a.Adjoint(x, samples)
		for j := range image {
			image[j] = math.Hypot(image[j], math.Hypot(x[2*j], x[2*j+1]))
		}
	}
	return image
}

// looksSwapped reports an image that looks as if it had been through fftshift. An
// object on a dark ground then lies across the borders. A picture that fills its frame
// has its borders, which do not match, in a cross through the middle.
func looksSwapped(image []float64, grid layout.Shape) bool {
	// A photograph's borders and its middle cross seldom differ this much in power, or in sharpness.
	const brighter, sharper = 8, 2.5
	height, width := grid.Sides()
	var borders, middle float64
	rows, cols := make([]float64, height), make([]float64, width) // the squared steps into each
	for j, v := range image {
		row, col := j/width, j%width
		if row == 0 || col == 0 {
			borders += v * v
		} else if row == height/2 || col == width/2 {
			middle += v * v
		}
		down, across := v-image[(j-width+len(image))%len(image)], v-image[j-col+(col+width-1)%width]
		rows[row] += down * down
		cols[col] += across * across
	}
	if max(borders, middle) > brighter*min(borders, middle) {
		return borders > middle
	}
	// The shift is by n/2 rounded down or up, according to its direction.
	seam := func(steps []float64) float64 { return max(steps[len(steps)/2], steps[(len(steps)+1)/2]) }
	usual := floats.Sum(rows)/float64(height) + floats.Sum(cols)/float64(width)
	return seam(rows)+seam(cols) > sharper*max(rows[0]+cols[0], usual)
}
