package ep

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/internal/base/normal"
	"github.com/warmstart/warmstart/linop"
)

// A ridge is the model x ~ N(0, τI) with v_w = τρ. Its posterior mean is the ridge estimate at ρ.
type ridge struct{ rho, tau, evidence float64 }

// ridges returns the models from ρ = 1e-12 to 1000 times G's mean eigenvalue, each with its likeliest τ.
func (a *Matrix) ridges(eigen *linop.Eigen, y measurements, noiseVariance float64) []ridge {
	rows, lambdas, mu := float64(a.rows), eigen.Spectrum().Nodes, make([]float64, len(y.y))
	least := leastNoise * (floats.Dot(y.y, y.y) + y.rest) / rows
	models := make([]ridge, 76)
	for k := range models {
		rho := floats.Sum(lambdas) / rows * leastNoise * math.Pow(10, 0.2*float64(k))
		eigen.Solve(mu, y.y, rho)
		spread, logDet := floats.Dot(y.y, mu)+y.rest/rho, y.spare*math.Log(rho)
		for _, lambda := range lambdas {
			logDet += math.Log(rho + lambda)
		}
		tau := spread / rows
		if noiseVariance > 0 {
			tau = max(noiseVariance, least) / rho
		}
		models[k] = ridge{rho, tau, -(logDet + rows*math.Log(tau) + spread/tau) / 2}
	}
	return models
}

// plausible returns the models whose evidence is within a margin of the best's.
func plausible(models []ridge, margin float64) []ridge {
	best := math.Inf(-1)
	for _, model := range models {
		best = max(best, model.evidence)
	}
	return slices.DeleteFunc(slices.Clone(models), func(model ridge) bool { return !(model.evidence >= best-margin) })
}

func (a *Matrix) decompose(ctx context.Context) (*linop.Eigen, error) {
	return a.eigen.get(func() (*linop.Eigen, error) { return linop.Decompose(ctx, a.a) })
}

// gaussian returns the posterior under a Gaussian prior, which needs no iterations. Of
// the models that are about as likely as the best, it takes the least ρ, which keeps the most of y.
func (a *Matrix) gaussian(ctx context.Context, y []float64, o Options) (*Posterior, error) {
	eigen, err := a.decompose(ctx)
	if err != nil {
		return nil, err
	}
	rotated := a.measurements(y)
	for _, model := range plausible(a.ridges(eigen, rotated, o.NoiseVariance), 0.5) {
		if p := a.ridgePosterior(eigen, rotated, model, o.Workers); p != nil {
			return p, nil
		}
	}
	return nil, nil
}

// ridgePosterior returns nil if ρ is lost in the rounding of G.
func (a *Matrix) ridgePosterior(eigen *linop.Eigen, y measurements, model ridge, workers int) *Posterior {
	n, factors := len(a.norms), a.whitener()
	defer a.whiteners.Put(factors)
	if _, ok := factors.Factor(slices.Repeat([]float64{1}, n), model.rho, workers); !ok {
		return nil
	}
	p, mu := newPosterior(n), make([]float64, len(y.y))
	p.NoiseVariance, p.Evidence, p.Settled = model.tau*model.rho, model.evidence, true
	p.Mixture = &Mixture{Components: []denoisers.Component{{Weight: 1, Variance: model.tau}}}
	eigen.Ridge(p.Mean, a.a, y.y, model.rho)
	factors.ColumnSquares(p.Variance, workers)
	for i, s := range p.Variance {
		p.Variance[i] = model.tau * max(1-s, 1e-15)
	}
	p.setGaussianSigns(a.parts)

	eigen.Solve(mu, y.y, model.rho)
	trace := y.spare/model.rho + float64(n)*eigen.Spectrum().Trace(func(lambda float64) float64 { return 1 / (model.rho + lambda) })
	p.LeftOut = (floats.Dot(mu, mu) + y.rest/square(model.rho)) * float64(a.rows) / square(trace)
	return p
}

// setGaussianSigns takes each entry's posterior for a Gaussian.
func (p *Posterior) setGaussianSigns(parts int) {
	for i, mean := range p.Mean {
		if p.Positive[i] = 1; parts == 1 {
			p.Positive[i] = normal.CDF(mean / math.Sqrt(p.Variance[i]))
		}
		p.Negative[i] = 1 - p.Positive[i]
	}
}
