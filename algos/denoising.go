package algos

import (
	"context"
	"errors"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/denoisers"
)

// denoising is the second half of an iteration: from r to g and α.
type denoising struct {
	state    *State
	denoiser denoisers.Denoiser
	estimate estimator
	calls    int

	r, g      []float64
	vh, alpha float64
	robustVH  float64   // ‖r − s‖²/N − v_q, whichever v_h the denoiser is given
	zr, zg    []float64 // y − Ar and y − Ag, when the estimator has them
}

// newDenoising uses the chosen divergence; without one, the exact divergence
// where the denoiser has it, and else the fallback.
func newDenoising(s *State, d denoisers.Denoiser, chosen, fallback Divergence) (*denoising, error) {
	if d == nil {
		return nil, errors.New("algos: the denoiser is nil")
	}
	if chosen == nil {
		chosen = fallback
		if _, ok := d.(denoisers.Differentiable); ok {
			chosen = Exact{}
		}
	}
	stage := &denoising{state: s, denoiser: d, r: make([]float64, s.n), g: make([]float64, s.n)}
	var err error
	stage.estimate, err = chosen.start(stage)
	return stage, err
}

// run denoises r at variance vh. The caller fills in the step's VQ and GammaSum.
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
	if !finite(floats.Dot(d.g, d.g)) {
		return Step{}, &Breakdown{t, NotFinite}
	}
	if !finite(d.alpha) || d.alpha >= 1 {
		return Step{}, &Breakdown{t, BadDivergence}
	}
	return Step{
		T: t, Estimate: d.g, Noisy: d.r, VH: vh, NoiseVariance: d.state.vw, Alpha: d.alpha,
		Products: d.state.products(), DenoiserCalls: d.calls,
	}, nil
}

func (d *denoising) denoise(ctx context.Context, dst, r []float64) error {
	d.calls++
	return d.denoiser.Denoise(ctx, dst, r, d.vh)
}

// extrinsic sets dst to (g − αr)/(1 − α), whose error is uncorrelated with r's.
func (d *denoising) extrinsic(dst, g, r []float64) {
	blend(dst, 1/(1-d.alpha), g, -d.alpha/(1-d.alpha), r)
}
