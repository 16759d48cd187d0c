package algos

import (
	"context"
	"iter"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/denoisers"
)

// Predict implements [Predictor].
func (v VAMP) Predict(ctx context.Context, m Model, d denoisers.Denoiser) iter.Seq2[Step, error] {
	return predict(ctx, v, m, d)
}

// Predict implements [Predictor].
func (w WSCG) Predict(ctx context.Context, m Model, d denoisers.Denoiser) iter.Seq2[Step, error] {
	return predict(ctx, w, m, d)
}

// Predict implements [Predictor]. It refuses an Inner of zero.
func (w WSChebyshev) Predict(ctx context.Context, m Model, d denoisers.Denoiser) iter.Seq2[Step, error] {
	return predict(ctx, w, m, d)
}

// Predict implements [Predictor]. It refuses an odd Inner without Damping.
func (w WSGD) Predict(ctx context.Context, m Model, d denoisers.Denoiser) iter.Seq2[Step, error] {
	return predict(ctx, w, m, d)
}

// Predict implements [Predictor].
func (c CGVAMP) Predict(ctx context.Context, m Model, d denoisers.Denoiser) iter.Seq2[Step, error] {
	return predict(ctx, c, m, d)
}

// Predict implements [Predictor]. It refuses the SpectrumMoments spectrum, and a Damping of 1.
func (m MAMP) Predict(ctx context.Context, model Model, d denoisers.Denoiser) iter.Seq2[Step, error] {
	return predict(ctx, m, model, d)
}

// A gradient step multiplies the error along G's top eigenvectors by nearly −1.
// An odd number of them flips it at every iteration, which feeds the errors of
// finite size that the limit leaves out.
var errOscillates = errorf("without damping, an odd number of gradient steps oscillates, and runs stray many decibels from the state evolution; add damping")

// zeroPolynomials returns the polynomials of the zero vector over all of psi's iterations.
func zeroPolynomials(m Model, psi *history) polynomials {
	var u polynomials
	for range psi.len() {
		u = u.grown(m.Spectrum)
	}
	return u
}

func (VAMP) newFilter(m Model) filter {
	return func(_ context.Context, psi *history) (polynomials, error) {
		mu, rho := zeroPolynomials(m, psi), m.NoiseVariance/psi.newest()
		for k, lambda := range m.Spectrum.Nodes {
			mu[len(mu)-1][k] = 1 / (rho + lambda)
		}
		return mu, nil
	}
}

func (MAMP) newFilter(model Model) filter {
	rule := model.Spectrum
	scalars := memory{rule: rule}
	var mu polynomials
	return func(ctx context.Context, psi *history) (polynomials, error) {
		theta, xi, err := scalars.advance(ctx, psi, model.NoiseVariance)
		mu = mu.clone().grown(rule)
		for _, values := range mu {
			for k, lambda := range rule.Nodes {
				values[k] *= theta * (1 - lambda/midpoint(rule)) // μ = θBμ + ξz
			}
		}
		floats.AddConst(xi, mu[len(mu)-1])
		return mu, err
	}
}

func (w WSCG) newFilter(m Model) filter   { return w.method().newFilter(m) }
func (w WSGD) newFilter(m Model) filter   { return w.method().newFilter(m) }
func (c CGVAMP) newFilter(m Model) filter { return c.method().newFilter(m) }

func (w WSChebyshev) newFilter(m Model) filter {
	return iterative{WSCG: WSCG{Inner: w.Inner}, kind: chebyshevSteps}.newFilter(m)
}

func (m iterative) newFilter(model Model) filter {
	inner := newDescent(m.kind, m.Inner, model.Spectrum)
	sys := &limitSystem{model: model}
	return func(ctx context.Context, psi *history) (polynomials, error) {
		sys.psi, sys.rho = psi, model.NoiseVariance/psi.newest()
		if m.cold {
			sys.mu, sys.p, inner.b = zeroPolynomials(model, psi), zeroPolynomials(model, psi), 0
		} else {
			sys.mu, sys.p = sys.mu.clone().grown(model.Spectrum), sys.p.grown(model.Spectrum)
		}
		zz := model.Spectrum.Trace(func(lambda float64) float64 { return lambda*psi.newest() + model.NoiseVariance })
		return sys.mu, inner.run(ctx, sys, sys.rho, sys.residualEnergy(), zz)
	}
}

// limitSystem is the inner loop's system in the large-system limit.
type limitSystem struct {
	model Model
	psi   *history
	rho   float64
	mu, p polynomials
}

func (l *limitSystem) turn(b float64) float64 {
	l.p.turn(b, l.mu, l.model.Spectrum, l.rho)
	return l.energy(l.p, func(lambda float64) float64 { return l.rho + lambda })
}

func (l *limitSystem) step(a float64) float64 {
	l.mu.addScaled(a, l.p)
	return l.residualEnergy()
}

func (l *limitSystem) residualEnergy() float64 {
	e := zeroPolynomials(l.model, l.psi)
	e.turn(0, l.mu, l.model.Spectrum, l.rho)
	return l.energy(e, func(float64) float64 { return 1 })
}

func (l *limitSystem) energy(u polynomials, f func(float64) float64) float64 {
	return u.dual(l.model.Spectrum, l.psi, l.model.NoiseVariance, f).dot(u)
}
