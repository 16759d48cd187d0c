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

// readFourier reads y = fft2(s ⊙ d ⊙ x, norm="ortho")[mask], where d holds any signs, and s is each coil's map in turn, if there are any.
func (l *loader) readFourier() error {
	l.chooseFields(true)
	mask, maps, err := l.readMaskAndCoils()
	if err != nil {
		return err
	}
	s := l.newSampling(mask, max(len(maps), 1))
	if err := l.takeSamples(s); err != nil {
		return err
	}
	if err := l.reserve(s.coils*mask.Count, len(mask.Kept), 16*float64(len(maps)*len(mask.Kept))); err != nil {
		return err
	}
	signs, err := l.readSigns()
	if err != nil {
		return err
	}
	if l.CentredImage {
		for _, y := range l.Ys {
			s.unshiftImage(y)
		}
	}
	height, width := mask.Shape.Sides()
	a, err := linop.NewFourier(linop.FourierSettings{Height: height, Width: width, X: l.Shape.Field(), Mask: mask.Kept, Signs: signs, Patterns: maps})
	if err != nil {
		return err
	}
	l.A = linop.Scale(a, 1/a.Gain())
	l.checkCentres(s, mask)
	return nil
}

// sampling says where the user's arrays hold the rows of A, which come coil by coil and then by frequency.
type sampling struct {
	grid              layout.Shape
	coils             int
	colour, byColumns bool
	// For each row of one coil: its frequency, its place in a whole spectrum, and its place in a list of samples.
	frequencies, inSpectrum, inList []int
}

func (l *loader) newSampling(mask layout.Mask, coils int) sampling {
	s := sampling{grid: mask.Shape, coils: coils, colour: l.Colour, byColumns: l.byColumns() && mask.Shape.IsImage(), inSpectrum: make([]int, mask.Count), inList: make([]int, mask.Count)}
	for k, kept := range mask.Kept {
		if kept {
			s.frequencies = append(s.frequencies, k)
		}
	}
	listed := 0
	for place := range mask.Kept {
		if s.byColumns {
			place = s.grid.ByRows(place)
		}
		k := place
		if l.Centred {
			k = s.grid.Unshifted(place)
		}
		if row, kept := slices.BinarySearch(s.frequencies, k); kept {
			s.inSpectrum[row], s.inList[row] = place, listed
			listed++
		}
	}
	return s
}

// spectra splits an array into whole spectra, or returns nil if it does not hold such.
func (s sampling) spectra(a *arrayio.Array, f linop.Field) [][]float64 {
	images, m := imagesOf(a, s.grid, s.colour, f), len(s.frequencies)
	if images != nil || m == s.grid.Entries() || a.Rows == m || s.byColumns || s.coils > 1 && isVector(a) {
		return images
	}
	return vectorsOf(a, s.grid.Entries(), f)
}

// rowsOf takes A's rows from whole spectra or from lists of samples. With several coils, those make up one problem.
func (s sampling) rowsOf(a *arrayio.Array, f linop.Field) (vectors [][]float64) {
	m, parts := len(s.frequencies), f.Parts()
	given, places := s.spectra(a, f), s.inSpectrum
	if given == nil {
		given, places = vectorsOf(a, m, f), s.inList
		if isVector(a) && a.Rows*a.Cols == s.coils*m {
			given = split(a, m, f)
		}
	}
	if s.coils > 1 && len(given) != s.coils {
		return nil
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
	return vectors
}

// takeSamples reads y and, if it holds whole spectra, checks their zeros against the mask.
func (l *loader) takeSamples(s sampling) error {
	height, width := s.grid.Sides()
	source := fmt.Sprintf("%s keeps %d frequencies of its %d×%d", l.Mask, len(s.frequencies), height, width)
	l.rowsOf = s.rowsOf
	if err := l.splitMeasurements(source); err != nil && s.coils > 1 {
		return fmt.Errorf("%s is %s, but %s has %d coils and %s; want %d×%d samples, or %d×%d×%d with zeros",
			l.Measurements, l.y.Size(), l.Coils, s.coils, source, s.coils, len(s.frequencies), s.coils, height, width)
	} else if err != nil {
		return err
	}
	spectra := s.spectra(l.y, linop.Complex)
	if spectra == nil {
		return nil
	}
	present := nonZero(l.Ys)
	switch absent, stray := len(spectra)*len(s.frequencies)-present, nonZero(spectra)-present; {
	case absent > 0 && stray > 0:
		return fmt.Errorf("%s does not fit %s: it is zero at %d places that the mask keeps, and not at %d others; %s", l.Measurements, l.Mask, absent, stray,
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
