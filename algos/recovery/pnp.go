package recovery

import (
	"context"
	"errors"
	"math"

	"github.com/warmstart/warmstart/algos"
)

// σ falls from the size of what is not pinned, as ridge regression sees it, to
// 3% of that. The last few iterations let the estimate come to rest there.
const pnpSize, pnpLastSigma, pnpIterations = 2, 0.015, 36

// plugAndPlay yields the iterates of [algos.PnPADMM], whose denoising grows ever
// lighter. It is told the least noise that y allows: if there is more, the rows
// set aside stop it early.
func (p *problem) plugAndPlay(ctx context.Context, rows *rowSet) estimates {
	return func(yield func([]float64, error) bool) {
		if err := p.runPlugAndPlay(ctx, rows, func(x []float64) bool { return yield(x, nil) }); err != nil {
			yield(nil, err)
		}
	}
}

func (p *problem) runPlugAndPlay(ctx context.Context, rows *rowSet, yield func([]float64) bool) error {
	g, err := p.fitGaussian(ctx)
	if err != nil {
		return err
	}
	f, err := p.on(ctx, rows, p.pinned.Y)
	if err != nil {
		return err
	}
	d, err := p.newDenoiser()
	if err != nil {
		return err
	}
	noise := max(p.noise, g.leastNoise, leastNoise*meanSquare(p.pinned.Y)) * f.gain * f.gain
	algorithm := algos.PnPADMM{Exact: p.factorable, Size: pnpSize * math.Sqrt(meanSquare(g.rest)), LastSigma: pnpLastSigma}
	for step, err := range algorithm.Iterate(ctx, algos.Problem{A: f.a, Y: f.y, NoiseVariance: noise, Shared: f.shared}, p.pinned.Denoiser(d)) {
		if errors.As(err, new(*algos.Breakdown)) {
			break
		} else if err != nil {
			return err
		}
		if !yield(p.signal(step.Estimate)) || step.T+1 == min(pnpIterations, p.iterations()) {
			break
		}
	}
	return nil
}
