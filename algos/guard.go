package algos

import (
	"context"
	"math"

	"github.com/warmstart/warmstart/linop"
)

// guard keeps v_q and v_h positive. Measured, each is a small difference of
// large numbers: v_q once a run has converged, and v_h when δ is near 1.
// docs/solver.md has the formulas.
type guard struct {
	rule linop.Spectrum
	chi2 float64 // tr(G²)/N

	expectationError float64
}

const (
	// leastFirstVQ is the share of y's energy that is taken for signal even if
	// the stated noise would explain all of it.
	leastFirstVQ = 1e-3
	// expectationError is the relative error assumed of the v_q that the last
	// denoising lets us expect. It is weighed against the measurement's.
	expectationError = 0.05
	// roughExpectationError takes its place when the noise is learned and the
	// denoiser has no exact divergence, and so is no posterior mean. Whatever the
	// expectation misses would otherwise be put down to noise, at a cost of up to 2 dB.
	roughExpectationError = 0.4
	// A precise measurement so many standard errors above the expectation shows that the denoiser is
	// no posterior mean for this x. What v_q leaves out of it would swamp a v_h that is under
	// smallVH·v_q, as near δ = 1, so there it is taken off. Doing so always can make a warm start diverge.
	contradicts, smallVH = 3, 0.25
	// leastOfExpected is the share of that v_q which no measurement can undercut.
	leastOfExpected = 0.1
	// leastUnexplained keeps 1 − γ above the rounding error of γ.
	leastUnexplained = 1e-12
	// Within these limits α/(1 − α), and with it the expected v_q, is positive and finite.
	leastAlpha, mostAlpha = 1e-6, 0.99
)

func newGuard(ctx context.Context, s *State, source SpectrumSource) (*guard, error) {
	rule, err := s.Spectrum(ctx, source)
	chi2 := rule.Trace(func(lambda float64) float64 { return lambda * lambda })
	return &guard{rule: rule, chi2: chi2, expectationError: expectationError}, err
}

// firstVQ returns v_q at t = 0, when nothing is expected of it.
func (g *guard) firstVQ(s *State, measured float64) float64 {
	noise := s.delta() * s.vw
	return max(measured, leastFirstVQ*max(measured+noise, noise))
}

// vq weighs the measured and the expected v_q by their precisions, so that a
// large problem follows the one and a small problem the other.
func (g *guard) vq(s *State, measured, expected float64) float64 {
	prior, sampling := g.expectationError*g.expectationError, g.relativeVariance(s, expected)
	return max(expected+(measured-expected)*prior/(prior+sampling), leastOfExpected*expected)
}

// contradicted reports a precise measurement of v_q that is far above the expected one.
func (g *guard) contradicted(s *State, measured, expected float64) bool {
	prior, sampling := g.expectationError*g.expectationError, g.relativeVariance(s, expected)
	return sampling < prior && measured > expected*(1+contradicts*math.Sqrt(prior+sampling))
}

// relativeVariance returns the variance of the measured v_q/vq, where vq is the true one.
func (g *guard) relativeVariance(s *State, vq float64) float64 {
	rho := s.vw / vq
	return 2 / float64(s.n) * (s.delta()*rho*rho + 2*rho + g.chi2)
}

// standardError returns that of the measured v_q.
func (g *guard) standardError(s *State, vq float64) float64 {
	return vq * math.Sqrt(g.relativeVariance(s, vq))
}

// leastVH returns the v_h of an exact linear step, which no other step can beat.
func (g *guard) leastVH(s *State) float64 {
	gamma := exactGamma(g.rule, s.Rho())
	return s.vq * max(1-gamma, leastUnexplained) / gamma
}

// exactGamma returns γ for μ = (ρI + G)⁻¹z.
func exactGamma(rule linop.Spectrum, rho float64) float64 {
	return rule.Trace(func(lambda float64) float64 { return lambda / (rho + lambda) })
}
