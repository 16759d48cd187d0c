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

func newNoiseLearner(ctx context.Context, s *State) (*noiseLearner, error) {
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
		return errorf("learning the noise: %w", err)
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
const resolvedShare = 0.1

// solver returns zᵀW⁻²z/N as a function of ρ, and the least ρ that it can judge.
// Below the eigenvalues that it resolves the estimate is too low, and since a
// lower v_w means a lower ρ, it would fall to zero and stay there.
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
	return func(rho float64) (sum float64) {
		for k, lambda := range ritz.Values {
			sum += energy * ritz.Share(k) / ((rho + lambda) * (rho + lambda))
		}
		return sum
	}, resolvedShare * ritz.Values[0], nil
}

// lanczos takes as many steps from z as W⁻¹z needs, which is about twice the
// root of W's condition number.
func (l *noiseLearner) lanczos(ctx context.Context, z []float64, rho float64) (*lanczos.Ritz, error) {
	steps := min(max(2*math.Sqrt((rho+l.rule.Max)/(rho+l.rule.Min)), 10), 150)
	return lanczos.Run(ctx, &l.state.a, z, int(steps), false)
}
