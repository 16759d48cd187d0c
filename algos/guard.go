package algos

import (
	"context"
	"math"

	"github.com/warmstart/warmstart/linop"
)

// guarded keeps v_q and v_h positive. Measured, each is a small difference of
// large numbers: v_q once a run has converged, and v_h when δ is near 1.
// docs/solver.md has the formulas.
type guarded struct {
	measured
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
	// denoiser has no exact divergence, and so is not a posterior mean. Whatever the
	// expectation misses would otherwise be put down to noise.
	roughExpectationError = 0.4
	// significantErrors is the number of standard errors by which a precise measurement
	// must exceed the expected v_q to show that the denoiser is not a posterior mean.
	significantErrors = 3
	// smallVH is the ratio of v_h to v_q below which an error in v_q swamps v_h.
	smallVH = 0.25
	// leastOfExpected is the share of the expected v_q which no measurement can undercut.
	leastOfExpected = 0.1
	// leastUnexplained keeps 1 − γ above the rounding error of γ.
	leastUnexplained = 1e-12
	// Within these limits α/(1 − α), and with it the expected v_q, is positive and finite.
	leastAlpha, mostAlpha = 1e-6, 0.99
)

func newGuard(ctx context.Context, d *denoising, l Loop) (*guarded, error) {
	rule, err := d.state.Spectrum(ctx, l.Guard)
	g := &guarded{measured: measured{State: d.state, denoising: d}, rule: rule, expectationError: expectationError}
	g.chi2 = rule.Trace(func(lambda float64) float64 { return lambda * lambda })
	if g.problem.LearnNoise && l.Divergence != (Exact{}) {
		g.expectationError = roughExpectationError
	}
	d.guarded = true
	return g, err
}

func (g *guarded) samplingError() float64 { return g.standardError(g.expectedVQ) }

func (g *guarded) findVQ(ctx context.Context) (float64, error) {
	if g.noise != nil {
		if err := g.noise.fit(ctx, g); err != nil {
			return 0, err
		}
	}
	vq := g.measureVQ()
	if g.t == 0 { // nothing is expected yet
		noise := g.delta() * g.vw
		vq = max(vq, leastFirstVQ*max(vq+noise, noise))
	} else {
		vq = g.weigh(vq)
	}
	return vq, checkVariance(g.t, vq, VQNotPositive)
}

// weigh averages the measured and the expected v_q by their precisions, so that a
// large problem follows the first and a small problem the second.
func (g *guarded) weigh(measured float64) float64 {
	expected := g.expectedVQ
	prior, sampling := g.expectationError*g.expectationError, g.relativeVariance(expected)
	return max(expected+(measured-expected)*prior/(prior+sampling), leastOfExpected*expected)
}

func (g *guarded) findVH(solution Solution, c, distance float64) float64 {
	vh, least := g.measured.findVH(solution, c, distance), exactVH(g.rule, g.vw, g.vq)
	if g.t > 0 && !solution.HasVH && least < smallVH*g.vq && g.contradicted() {
		vh = g.denoising.robustVH
	}
	return g.floorVH(vh, least)
}

// floorVH holds v_h to that of an exact step, and records how precise the two variances are.
func (g *guarded) floorVH(vh, least float64) float64 {
	vh = max(vh, least)
	g.excess, g.denoising.vqError = vh/least, g.standardError(g.vq)
	return vh
}

// contradicted reports a precise measurement of v_q that is far above the expected one.
func (g *guarded) contradicted() bool {
	prior, sampling := g.expectationError*g.expectationError, g.relativeVariance(g.expectedVQ)
	return sampling < prior && g.residuals.vq() > g.expectedVQ*(1+significantErrors*math.Sqrt(prior+sampling))
}

// relativeVariance returns the variance of the measured v_q/vq, where vq is the true one.
func (g *guarded) relativeVariance(vq float64) float64 {
	rho := g.vw / vq
	return 2 / float64(g.n) * (g.delta()*rho*rho + 2*rho + g.chi2)
}

// standardError returns that of the measured v_q.
func (g *guarded) standardError(vq float64) float64 { return vq * math.Sqrt(g.relativeVariance(vq)) }

// exactVH returns the v_h of an exact linear step, which no other step can beat.
func exactVH(rule linop.Spectrum, vw, vq float64) float64 {
	gamma := exactGamma(rule, vw/vq)
	return vq * max(1-gamma, leastUnexplained) / gamma
}

// exactGamma returns γ for μ = (ρI + G)⁻¹z.
func exactGamma(rule linop.Spectrum, rho float64) float64 {
	return rule.Trace(func(lambda float64) float64 { return lambda / (rho + lambda) })
}
