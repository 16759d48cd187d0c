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

	mu, back []float64 // μ and Aᵀμ, in a run that has G's factors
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
	l, source := &noiseLearner{state: s, floor: leastLearnedNoise * meanDot(s.y, s.y, s.m)}, SpectrumLanczos
	if s.eigen != nil {
		l.mu, l.back, source = make([]float64, s.m), make([]float64, s.n), SpectrumExact
	}
	var err error
	l.rule, err = s.Spectrum(ctx, source)
	s.vw = noiseOrGuess(s.problem)
	return l, err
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
	energies, leastRho, err := l.energiesNear(ctx, z, s.vw/(energy-s.delta()*s.vw))
	if err != nil {
		return err
	}
	floor := max(l.floor, leastRho*energy/(1+leastRho*s.delta()))
	for range rounds {
		rho := s.vw / (energy - s.delta()*s.vw)
		inverse := l.rule.Trace(func(lambda float64) float64 { return 1 / (rho + lambda) })
		squared, _ := energies(rho)
		s.vw = min(max(rho*squared/inverse, floor), ceiling)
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
	energies, leastRho, err := l.energiesNear(ctx, z, rho)
	if err != nil {
		return err
	}
	plain, weighted := energies(rho)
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

// energies returns ‖μ‖²/N and ‖Aᵀμ‖²/N for μ = (ρI + G)⁻¹z.
type energies func(rho float64) (plain, weighted float64)

// energiesNear prepares the energies of z for values of ρ near the given one. It
// also returns the least ρ that they can judge.
func (l *noiseLearner) energiesNear(ctx context.Context, z []float64, rho float64) (_ energies, leastRho float64, _ error) {
	s := l.state
	if s.eigen != nil {
		return func(rho float64) (plain, weighted float64) { return l.exactEnergies(z, rho) }, resolvedShare * l.rule.Min, nil
	}
	// W⁻¹z needs about twice the root of W's condition number in steps.
	steps := min(max(2*math.Sqrt((rho+l.rule.Max)/(rho+l.rule.Min)), 10), 150)
	ritz, err := lanczos.Run(ctx, &s.a, z, int(steps), false)
	if err != nil {
		return nil, 0, errorf("learning the noise: %w", err)
	}
	energy := meanDot(z, z, s.n)
	return func(rho float64) (plain, weighted float64) {
		for k, lambda := range ritz.Values {
			part := energy * ritz.Share(k) / ((rho + lambda) * (rho + lambda))
			plain, weighted = plain+part, weighted+lambda*part
		}
		return plain, weighted
	}, resolvedShare * ritz.Values[0], nil
}

// exactEnergies takes the energies from G's factors.
func (l *noiseLearner) exactEnergies(z []float64, rho float64) (plain, weighted float64) {
	s := l.state
	if s.m <= s.n {
		s.eigen.Solve(l.mu, z, rho)
		plain = meanDot(l.mu, l.mu, s.n)
		return plain, meanDot(l.mu, z, s.n) - rho*plain // μᵀGμ = μᵀ(z − ρμ)
	}
	// For a tall A that difference would cancel, since most of μ lies in G's null space.
	s.ridge(l.back, z, rho)
	s.a.Apply(l.mu, l.back)
	blend(l.mu, 1/rho, z, -1/rho, l.mu)
	return meanDot(l.mu, l.mu, s.n), meanDot(l.back, l.back, s.n)
}
