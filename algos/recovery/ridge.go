package recovery

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// ridgeSteps bounds the conjugate gradients of one ridge estimate.
const ridgeSteps = 300

// ridge sets x to what minimizes ‖z − Ax‖² + ρ‖x‖². Without factors it takes at
// most the given steps of conjugate gradients, from x, and says if they sufficed.
func (f *fit) ridge(ctx context.Context, x, z []float64, rho float64, steps int) (converged bool) {
	if f.eigen != nil {
		f.eigen.Ridge(x, f.a, z, rho)
		return true
	}
	const tolerance, rounding = 1e-3, 1e-13 // the first bounds x's relative error
	residual, image, gradient := make([]float64, len(z)), make([]float64, len(z)), make([]float64, len(x))
	f.a.Apply(residual, x)
	floats.SubTo(residual, z, residual)
	direction, last := make([]float64, len(x)), 1.0
	for ; steps > 0 && ctx.Err() == nil; steps-- {
		f.a.Adjoint(gradient, residual)
		floats.AddScaled(gradient, -rho, x)
		energy := floats.Dot(gradient, gradient)
		if math.Sqrt(energy) <= max(tolerance*rho, rounding)*floats.Norm(x, 2) {
			return true
		}
		floats.AddScaledTo(direction, gradient, energy/last, direction)
		f.a.Apply(image, direction)
		length := energy / (floats.Dot(image, image) + rho*floats.Dot(direction, direction))
		floats.AddScaled(x, length, direction)
		floats.AddScaled(residual, -length, image)
		last = energy
	}
	return false
}

// tryRidge runs ridge regression on all rows. The candidate has yet to be tested, at the same ρ.
func (p *problem) tryRidge(ctx context.Context) (*candidate, error) {
	g, err := p.fitGaussian(ctx)
	if err != nil {
		return nil, err
	}
	c := &candidate{name: "ridge regression", problem: p, outcome: p.ridgeOutcome(g), ridge: true}
	if g.exact {
		c.name = "least squares"
	}
	c.refit = func(ctx context.Context, fold *rowSet) ([]float64, foldFigures, error) {
		f, err := p.on(ctx, fold, p.pinned.Y)
		if err != nil {
			return nil, foldFigures{}, err
		}
		rest := make([]float64, len(g.rest))
		f.ridge(ctx, rest, f.y, g.rho*f.gain*f.gain, ridgeSteps)
		return p.signal(rest), foldFigures{}, ctx.Err()
	}
	p.candidates = append(p.candidates, c)
	return c, nil
}

func (p *problem) ridgeOutcome(g *gaussianFit) *outcome {
	o := p.plainOutcome(p.signal(g.rest))
	if g.leastNoise > 0 {
		o.last.NoiseVariance = g.rho * g.power / (p.Gain() * p.Gain())
	}

	// Along each singular vector, the share ρ/(ρ + λ) of x's variance remains.
	// Past G's rank all of it does.
	m, n := p.Dims()
	shares := slices.Repeat([]float64{1}, n)
	if p.whole.eigen != nil {
		values := slices.Sorted(slices.Values(g.spectrum.Nodes))
		for k := range min(m, n) {
			shares[k] = g.rho / (g.rho + values[m-1-k])
		}
	}
	// An image is too unlike the prior, unless that has little say.
	if p.whole.eigen != nil && (!p.isImage() && !g.overruled || floats.Max(shares) < 0.5) {
		o.last.NMSE = p.relativeError(g.power*floats.Sum(shares)/float64(n), o.x)
		o.freedom = math.Pow(floats.Sum(shares), 2) / floats.Dot(shares, shares)
	}
	if g.exact && m == n { // no row is left over to show the noise
		o.last.NMSE = math.NaN()
	}
	o.trace = []Iterate{o.last}
	return o
}
