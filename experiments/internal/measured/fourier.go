package measured

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/experiments/internal/arrayio"
	"github.com/warmstart/warmstart/linop"
)

// Fourier describes y = fft2(d ⊙ x, norm="ortho")[mask].
type Fourier struct {
	// Mask and Signs name files. Without Signs, d is all ones.
	Mask, Signs string
	// Centred says that the mask, and y with it, has frequency 0 in the middle, as fftshift leaves it.
	Centred bool
}

func (l *loader) readFourier() error {
	f := l.Fourier
	l.chooseFields(true)
	given, grid, err := l.readMask()
	if err != nil {
		return err
	}
	// The places in the mask as it was given, in the order in which y lists them.
	var places []int
	for j := range given {
		if l.ByColumns {
			j = grid.byRows(j)
		}
		if given[j] {
			places = append(places, j)
		}
	}
	if err := l.takeSamples(places, grid); err != nil {
		return err
	}
	if err := l.reserve(len(places), grid.Len(), 0); err != nil {
		return err
	}
	signs, err := l.readSigns(f.Signs)
	if err != nil {
		return err
	}

	frequency := func(place int) int { return place }
	if f.Centred {
		frequency = grid.unshifted
	}
	mask, frequencies := make([]bool, len(given)), make([]int, len(places))
	for i, place := range places {
		frequencies[i] = frequency(place)
		mask[frequencies[i]] = true
	}
	inOrder := slices.Sorted(slices.Values(frequencies))
	for _, y := range l.Ys {
		moveEntries(y, 2, func(i int) int {
			rank, _ := slices.BinarySearch(inOrder, frequencies[i])
			return rank
		})
	}
	l.checkCentre(inOrder, grid)
	a, err := linop.NewFourier(linop.FourierSettings{Height: grid.Height, Width: grid.Width, X: l.X, Mask: mask, Signs: signs})
	if err != nil {
		return err
	}
	l.A = linop.Scale(a, 1/a.Gain())
	return nil
}

// unshifted undoes fftshift for one place.
func (s Shape) unshifted(j int) int {
	return (j/s.Width+(s.Height+1)/2)%s.Height*s.Width + (j%s.Width+(s.Width+1)/2)%s.Width
}

// readMask returns the mask flattened by rows, and the sides of the transform. It may settle the shape.
func (l *loader) readMask() (mask []bool, grid Shape, err error) {
	ref := l.Fourier.Mask
	a, err := l.readDense(ref, arrayio.Options{}, false)
	if err != nil {
		return nil, grid, err
	}
	grid = Shape{Height: a.Rows, Width: a.Cols, Colour: l.Shape.Colour}
	if !isVector(a) {
		err = l.settleSides(a.Rows, a.Cols, fmt.Sprintf("%s is %s", ref, a.Size()))
	} else if err = l.settleShape(len(a.Data), fmt.Sprintf("%s has %d values", ref, len(a.Data))); l.Shape.IsImage() {
		if grid = l.Shape; err == nil && l.ByColumns {
			moveEntries(a.Data, 1, grid.byRows)
		}
	}
	if err != nil {
		return nil, grid, err
	}
	kept := floats.Max(a.Data)
	if kept <= 0 {
		return nil, grid, fmt.Errorf("%s keeps no frequency; mark those that were measured with 1", ref)
	}
	mask = make([]bool, len(a.Data))
	for j, v := range a.Data {
		if mask[j] = v == kept; v != 0 && v != kept {
			return nil, grid, fmt.Errorf("%s holds both %g and %g; a mask is 0 where a frequency was not measured, and one other value where it was", ref, v, kept)
		}
	}
	return mask, grid, nil
}

// takeSamples takes y either as the samples alone, or from whole arrays of the mask's shape.
func (l *loader) takeSamples(places []int, grid Shape) error {
	whole, ok := imagesOf(l.y, grid, linop.Complex)
	if !ok && len(places) < grid.Len() {
		whole, ok = vectorsOf(l.y, grid.Len(), linop.Complex)
		ok = ok && l.y.Rows != len(places) && !l.ByColumns
	}
	if !ok {
		return l.takeMeasurements(len(places), fmt.Sprintf("%s keeps %d frequencies of its %d×%d", l.Fourier.Mask, len(places), grid.Height, grid.Width))
	}
	var absent, stray int // samples that are zero, and values elsewhere that are not
	for _, all := range whole {
		y := make([]float64, 0, 2*len(places))
		for _, j := range places {
			y = append(y, all[2*j], all[2*j+1])
		}
		present := nonZero(y)
		absent, stray, l.Ys = absent+len(places)-present, stray+nonZero(all)-present, append(l.Ys, y)
	}
	switch {
	case absent > 0 && stray > 0:
		return fmt.Errorf("%s does not fit %s: it is zero at %d places that the mask keeps, and not at %d others; shift both with fftshift and add --centred, or shift neither",
			l.Measurements, l.Fourier.Mask, absent, stray)
	case stray > 0:
		l.notef("%s has %d values outside the mask, which are not used", l.Measurements, stray)
	}
	return nil
}

// nonZero counts the complex entries that are not zero.
func nonZero(v []float64) (count int) {
	for entry := range slices.Chunk(v, 2) {
		if entry[0] != 0 || entry[1] != 0 {
			count++
		}
	}
	return count
}

// checkCentre warns of samples that seem to be laid out the other way. No
// prediction could tell, since y would fit x with every other sign flipped.
func (l *loader) checkCentre(frequencies []int, grid Shape) {
	// A mask or a picture that favours low frequencies has this many times more there than at the highest.
	const denser, least, stronger = 3, 8, 100
	near := func(j int) bool { // to frequency 0, within an eighth of each side
		row, col := j/grid.Width, j%grid.Width
		return 8*min(row, grid.Height-row) <= grid.Height && 8*min(col, grid.Width-col) <= grid.Width
	}
	var low, high struct{ count, energy float64 }
	for i, j := range frequencies {
		sample := l.Ys[0][2*i : 2*i+2]
		if energy := floats.Dot(sample, sample); near(j) {
			low.count, low.energy = low.count+1, low.energy+energy
		} else if near(grid.unshifted(j)) {
			high.count, high.energy = high.count+1, high.energy+energy
		}
	}
	fault := ""
	if high.count > denser*low.count+least {
		fault = l.Fourier.Mask + " is densest"
	} else if high.count > least && low.count > least && high.energy/high.count > stronger*low.energy/low.count {
		fault = l.Measurements + " is strongest"
	}
	switch {
	case fault == "":
	case l.Fourier.Centred:
		l.Warnings = append(l.Warnings, fault+" at its edges, where --centred puts the highest frequencies; leave that out unless the mask has been through fftshift")
	default:
		l.Warnings = append(l.Warnings, fault+" in the middle, where the highest frequencies are; if it has been through fftshift, add --centred")
	}
}
