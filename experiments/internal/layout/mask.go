package layout

import (
	"errors"

	"github.com/warmstart/warmstart/experiments/internal/arrayio"
)

// Mask says which frequencies of a Fourier transform are measured.
type Mask struct {
	Shape Shape
	// Kept has frequency 0 first, as package linop takes it. Count is the number of its marks.
	Kept  []bool
	Count int
}

// MaskOf returns the mask that keeps the frequencies at which a real, dense array is not zero.
// A centred array has frequency 0 in the middle, as NumPy's fftshift leaves it.
func MaskOf(a *arrayio.Array, centred bool) (Mask, error) {
	m := Mask{Shape: ShapeOf(a), Kept: make([]bool, len(a.Data))}
	for j, v := range a.Data {
		if centred {
			j = m.Shape.Unshifted(j)
		}
		if v != 0 {
			m.Kept[j] = true
			m.Count++
		}
	}
	if m.Count == 0 {
		return m, errors.New("the mask keeps no frequency; mark those that were measured with 1")
	}
	return m, nil
}
