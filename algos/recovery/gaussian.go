package recovery

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/internal/base/stream"
	"github.com/warmstart/warmstart/linop"
)

// A gaussianFit is the most likely model of y in which x's entries are
// independent and Gaussian. Its posterior mean is a ridge estimate. Unlike
// cross-validation, the likelihood also speaks of rows that are orthogonal.
type gaussianFit struct {
	ridgePoint
	spectrum linop.Spectrum
	// leastNoise is the least v_w that is about as likely. It is zero if y could be free of noise.
	leastNoise float64
	// exact says that it could, and that A determines x. The estimate is then that of least squares.
	exact bool
	// overruled says that ρ is that of cross-validation, and so that the model does not fit.
	overruled bool
}

// A ridgePoint is the model at one ρ = v_w/v_x.
type ridgePoint struct {
	rest       []float64 // the estimate of what is not pinned
	rho, power float64   // the second is v_x
	// cost is −2 log likelihood, and gcv the score of generalized cross-validation, each but for a constant.
	cost, gcv float64
}

const (
	// The ρ that are tried fall by ridgeRatio, from mostRho times G's largest
	// eigenvalue to negligibleRho times its least, or to leastRho if that is zero.
	mostRho, negligibleRho, leastRho, ridgeRatio = 1e2, 1e-3, 1e-26, 2.5
	// A model whose cost is within plausible of the best's is not ruled out, and past hopeless the search ends.
	plausible, hopeless = 4, 100
	// Cross-validation overrules the likelihood where its score is under this share of that choice's.
	overruling = 0.99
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

	m, n := f.a.Dims()
	var (
		x         = make([]float64, n)
		point     ridgePoint
		validated = ridgePoint{gcv: math.Inf(1)}
		points    []ridgePoint
	)
	g.cost = math.Inf(1)
	for rho, more := mostRho*g.spectrum.Max, true; more; rho /= ridgeRatio {
		converged := f.ridge(ctx, x, f.y, rho, ridgeSteps)
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		point = p.rate(f, g.spectrum, x, rho)
		points = append(points, point)
		// When G is flat all ρ are alike but for rounding, and the least is taken.
		if point.cost < g.cost+1e-6*float64(m) || g.rest == nil {
			g.ridgePoint = point
			g.rest = slices.Clone(x)
		}
		if point.gcv < validated.gcv {
			validated = point
			validated.rest = slices.Clone(x)
		}
		more = converged && rho > leastRho && point.cost < g.cost+hopeless && (p.noise > 0 || rho > negligibleRho*g.spectrum.Min)
	}

	points = slices.DeleteFunc(points, func(point ridgePoint) bool { return point.cost > g.cost+plausible })
	last := points[len(points)-1]
	g.leastNoise = last.rho * last.power
	noiseless := last.rho == point.rho && p.noise == 0
	if noiseless && p.blurred && m >= n && validated.gcv < overruling*point.gcv {
		noiseless, g.ridgePoint = false, point // so that it is overruled below
	}
	switch {
	case noiseless && m >= n && f.eigen != nil && slices.Sorted(slices.Values(g.spectrum.Nodes))[m-n] > 0:
		g.leastNoise, g.exact, g.ridgePoint = 0, true, point
		g.rest = x
		f.ridge(ctx, g.rest, pick(p.y, nil, f.gain), 0, ridgeSteps) // on all of y, since what is pinned is only nearly exact
		floats.Sub(g.rest, p.pinned.Known)
	case noiseless:
		g.leastNoise = 0
	case validated.rho > g.rho && validated.gcv < overruling*g.gcv:
		// A smooth x under a blur misleads the likelihood into too small a ρ.
		g.rest, g.rho, g.power, g.overruled = validated.rest, validated.rho, g.power*g.rho/validated.rho, true
	}
	p.gaussian = g
	return g, nil
}

// rate scores the ridge estimate x at ρ.
func (p *problem) rate(f *fit, spectrum linop.Spectrum, x []float64, rho float64) ridgePoint {
	z := f.residual(x)
	m, n, misfit := float64(len(z)), float64(len(x)), floats.Dot(z, z)
	spread := misfit/rho + floats.Dot(x, x) // yᵀ(ρI + G)⁻¹y
	power := spread / m
	if p.noise > 0 {
		power = p.noise / rho
	}
	logDeterminant := n * spectrum.Trace(func(lambda float64) float64 { return math.Log(rho + lambda) })
	unfitted := spectrum.Trace(func(lambda float64) float64 { return rho / (rho + lambda) })
	return ridgePoint{rho: rho, power: power, cost: spread/power + m*math.Log(power) + logDeterminant, gcv: misfit / (unfitted * unfitted)}
}
