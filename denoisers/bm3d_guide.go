package denoisers

import "fmt"

// SetGuide implements [Guided]. Stage two then groups blocks by their likeness
// in image, which should be nearly free of noise and on the scale of the input.
// It keeps a copy, of 4 bytes a pixel.
func (d *BM3D) SetGuide(image []float64) error {
	if image != nil && len(image) != d.n {
		return fmt.Errorf("denoisers: the guide has %d values; want %d", len(image), d.n)
	}
	d.engine.SetGuide(image)
	return nil
}
