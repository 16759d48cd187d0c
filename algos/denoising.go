package algos

import (
	"context"

	"github.com/warmstart/warmstart/denoisers"
)

// denoising is the second half of an iteration: from r to g and α.
type denoising struct {
	state    *State
	denoiser denoisers.Denoiser
	estimate estimator
	calls    int
	guarded  bool // α is held within its limits

	r, g      []float64
	vh, alpha float64
	robustVH  float64   // ‖r − s‖²/N − v_q, with the measured v_q, whichever v_h the denoiser is given
	vqError   float64   // the sampling error of v_q, in a guarded run
	zr, zg    []float64 // y − Ar and y − Ag, when the estimator has them
}

func newDenoising(s *State, d denoisers.Denoiser, divergence Divergence) *denoising {
	stage := &denoising{state: s, denoiser: d, r: make([]float64, s.n), g: make([]float64, s.n)}
	stage.estimate = divergence.start(stage)
	return stage
}

// denoisingValues returns the memory of the stage.
func denoisingValues(d Divergence, o Outline) float64 {
	m, n, _ := o.sizes()
	return 2*n + d.values(m, n)
}

// run denoises r at variance vh, and ends the iteration. The caller fills in the
// step's VQ and GammaSum, if it has them.
func (d *denoising) run(ctx context.Context, vh float64) (Step, error) {
	t := d.state.t
	if err := checkVariance(t, vh, VHNotPositive); err != nil {
		return Step{}, err
	}
	d.vh = vh
	var err error
	if d.alpha, err = d.estimate(ctx); err != nil {
		return Step{}, err
	}
	if d.guarded && finite(d.alpha) {
		d.alpha = min(max(d.alpha, leastAlpha), mostAlpha)
	}
	step, err := d.state.endStep(d.g, d.calls)
	if err != nil {
		return Step{}, err
	}
	if !finite(d.alpha) || d.alpha >= 1 {
		return Step{}, &Breakdown{t, BadDivergence}
	}
	step.Noisy, step.VH, step.Alpha = d.r, vh, d.alpha
	return step, nil
}

func (d *denoising) denoise(ctx context.Context, dst, r []float64) error {
	d.calls++
	return d.denoiser.Denoise(ctx, dst, r, d.vh)
}

// extrinsic sets dst to (g − αr)/(1 − α), whose error is uncorrelated with r's.
func (d *denoising) extrinsic(dst, g, r []float64) {
	blend(dst, 1/(1-d.alpha), g, -d.alpha/(1-d.alpha), r)
}
