package measured

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/warmstart/warmstart/experiments/internal/arrayio"
	"github.com/warmstart/warmstart/experiments/internal/layout"
	"github.com/warmstart/warmstart/linop"
)

// Fourier describes y = fft2(s ⊙ d ⊙ x, norm="ortho")[mask], for each coil's map s in turn.
type Fourier struct {
	// Mask, Signs and Coils name files. Without Signs d is all ones, and without Coils s is.
	Mask, Signs, Coils string
	// Centred says that the mask, and y with it, has frequency 0 in the middle, as fftshift leaves it.
	Centred bool
	// CentredImage says that the image went through ifftshift before the transform.
	CentredImage bool
}

func (l *loader) readFourier() error {
	l.chooseFields(true)
	mask, maps, err := l.readMaskAndCoils()
	if err != nil {
		return err
	}
	s := newSampling(mask, max(len(maps), 1), l.Fourier.Centred, l.ByColumns)
	if err := l.takeSamples(s); err != nil {
		return err
	}
	if err := l.reserve(s.coils*mask.Count, len(mask.Kept), 16*float64(len(maps)*len(mask.Kept))); err != nil {
		return err
	}
	signs, err := l.readSigns(l.Fourier.Signs)
	if err != nil {
		return err
	}
	if l.Fourier.CentredImage {
		for _, y := range l.Ys {
			s.unshiftImage(y)
		}
	}
	if err := l.checkCentres(s, mask); err != nil {
		return err
	}
	height, width := mask.Shape.Sides()
	a, err := linop.NewFourier(linop.FourierSettings{Height: height, Width: width, X: l.Shape.Field(), Mask: mask.Kept, Signs: signs, Patterns: maps})
	if err != nil {
		return err
	}
	l.A = linop.Scale(a, 1/a.Gain())
	return nil
}

// sampling says where the user's arrays hold the rows of A, which come coil by coil and then by frequency.
type sampling struct {
	grid      layout.Shape
	coils     int
	byColumns bool
	// For each row of one coil: its frequency, its place in a whole spectrum, and its place in a list of samples.
	frequencies, inSpectrum, inList []int
}

func newSampling(mask layout.Mask, coils int, centred, byColumns bool) sampling {
	s := sampling{grid: mask.Shape, coils: coils, byColumns: byColumns, inSpectrum: make([]int, mask.Count), inList: make([]int, mask.Count)}
	for k, kept := range mask.Kept {
		if kept {
			s.frequencies = append(s.frequencies, k)
		}
	}
	listed := 0
	for place := range mask.Kept {
		if byColumns {
			place = s.grid.ByRows(place)
		}
		k := place
		if centred {
			k = s.grid.Unshifted(place)
		}
		if row, kept := slices.BinarySearch(s.frequencies, k); kept {
			s.inSpectrum[row], s.inList[row] = place, listed
			listed++
		}
	}
	return s
}

// spectra splits an array into whole spectra, if it holds such.
func (s sampling) spectra(a *arrayio.Array, colour bool, f linop.Field) ([][]float64, bool) {
	if images, ok := imagesOf(a, s.grid, colour, f); ok {
		return images, true
	}
	if m := len(s.frequencies); m == s.grid.Entries() || a.Rows == m || s.byColumns || s.coils > 1 && isVector(a) {
		return nil, false
	}
	return vectorsOf(a, s.grid.Entries(), f)
}

// rowsOf takes A's rows from whole spectra or from lists of samples. With several coils, those make up one problem.
func (s sampling) rowsOf(a *arrayio.Array, colour bool, f linop.Field) (vectors [][]float64, ok bool) {
	m, parts, places := len(s.frequencies), f.Parts(), s.inSpectrum
	given, ok := s.spectra(a, colour, f)
	if !ok {
		places = s.inList
		if given, ok = vectorsOf(a, m, f); isVector(a) && a.Rows*a.Cols == s.coils*m {
			given, ok = slices.Collect(slices.Chunk(valuesOf(a, f), m*parts)), true
		}
	}
	if !ok || s.coils > 1 && len(given) != s.coils {
		return nil, false
	}
	for problem := range slices.Chunk(given, s.coils) {
		rows := make([]float64, 0, s.coils*m*parts)
		for _, v := range problem {
			for _, j := range places {
				rows = append(rows, v[j*parts:][:parts]...)
			}
		}
		vectors = append(vectors, rows)
	}
	return vectors, true
}

// takeSamples reads y and, if it holds whole spectra, checks their zeros against the mask.
func (l *loader) takeSamples(s sampling) error {
	f := l.Fourier
	height, width := s.grid.Sides()
	source := fmt.Sprintf("%s keeps %d frequencies of its %d×%d", f.Mask, len(s.frequencies), height, width)
	l.rowsOf = func(a *arrayio.Array, f linop.Field) ([][]float64, bool) { return s.rowsOf(a, l.Colour, f) }
	if err := l.splitMeasurements(source); err != nil && s.coils > 1 {
		return fmt.Errorf("%s is %s, but %s has %d coils and %s; want %d×%d samples, or %d×%d×%d with zeros",
			l.Measurements, l.y.Size(), f.Coils, s.coils, source, s.coils, len(s.frequencies), s.coils, height, width)
	} else if err != nil {
		return err
	}
	spectra, whole := s.spectra(l.y, l.Colour, linop.Complex)
	if !whole {
		return nil
	}
	present := nonZero(l.Ys)
	switch absent, stray := len(spectra)*len(s.frequencies)-present, nonZero(spectra)-present; {
	case absent > 0 && stray > 0:
		return fmt.Errorf("%s does not fit %s: it is zero at %d places that the mask keeps, and not at %d others; %s", l.Measurements, f.Mask, absent, stray,
			"shift both with fftshift and add --centred, or shift neither, and give a mask of lines as a row or a column of y's shape")
	case stray > 0:
		l.notef("%s has %d values outside the mask, which are not used", l.Measurements, stray)
	}
	return nil
}

// nonZero counts the complex entries that are not zero.
func nonZero(vectors [][]float64) (count int) {
	for _, v := range vectors {
		for entry := range slices.Chunk(v, 2) {
			if entry[0] != 0 || entry[1] != 0 {
				count++
			}
		}
	}
	return count
}

// unshiftImage turns samples of fft2(ifftshift(x)) into those of fft2(x). Along a
// side of n pixels the two differ by a shift of ⌊n/2⌋, and so by the phase 2πk⌊n/2⌋/n.
func (s sampling) unshiftImage(y []float64) {
	height, width := s.grid.Sides()
	turns := func(k, n int) float64 { return float64(k*(n/2)%n) / float64(n) }
	for i := range len(y) / 2 {
		k := s.frequencies[i%len(s.frequencies)]
		v := complex(y[2*i], y[2*i+1]) * cmplx.Rect(1, -2*math.Pi*(turns(k/width, height)+turns(k%width, width)))
		y[2*i], y[2*i+1] = real(v), imag(v)
	}
}
