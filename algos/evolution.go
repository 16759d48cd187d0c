package algos

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/internal/base/stream"
)

// evolution follows the errors of a large system on a sample of x, for a prediction
// or a limit. From each new error q = s − x it draws h = r − x, which is Gaussian.
type evolution struct {
	covariance covariance
	outer      Loop // for its damping and relaxation
	rng        *rand.Rand

	errors history     // the q_τ
	factor [][]float64 // the Cholesky factor of the covariance of the h_τ
	white  [][]float64 // the independent draws that it mixes
}

// covariance is a linear step as a state evolution sees it. Given the errors up to
// iteration t, it returns the covariance of h_t with each h_τ, and C.
type covariance func(ctx context.Context, psi *history) (phi []float64, c float64, err error)

func newEvolution(c covariance, outer Loop, seed uint64) *evolution {
	return &evolution{covariance: c, outer: outer, rng: stream.New(seed, "evolution")}
}

// next takes ownership of the new error q, sets r to x + h, and returns v_h and C.
func (e *evolution) next(ctx context.Context, r, x, q []float64) (vh, c float64, err error) {
	t := e.errors.len()
	if e.errors.n = len(q); t > 0 {
		newRelaxer(e.outer.relaxation).apply(q, e.errors.vectors)
		newDamper(&e.errors, q, e.outer.Damping).apply(q, e.errors.vectors)
	}
	e.errors.push(q)
	if err := checkVariance(t, e.errors.vq(), VQNotPositive); err != nil {
		return 0, 0, err
	}
	phi, c, err := e.covariance(ctx, &e.errors)
	if err != nil {
		return 0, 0, err
	}
	e.white = append(e.white, stream.Gaussian(make([]float64, len(x)), e.rng))
	combine(r, 1, x, e.extendFactor(phi), e.white)
	return phi[t], c, nil
}

// extendFactor adds the row for a new covariance phi, and returns it. The
// jitter keeps the factor regular after convergence, when h_t repeats h_{t−1}.
func (e *evolution) extendFactor(phi []float64) []float64 {
	const jitter = 1e-9
	t := len(phi) - 1
	row := make([]float64, t+1)
	for tau, above := range e.factor {
		row[tau] = (phi[tau] - floats.Dot(row[:tau], above[:tau])) / above[tau]
	}
	row[t] = math.Sqrt(max(phi[t]-floats.Dot(row, row), 0) + jitter*phi[t])
	e.factor = append(e.factor, row)
	return row
}

// filter is a linear step in the large-system limit. Given Ψ up to this
// iteration, it returns the polynomials that stand for μ, which the caller keeps.
type filter func(ctx context.Context, psi *history) (polynomials, error)

// roundingOfVH is the least v_h/v_q that Theorem 3's difference can resolve.
const roundingOfVH = 1e-15

// corrected returns the covariance of a linear step whose r is corrected by γ. It
// is Theorem 3, for a pair of iterations.
func corrected(m Model, f filter) covariance {
	var (
		mus    []polynomials
		gammas [][]float64
	)
	return func(ctx context.Context, psi *history) ([]float64, float64, error) {
		mu, err := f(ctx, psi)
		if err != nil {
			return nil, 0, err
		}
		t, gamma := len(mus), mu.gamma(m.Spectrum)
		mus, gammas = append(mus, mu), append(gammas, gamma)
		dual, c := mu.dual(m.Spectrum, psi, m.NoiseVariance, identity), floats.Sum(gamma)
		phi := make([]float64, t+1)
		for tau := range phi {
			phi[tau] = (dual.dot(mus[tau]) - psi.form(gamma, gammas[tau])) / (c * floats.Sum(gammas[tau]))
		}
		phi[t] = max(phi[t], roundingOfVH*psi.vq())
		return phi, c, nil
	}
}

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
		mu, rho := zeroPolynomials(m, psi), m.NoiseVariance/psi.vq()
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

func (m iterative) newFilter(model Model) filter {
	inner := newDescent(m.kind, m.Inner, model.Spectrum)
	return descentFilter(model, &inner, m.cold)
}

// newFilter doubles the number of steps as a run does, unless that number is given.
func (w WSChebyshev) newFilter(m Model) filter {
	inner := newDescent(chebyshevSteps, cmp.Or(w.Inner, usualInner), m.Spectrum)
	warm, cold := descentFilter(m, &inner, false), descentFilter(m, &inner, true)
	if w.Inner > 0 {
		return warm
	}
	return func(ctx context.Context, psi *history) (polynomials, error) {
		mu, err := warm(ctx, psi)
		if err != nil {
			return nil, err
		}
		q, err := cold(ctx, psi)
		vw, vq := m.NoiseVariance, psi.vq()
		vh := theorem3(psi, mu.gamma(m.Spectrum), mu.dual(m.Spectrum, psi, vw, identity).dot(mu)).VH
		inner.adapt(vh/exactVH(m.Spectrum, vw, vq), coldExcess(q[len(q)-1], m.Spectrum, vw/vq))
		return mu, err
	}
}

// descentFilter takes the inner steps on polynomials, from zero if cold is set.
func descentFilter(model Model, inner *descent, cold bool) filter {
	sys := &limitSystem{model: model, conjugate: inner.kind == conjugateSteps}
	return func(ctx context.Context, psi *history) (polynomials, error) {
		sys.psi, sys.rho = psi, model.NoiseVariance/psi.vq()
		if cold {
			sys.mu, sys.p, inner.b = zeroPolynomials(model, psi), zeroPolynomials(model, psi), 0
		} else {
			sys.mu, sys.p = sys.mu.clone().grown(model.Spectrum), sys.p.grown(model.Spectrum)
		}
		zz := model.Spectrum.Trace(func(lambda float64) float64 { return lambda*psi.vq() + model.NoiseVariance })
		return sys.mu, inner.run(ctx, sys, sys.rho, sys.residualEnergy(), zz)
	}
}

// limitSystem is the inner loop's system in the large-system limit.
type limitSystem struct {
	model Model
	psi   *history
	rho   float64
	mu, p polynomials
	// Only conjugate steps use the energies, which cost far more than the steps.
	// Other steps are told that they are infinite.
	conjugate bool
}

func (l *limitSystem) turn(b float64) float64 {
	l.p.turn(b, l.mu, l.model.Spectrum, l.rho)
	if !l.conjugate {
		return math.Inf(1)
	}
	return l.energy(l.p, func(lambda float64) float64 { return l.rho + lambda })
}

func (l *limitSystem) step(a float64) float64 {
	l.mu.addScaled(a, l.p)
	return l.residualEnergy()
}

func (l *limitSystem) residualEnergy() float64 {
	if !l.conjugate {
		return math.Inf(1)
	}
	e := zeroPolynomials(l.model, l.psi)
	e.turn(0, l.mu, l.model.Spectrum, l.rho)
	return l.energy(e, func(float64) float64 { return 1 })
}

func (l *limitSystem) energy(u polynomials, f func(float64) float64) float64 {
	return u.dual(l.model.Spectrum, l.psi, l.model.NoiseVariance, f).dot(u)
}
