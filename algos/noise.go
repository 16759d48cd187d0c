package algos

import (
	"cmp"
	"context"
	"math"

	"github.com/warmstart/warmstart/internal/base/lanczos"
	"github.com/warmstart/warmstart/linop"
)

// noiseLearner estimates v_w. The residual's variance grows with the
// eigenvalue as v_w + λ·v_q, and v_w is the intercept of that line.
type noiseLearner struct {
	state *State
	rule  linop.Spectrum
	floor float64

	back, fitted []float64 // Aᵀμ and Gμ
}

const (
	// guessedNoise is v_w over the power of y, 30 dB, where nothing better is known.
	guessedNoise = 1e-3
	// leastLearnedNoise is the same ratio, 120 dB, at which learning stops, so that
	// a y without noise keeps ρ clear of the eigenvalues' rounding.
	leastLearnedNoise = 1e-12
	// noiseOfZeros is the guess for a y of zeros: next to nothing, but far from underflow.
	noiseOfZeros = 1e-60
)

// noiseOrGuess returns the v_w that a problem gives, or that learning would start from.
func noiseOrGuess(p Problem) float64 {
	return cmp.Or(p.NoiseVariance, guessedNoise*meanDot(p.Y, p.Y, len(p.Y)), noiseOfZeros)
}

// newNoiseLearner returns nil for a problem whose noise is given.
func newNoiseLearner(ctx context.Context, s *State) (*noiseLearner, error) {
	if !s.problem.LearnNoise {
		return nil, nil
	}
	source := SpectrumLanczos
	if s.eigen != nil {
		source = SpectrumExact
	}
	rule, err := s.Spectrum(ctx, source)
	power := meanDot(s.problem.Y, s.problem.Y, s.m)
	s.vw = noiseOrGuess(s.problem)
	return &noiseLearner{state: s, rule: rule, floor: leastLearnedNoise * power}, err
}

// update refits v_w to the newest residual alone.
func (l *noiseLearner) update(ctx context.Context) error {
	const rounds = 20
	s := l.state
	z := s.Residual()
	energy := meanDot(z, z, s.n)
	if err := checkVariance(s.t, energy, VQNotPositive); err != nil {
		return err
	}
	ceiling := 0.9 * energy / s.delta() // leaves v_q positive
	s.vw = min(s.vw, ceiling)
	if isFlat(l.rule) {
		return nil
	}
	squared, leastRho, err := l.solver(ctx, z, energy)
	if err != nil {
		return err
	}
	floor := max(l.floor, leastRho*energy/(1+leastRho*s.delta()))
	for range rounds {
		rho := s.vw / (energy - s.delta()*s.vw)
		inverse := l.rule.Trace(func(lambda float64) float64 { return 1 / (rho + lambda) })
		s.vw = min(max(rho*squared(rho)/inverse, floor), ceiling)
	}
	return nil
}

// resolvedShare is the share of the least eigenvalue resolved that ρ is kept above.
// Below it the estimate of v_w is too low, and since a lower v_w means a lower ρ,
// it would fall to zero and stay there.
const resolvedShare = 0.1

// largestNoiseFall is the factor by which v_w may fall in one iteration. While
// the signal's error hides the noise, the fit is as likely as not to be negative.
const largestNoiseFall = 10

