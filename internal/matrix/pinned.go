package matrix

import (
	"context"
	"iter"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/denoisers"
)

// Pin adapts an algorithm to problems on c's operator: it reads x's part along
// each outlier straight from y, and leaves the algorithm only the rest.
//
// Scaling an outlier down is not enough for an image. Under a mask of zeros and
// ones its direction is the image's mean, which holds most of the energy and
// which a denoiser passes unchanged, so that each iteration would overshoot it
// by about 1/δ.
func (c *Conditioned) Pin(a algos.Algorithm) algos.Algorithm {
	if c.pinned == nil {
		return a
	}
	return pinnedAlgorithm{a, c.pinned}
}

type pinnedAlgorithm struct {
	inner      algos.Algorithm
	directions [][]float64 // left singular vectors
}

func (a pinnedAlgorithm) Iterate(ctx context.Context, p algos.Problem, d denoisers.Denoiser) iter.Seq2[algos.Step, error] {
	return func(yield func(algos.Step, error) bool) {
		_, n := p.A.Dims()
		pin := &pinnedDenoiser{inner: d, known: make([]float64, n), whole: make([]float64, n)}
		rest := p
		rest.Y = slices.Clone(p.Y)
		for _, u := range a.directions {
			v := make([]float64, n)
			p.A.Adjoint(v, u)
			sigma, along := floats.Norm(v, 2), floats.Dot(u, p.Y)
			floats.Scale(1/sigma, v)
			floats.AddScaled(pin.known, along/sigma, v)
			floats.AddScaled(rest.Y, -along, u)
			pin.directions = append(pin.directions, v)
		}
		var pinned denoisers.Denoiser = pin
		if formula, ok := d.(denoisers.Differentiable); ok {
			pinned = pinnedFormula{pin, formula}
		}
		estimate, noisy := make([]float64, n), make([]float64, n)
		for step, err := range a.inner.Iterate(ctx, rest, pinned) {
			if err == nil {
				step.Estimate, step.Noisy = floats.AddTo(estimate, step.Estimate, pin.known), floats.AddTo(noisy, step.Noisy, pin.known)
			}
			if !yield(step, err) {
				return
			}
		}
	}
}

// pinnedDenoiser estimates x less its known part.
type pinnedDenoiser struct {
	inner        denoisers.Denoiser
	directions   [][]float64 // right singular vectors
	known, whole []float64
}

func (p *pinnedDenoiser) Denoise(ctx context.Context, dst, r []float64, variance float64) error {
	err := p.inner.Denoise(ctx, dst, p.restore(r), variance)
	p.project(dst)
	return err
}

// restore returns r with its part along the directions replaced by the known one.
func (p *pinnedDenoiser) restore(r []float64) []float64 {
	copy(p.whole, r)
	p.project(p.whole)
	floats.Add(p.whole, p.known)
	return p.whole
}

func (p *pinnedDenoiser) project(x []float64) {
	for _, v := range p.directions {
		floats.AddScaled(x, -floats.Dot(v, x), v)
	}
}

// pinnedFormula keeps the exact divergence, which a few directions in N hardly change.
type pinnedFormula struct {
	*pinnedDenoiser
	formula denoisers.Differentiable
}

func (p pinnedFormula) DenoiseDivergence(ctx context.Context, dst, r []float64, variance float64) (float64, error) {
	alpha, err := p.formula.DenoiseDivergence(ctx, dst, p.restore(r), variance)
	p.project(dst)
	return alpha, err
}
