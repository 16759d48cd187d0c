package algos

import (
	"context"

	"github.com/warmstart/warmstart/denoisers"
)

// loopRun is one run of a [Loop]. It is the paper's outer iteration, from s_0 = 0:
//
//	z_t     = y − A·s_t
//	μ       ≈ (ρI + AAᵀ)⁻¹z_t, with ρ = v_w/v_q
//	r_t     = (Aᵀμ + Σγ_τ·s_τ)/C, with C = Σγ_τ
//	g       = denoise(r_t, v_h), with the divergence α
//	s_{t+1} = (g − α·r_t)/(1 − α)
//
// v_w is the variance of the noise, v_q that of s_t − x, and v_h that of r_t − x.
// The linear step finds μ, and a weight γ_τ for each residual z_τ that μ depends
// on. VAMP solves for μ exactly, and so has the one weight γ_t.
type loopRun struct {
	*State
	settings  Loop
	linear    LinearStep // gives Aᵀμ and γ
	denoising *denoising // holds r, g and α
	variances variances  // gives v_q and v_h
	estimates estimates  // the s_τ
}

func (l Loop) start(ctx context.Context, s *State, d denoisers.Denoiser) (_ stepper, err error) {
	s.probes = l.probes
	run := &loopRun{State: s, settings: l, denoising: newDenoising(s, d, l.divergence())}
	if run.linear, err = l.NewStep(ctx, s); err != nil {
		return nil, err
	}
	run.variances, err = l.newVariances(ctx, run.denoising)
	return func() (Step, error) { return run.iterate(ctx) }, err
}

// iterate takes iteration t. It begins by forming s_t from the last denoising, so
// that the final iteration of a run does not pay for an s that is never used.
func (l *loopRun) iterate(ctx context.Context) (_ Step, err error) {
	l.variances.updateY()                                          // y changes only if it came through a channel
	g, r, alpha := l.denoising.g, l.denoising.r, l.denoising.alpha // of iteration t − 1; all are 0 at first

	// s_t = (g − α·r)/(1 − α).
	s, z := l.makeRoom()
	blend(s, 1/(1-alpha), g, -alpha/(1-alpha), r)
	l.expectedVQ = l.denoising.vh * alpha / (1 - alpha) // its error variance, if g is a posterior mean
	l.relax(s)                                          // only with Relaxation

	// z_t = y − A·s_t, and v_q.
	l.findResidual(z, s)
	l.damp(s, z) // only with Damping
	l.remember(s, z)
	if l.vq, err = l.variances.findVQ(ctx); err != nil {
		return Step{}, err
	}

	// r_t = (Aᵀμ + Σγ_τ·s_τ)/C.
	solution, err := l.solve(ctx)
	if err != nil {
		return Step{}, err
	}
	gamma := solution.Gamma
	c := l.estimates.gammaSum(gamma)
	combine(r, 1/c, solution.AdjointMu, gamma, l.estimates.latest(len(gamma)))

	// ‖r_t − s_t‖²/N = v_h + v_q, since the two errors are uncorrelated.
	distance := meanSquareDistance(r, s)
	if !finite(distance) {
		return Step{}, &Breakdown{l.t, NotFinite}
	}
	vh := l.variances.findVH(solution, c, distance)

	// g = denoise(r_t, v_h), and α.
	step, err := l.denoising.run(ctx, vh)
	step.VQ, step.GammaSum = l.vq, c
	return l.variances.report(step), err
}

// findResidual sets z to y − As. The polynomial divergence has found the residuals
// of g and r already, and combining those as s combines g and r spares a product.
func (l *loopRun) findResidual(z, s []float64) {
	switch d := l.denoising; {
	case l.t == 0:
		copy(z, l.y)
	case d.zg == nil:
		l.residualOf(z, s)
	default:
		d.extrinsic(z, d.zg, d.zr)
		newRelaxer(l.settings.relaxation).apply(z, l.residuals.vectors)
	}
}

// solve takes the linear step, which may be a caller's, and checks what it returns.
func (l *loopRun) solve(ctx context.Context) (Solution, error) {
	solution, err := l.linear.Solve(ctx, l.State)
	if err != nil {
		return Solution{}, err
	}
	l.estimates.nextFold = solution.Fold
	return solution, solution.check(l.n, l.estimates.len(), l.settings.Memoryless)
}

// makeRoom shortens the history if the linear step has asked for that, and returns
// memory for the next s and z.
func (l *loopRun) makeRoom() (s, z []float64) {
	l.estimates.fold(l.settings.mixed() > 0)
	return l.estimates.blank(l.n), l.residuals.blank(l.m)
}

// remember stores s_t and z_t, and forgets what no later iteration will need.
func (l *loopRun) remember(s, z []float64) {
	recent := l.settings.recent()
	l.estimates.add(s, recent)
	if l.settings.Memoryless {
		l.estimates.keep(recent)
	}
	if l.settings.Memoryless || l.estimates.folded() {
		l.residuals.keep(recent - 1)
	}
	l.residuals.push(z)
}
