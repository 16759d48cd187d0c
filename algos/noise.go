package algos

import (
	"context"
	"fmt"

	"github.com/warmstart/warmstart/internal/lanczos"
	"github.com/warmstart/warmstart/linop"
)

// noiseLearner estimates v_w. Along an eigenvector of G the residual has the
// variance v_w + λ·v_q, so a spectrum that is not flat tells the two apart.
type noiseLearner struct {
	state *State
	rule  linop.Spectrum
	floor float64
}

func newNoiseLearner(ctx context.Context, s *State) (*noiseLearner, error) {
	source := Lanczos
	if s.eigen != nil {
		source = Oracle
	}
	rule, err := s.Spectrum(ctx, source)
	power := meanDot(s.problem.Y, s.problem.Y, s.m)
	if s.vw == 0 {
		s.vw = 1e-3 * power
	}
	return &noiseLearner{state: s, rule: rule, floor: 1e-12 * power}, err
}

// update refits v_w to the newest residual.
func (l *noiseLearner) update(ctx context.Context) error {
	const steps, rounds = 30, 20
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
	ritz, err := lanczos.Run(ctx, &s.a, z, steps, false)
	if err != nil {
		return fmt.Errorf("algos: learning the noise: %w", err)
	}
	for range rounds {
		rho := s.vw / (energy - s.delta()*s.vw)
		squared := 0.0 // zᵀW⁻²z/N
		for k, lambda := range ritz.Values {
			squared += energy * ritz.Share(k) / ((rho + lambda) * (rho + lambda))
		}
		inverse := l.rule.Trace(func(lambda float64) float64 { return 1 / (rho + lambda) })
		s.vw = min(max(rho*squared/inverse, l.floor), ceiling)
	}
	return nil
}
