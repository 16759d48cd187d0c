package condition

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/denoisers"
)

// Pinned splits the unknown into a known part and a rest that is left to an
// algorithm, on all of the rows or on some.
type Pinned struct {
	Known []float64
	// Y holds the measurements of the rest.
	Y []float64

	directions [][]float64 // right singular vectors, along which the rest is zero
}

// Pin reads the unknown's part along each outlier straight from y, which is
// conditioned. The algorithm starts from guess, or from zero if that is nil.
//
// Scaling an outlier down is not enough for an image. Under a mask of zeros and
// ones its direction is the image's mean, which holds most of the energy and
// which a denoiser passes unchanged, so that each iteration would overshoot it
// by about 1/δ.
func (c *Matrix) Pin(y, guess []float64) Pinned {
	_, n := c.Dims()
	a, p := c.Operator(), Pinned{Known: make([]float64, n), Y: slices.Clone(y)}
	if guess != nil {
		copy(p.Known, guess)
		a.Apply(p.Y, guess)
		floats.SubTo(p.Y, y, p.Y)
	}
	for _, u := range c.pinned {
		v := make([]float64, n)
		a.Adjoint(v, u)
		sigma, along := floats.Norm(v, 2), floats.Dot(u, p.Y)
		floats.Scale(1/sigma, v)
		floats.AddScaled(p.Known, along/sigma, v)
		floats.AddScaled(p.Y, -along, u)
		p.directions = append(p.directions, v)
	}
	return p
}

// Pins returns the number of directions that Pin reads.
func (c *Matrix) Pins() int { return len(c.pinned) }

// Denoiser turns a denoiser of the whole unknown into one of the rest.
func (p Pinned) Denoiser(d denoisers.Denoiser) denoisers.Denoiser {
	rest := &restDenoiser{p, d, make([]float64, len(p.Known))}
	if formula, ok := d.(denoisers.Differentiable); ok {
		return restFormula{rest, formula}
	}
	return rest
}

type restDenoiser struct {
	Pinned
	inner denoisers.Denoiser
	whole []float64
}

func (d *restDenoiser) Denoise(ctx context.Context, dst, r []float64, variance float64) error {
	err := d.inner.Denoise(ctx, dst, d.restore(r), variance)
	d.project(floats.SubTo(dst, dst, d.Known))
	return err
}

// restore returns the whole unknown for a noisy rest.
func (d *restDenoiser) restore(r []float64) []float64 {
	copy(d.whole, r)
	d.project(d.whole)
	floats.Add(d.whole, d.Known)
	return d.whole
}

func (d *restDenoiser) project(x []float64) {
	for _, v := range d.directions {
		floats.AddScaled(x, -floats.Dot(v, x), v)
	}
}

// restFormula keeps the exact divergence, which a few directions in N hardly change.
type restFormula struct {
	*restDenoiser
	formula denoisers.Differentiable
}

func (d restFormula) DenoiseDivergence(ctx context.Context, dst, r []float64, variance float64) (float64, error) {
	alpha, err := d.formula.DenoiseDivergence(ctx, dst, d.restore(r), variance)
	d.project(floats.SubTo(dst, dst, d.Known))
	return alpha, err
}
