package denoisers

import (
	"context"
	"math"
	"slices"
)

// Guided is an image denoiser that can take an image's structure from another
// one, as [BM3D] does.
type Guided interface {
	Denoiser
	// SetGuide names that image for the calls that follow. Nil undoes it.
	SetGuide(image []float64) error
}

// Colour denoises a colour image: its red, green and blue planes one after
// another, with independent noise of one variance.
//
// With a [Guided] denoiser it follows Dabov, Foi, Katkovnik and Egiazarian's
// colour BM3D (2007). It denoises the luminance, which holds most of the detail
// and a third of the noise, and lets the result guide the two differences of
// colour. Any other denoiser gets the planes one by one, since it may expect
// values within a picture's range.
//
// It is not safe for concurrent use.
type Colour struct {
	grey  Denoiser
	plane []float64
}

// NewColour returns a denoiser that gives each plane to grey, whose guide it
// overwrites.
func NewColour(grey Denoiser) *Colour { return &Colour{grey: grey} }

// opponent takes red, green and blue to their mean and two differences. Its rows
// are orthogonal and have the squared norm 1/3, so the noise stays white.
var opponent = [3][3]float64{
	{1. / 3, 1. / 3, 1. / 3},
	{1 / math.Sqrt(6), 0, -1 / math.Sqrt(6)},
	{1 / math.Sqrt(18), -2 / math.Sqrt(18), 1 / math.Sqrt(18)},
}

// Denoise implements [Denoiser].
func (c *Colour) Denoise(ctx context.Context, dst, r []float64, variance float64) error {
	if err := checkCall(len(r), dst, r, variance); err != nil {
		return err
	}
	if len(r)%3 != 0 {
		return errorf("a colour image has %d values; want three planes of one size", len(r))
	}
	if guided, ok := c.grey.(Guided); ok {
		return c.denoiseOpponents(ctx, guided, dst, r, variance)
	}
	n := len(r) / 3
	for k := range 3 {
		if err := c.grey.Denoise(ctx, dst[k*n:][:n], r[k*n:][:n], variance); err != nil {
			return err
		}
	}
	return nil
}

func (c *Colour) denoiseOpponents(ctx context.Context, grey Guided, dst, r []float64, variance float64) error {
	n := len(r) / 3
	c.plane = slices.Grow(c.plane[:0], n)[:n]
	defer func() { _ = grey.SetGuide(nil) }() // Nil is always accepted.
	var guide []float64
	for k, row := range opponent {
		for i := range c.plane {
			c.plane[i] = row[0]*r[i] + row[1]*r[n+i] + row[2]*r[2*n+i]
		}
		if err := grey.SetGuide(guide); err != nil {
			return err
		}
		if err := grey.Denoise(ctx, dst[k*n:][:n], c.plane, variance/3); err != nil {
			return err
		}
		guide = dst[:n]
	}
	for i := range n {
		y, u, v := dst[i], dst[n+i], dst[2*n+i]
		for k := range 3 {
			dst[k*n+i] = 3 * (opponent[0][k]*y + opponent[1][k]*u + opponent[2][k]*v)
		}
	}
	return nil
}