// fit is update for a guarded run. It takes one step of Fisher scoring on v_w
// and v_q together, which is a weighted fit of the line v_w + λ·v_q, and so
// costs one solve. The v_q that the last denoising lets us expect counts as
// further evidence, and gives the intercept even when all λ are equal.
func (l *noiseLearner) fit(ctx context.Context, g *guarded) error {
	s, expected := l.state, l.state.expectedVQ
	z := s.Residual()
	energy := meanDot(z, z, s.n)
	switch {
	case energy == 0 || !finite(energy):
		return nil
	case s.t == 0:
		return l.update(ctx) // nothing is expected yet
	}
	vq := g.weigh(energy - s.delta()*s.vw)
	rho := s.vw / vq
	plain, weighted, leastRho, err := l.energies(ctx, z, rho)
	if err != nil {
		return err
	}
	// Along an eigenvector, a share w = ρ/(ρ + λ) of z's variance is noise. In
	// relative changes of v_w and v_q, these are the score and the information.
	trace := func(f func(w float64) float64) float64 {
		return l.rule.Trace(func(lambda float64) float64 { return f(rho / (rho + lambda)) })
	}
	prior := 2 / (float64(s.n) * g.expectationError * g.expectationError)
	scoreW := rho*plain/vq - trace(identity)
	scoreQ := weighted/vq - trace(func(w float64) float64 { return 1 - w }) + prior*(1-vq/expected)*vq/expected
	ww := trace(func(w float64) float64 { return w * w })
	wq := trace(func(w float64) float64 { return w * (1 - w) })
	qq := trace(func(w float64) float64 { return (1 - w) * (1 - w) }) + prior*(vq/expected)*(vq/expected)
	change := (qq*scoreW - wq*scoreQ) / (ww*qq - wq*wq)
	if !finite(change) {
		return nil
	}
	s.vw = max(min(max(s.vw*max(1+change, 1.0/largestNoiseFall), leastRho*vq), energy/s.delta()), l.floor)
	return nil
}

// energies returns ‖μ‖²/N and ‖Aᵀμ‖²/N for μ = W⁻¹z, and the least ρ that they can judge.
func (l *noiseLearner) energies(ctx context.Context, z []float64, rho float64) (plain, weighted, leastRho float64, err error) {
	s := l.state
	if s.eigen != nil {
		if l.back == nil {
			l.back, l.fitted = make([]float64, s.n), make([]float64, s.m)
		}
		s.ridge(l.back, z, rho)
		s.a.Apply(l.fitted, l.back) // which is z − ρμ
		return s.delta() * meanSquareDistance(z, l.fitted) / (rho * rho), meanDot(l.back, l.back, s.n), resolvedShare * l.rule.Min, nil
	}
	ritz, err := l.lanczos(ctx, z, rho)
	if err != nil {
		return 0, 0, 0, err
	}
	plain, weighted = ritzEnergies(ritz, meanDot(z, z, s.n), rho)
	return plain, weighted, resolvedShare * ritz.Values[0], nil
}

// solver returns zᵀW⁻²z/N as a function of ρ, and the least ρ that it can judge.
func (l *noiseLearner) solver(ctx context.Context, z []float64, energy float64) (squared func(rho float64) float64, leastRho float64, err error) {
	s := l.state
	if s.eigen != nil {
		mu, x := make([]float64, s.m), make([]float64, s.n)
		return func(rho float64) float64 {
			if s.m <= s.n {
				s.eigen.Solve(mu, z, rho)
			} else { // Solve would use the operator of whichever run did the factoring
				s.eigen.Ridge(x, s.problem.A, z, rho)
				s.problem.A.Apply(mu, x)
				blend(mu, 1/rho, z, -1/rho, mu)
			}
			return meanDot(mu, mu, s.n)
		}, resolvedShare * l.rule.Min, nil
	}
	ritz, err := l.lanczos(ctx, z, s.vw/(energy-s.delta()*s.vw))
	if err != nil {
		return nil, 0, err
	}
	return func(rho float64) float64 {
		plain, _ := ritzEnergies(ritz, energy, rho)
		return plain
	}, resolvedShare * ritz.Values[0], nil
}

// lanczos takes as many steps from z as W⁻¹z needs, which is about twice the
// root of W's condition number.
func (l *noiseLearner) lanczos(ctx context.Context, z []float64, rho float64) (*lanczos.Ritz, error) {
	steps := min(max(2*math.Sqrt((rho+l.rule.Max)/(rho+l.rule.Min)), 10), 150)
	ritz, err := lanczos.Run(ctx, &l.state.a, z, int(steps), false)
	if err != nil {
		return nil, errorf("learning the noise: %w", err)
	}
	return ritz, nil
}

// ritzEnergies returns ‖μ‖²/N and ‖Aᵀμ‖²/N from the Ritz pairs of z, where energy is ‖z‖²/N.
func ritzEnergies(ritz *lanczos.Ritz, energy, rho float64) (plain, weighted float64) {
	for k, lambda := range ritz.Values {
		part := energy * ritz.Share(k) / ((rho + lambda) * (rho + lambda))
		plain, weighted = plain+part, weighted+lambda*part
	}
	return plain, weighted
}
