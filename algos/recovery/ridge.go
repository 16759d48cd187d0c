package recovery

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/internal/stream"
	"github.com/warmstart/warmstart/linop"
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

// A gaussianFit is the most likely model of y in which x's entries are
// independent and Gaussian. Its posterior mean is a ridge estimate. Unlike
// cross-validation, the likelihood also speaks of rows that are orthogonal.
type gaussianFit struct {
	rest       []float64 // the estimate of what is not pinned
	rho, power float64   // v_w/v_x, and v_x
	// leastNoise is the least v_w that is about as likely. It is zero if y could be free of noise.
	leastNoise float64
	spectrum   linop.Spectrum
}

const (
	// The ρ that are tried fall by ridgeRatio, from where the estimate is nearly
	// zero to where it is that of least squares.
	mostRho, leastRho, ridgeRatio = 1e2, 1e-26, 2.5
	// Under this share of G's least eigenvalue, ρ changes the estimate by less than -60 dB.
	negligibleRho = 1e-3
	clearlyBetter = 0.99
	// In units of −2 log likelihood: a model within plausible of the best is not
	// ruled out, and past hopeless the search ends.
	plausible, hopeless = 4, 100
)

func (p *problem) fitGaussian(ctx context.Context) (*gaussianFit, error) {
	if p.gaussian != nil {
		return p.gaussian, nil
	}
	f, err := p.on(ctx, p.whole, p.pinned.Y)
	if err != nil {
		return nil, err
	}
	g := new(gaussianFit)
	if f.eigen != nil {
		g.spectrum = f.eigen.Spectrum()
	} else if g.spectrum, err = linop.EstimateSpectrumTo(ctx, f.a, 0, stream.New(0, "ridge")); err != nil {
		return nil, err
	}

	rows, cols := f.a.Dims()
	m, n := float64(rows), float64(cols)
	x, best := make([]float64, cols), math.Inf(1)
	// A smooth x under a blur misleads the likelihood into too small a ρ, and then generalized cross-validation prefers a larger.
	var (
		crossValidated      gaussianFit
		leastGCV, gcvOfBest = math.Inf(1), 0.0
	)
	for rho := mostRho * g.spectrum.Max; ctx.Err() == nil; rho /= ridgeRatio {
		converged := f.ridge(ctx, x, f.y, rho, ridgeSteps)
		z := f.residual(x)
		spread := floats.Dot(z, z)/rho + floats.Dot(x, x) // yᵀ(ρI + G)⁻¹y
		power := spread / m
		if p.noise > 0 {
			power = p.noise / rho
		}
		cost := spread/power + m*math.Log(power) + n*g.spectrum.Trace(func(lambda float64) float64 { return math.Log(rho + lambda) })
		gcv := floats.Dot(z, z) / math.Pow(g.spectrum.Trace(func(lambda float64) float64 { return rho / (rho + lambda) }), 2)
		if gcv < leastGCV {
			leastGCV, crossValidated.rest, crossValidated.rho = gcv, slices.Clone(x), rho
		}
		// When G is flat all ρ are alike but for rounding, and the least is taken.
		if cost < best+1e-6*m || g.rest == nil {
			best, g.rest, g.rho, g.power = min(cost, best), slices.Clone(x), rho, power
			gcvOfBest = gcv
		}
		if cost < best+plausible {
			g.leastNoise = rho * power
		}
		if negligible := p.noise == 0 && rho < negligibleRho*g.spectrum.Min; negligible || rho < leastRho || cost > best+hopeless || !converged {
			if cost < best+plausible && p.noise == 0 {
				g.leastNoise = 0
			}
			if crossValidated.rho > g.rho && leastGCV < clearlyBetter*gcvOfBest && g.leastNoise > 0 {
				g.rest, g.rho, g.power = crossValidated.rest, crossValidated.rho, g.power*g.rho/crossValidated.rho
			}
			p.gaussian = g
			return g, nil
		}
	}
	return nil, ctx.Err()
}

// tryRidge runs ridge regression on all rows. The candidate has yet to be tested, at the same ρ.
func (p *problem) tryRidge(ctx context.Context) (*candidate, error) {
	g, err := p.fitGaussian(ctx)
	if err != nil {
		return nil, err
	}
	c := &candidate{name: "ridge regression", problem: p, outcome: p.ridgeOutcome(g)}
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
	if p.whole.eigen != nil && (!p.isImage() || floats.Max(shares) < 0.5) {
		o.last.NMSE = p.relativeError(g.power*floats.Sum(shares)/float64(n), o.x)
		o.freedom = math.Pow(floats.Sum(shares), 2) / floats.Dot(shares, shares)
	}
	o.trace = []Iterate{o.last}
	return o
}
