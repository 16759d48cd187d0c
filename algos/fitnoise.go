package algos

import (
	"context"
)

// largestNoiseFall is the factor by which v_w may fall in one iteration. While
// the signal's error hides the noise, the fit is as likely as not to be negative.
const largestNoiseFall = 10

// fit is update for a guarded run. It takes one step of Fisher scoring on v_w
// and v_q together, which is a weighted fit of the line v_w + λ·v_q, and so
// costs one solve. The v_q that the last denoising lets us expect counts as
// further evidence, and gives the intercept even when all λ are equal.
func (l *noiseLearner) fit(ctx context.Context, g *guard, expected float64) error {
	s := l.state
	z := s.Residual()
	energy := meanDot(z, z, s.n)
	switch {
	case energy == 0 || !finite(energy):
		return nil
	case s.t == 0:
		return l.update(ctx) // nothing is expected yet
	}
	vq := g.vq(s, energy-s.delta()*s.vw, expected)
	rho := s.vw / vq
	plain, weighted, leastRho, err := l.energies(ctx, z, rho)
	if err != nil {
		return errorf("learning the noise: %w", err)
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
	energy := meanDot(z, z, s.n)
	for k, lambda := range ritz.Values {
		part := energy * ritz.Share(k) / ((rho + lambda) * (rho + lambda))
		plain, weighted = plain+part, weighted+lambda*part
	}
	return plain, weighted, resolvedShare * ritz.Values[0], nil
}
