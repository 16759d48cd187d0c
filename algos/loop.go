package algos

import (
	"context"
	"slices"

	"github.com/warmstart/warmstart/denoisers"
)

// loop is a [Loop] at work. It is the paper's outer iteration, from s_0 = 0:
//
//	z_t     = y − A·s_t
//	μ       ≈ (ρI + G)⁻¹z_t, with ρ = v_w/v_q and the weights γ_τ
//	r       = (Aᵀμ + Σγ_τ·s_τ)/C, with C = Σγ_τ
//	g       = denoise(r, v_h), with the divergence α
//	s_{t+1} = (g − αr)/(1 − α)
//
// VAMP solves for μ exactly, and has the one weight γ_t. A warm start has one for
// each residual that μ depends on.
type loop struct {
	*State
	Loop
	linear    LinearStep // gives Aᵀμ and γ
	denoising *denoising // holds r, g and α
	variances variances  // gives v_q and v_h
	estimates estimates  // the s_τ
	spareZ    []float64  // a forgotten residual, for reuse
}

func (l Loop) start(ctx context.Context, p Problem, d denoisers.Denoiser) (stepper, error) {
	run := &loop{State: newState(p), Loop: l}
	run.State.probes = l.probes
	var err error
	if run.denoising, err = newDenoising(run.State, d, l.divergence()); err != nil {
		return nil, err
	}
	if run.linear, err = l.NewStep(ctx, run.State); err != nil {
		return nil, err
	}
	run.variances, err = l.newVariances(ctx, run.denoising)
	return func() (Step, error) { return run.iterate(ctx) }, err
}

// iterate takes one iteration. It begins by forming s from the last denoising, so
// that the final iteration of a run does not pay for an s that is never used.
func (l *loop) iterate(ctx context.Context) (Step, error) {
	l.variances.prepare()
	if l.estimates.len() == 0 {
		l.remember(make([]float64, l.n), slices.Clone(l.y))
	} else {
		l.t++
		l.remember(l.nextEstimate())
	}
	var err error
	if l.vq, err = l.variances.findVQ(ctx); err != nil {
		return Step{}, err
	}

	solution, err := l.linear.Solve(ctx, l.State)
	if err == nil {
		err = solution.check(l.n, l.estimates.len(), l.Memoryless)
	}
	if err != nil {
		return Step{}, err
	}
	r, gamma := l.denoising.r, solution.Gamma
	c := l.estimates.total(gamma)
	combine(r, 1/c, solution.AdjointMu, gamma, l.estimates.latest(len(gamma))) // r = (Aᵀμ + Σγs)/C
	l.estimates.nextFold = solution.Fold

	distance := meanSquareDistance(r, l.estimates.newest()) // v_h + v_q, as the two errors are uncorrelated
	if !finite(distance) {
		return Step{}, &Breakdown{l.t, NotFinite}
	}
	l.denoising.robustVH = distance - l.residuals.newest()
	step, err := l.denoising.run(ctx, l.variances.findVH(solution, c, distance)) // g and α
	step.VQ, step.GammaSum = l.vq, c
	return l.variances.report(step), err
}

// nextEstimate returns s = (g − αr)/(1 − α) and z = y − As, damped if that was asked for.
func (l *loop) nextEstimate() (s, z []float64) {
	l.estimates.fold(l.mixed() > 0)
	s, z = l.estimates.blank(l.n), l.spareZ
	if l.spareZ = nil; z == nil {
		z = make([]float64, l.m)
	}
	d := l.denoising
	d.extrinsic(s, d.g, d.r)
	l.expectedVQ = d.vh * d.alpha / (1 - d.alpha)
	l.relax(s)
	if d.zg == nil {
		l.residualOf(z, s)
	} else { // the divergence has found the residuals of g and r, which spares a product
		d.extrinsic(z, d.zg, d.zr)
		newRelaxer(l.relaxation).apply(z, l.residuals.vectors)
	}
	l.damp(s, z)
	return s, z
}

// remember stores s_t and z_t, and forgets what no later iteration will need.
func (l *loop) remember(s, z []float64) {
	l.estimates.add(s, l.recent())
	if l.Memoryless {
		l.estimates.keep(l.recent())
	}
	for (l.Memoryless || l.estimates.folded()) && l.residuals.len() >= l.recent() {
		l.spareZ = l.residuals.dropOldest()
	}
	l.residuals.push(z)
}
