package algos

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/warmstart/warmstart/denoisers"
)

// BayesNMSE returns the least NMSE that any method can reach, by the replica
// prediction. That is one of the fixed points of VAMP's state evolution with the true
// prior: the one with the least mutual information between x and y. Where VAMP stops
// at another, y determines x, but message passing does not find it.
func (l Limit) BayesNMSE(ctx context.Context) (float64, error) {
	x, m, err := l.check()
	if err != nil {
		return 0, err
	}
	if l.Channel != nil {
		return 0, errorf("the Bayes-optimal error here is for y = Ax + w, and not for a channel")
	}
	blind, err := l.fixedPoint(ctx, x, m, x.Power())
	if err != nil {
		return 0, err
	}
	const informedStart = 1e-3 // v_q over v_w, for a start next to x
	informed, err := l.fixedPoint(ctx, x, m, informedStart*m.NoiseVariance)
	if err != nil {
		return 0, err
	}

	const same = 1e-4 // the relative difference at which the two are one fixed point
	if math.Abs(informed.Variance/blind.Variance-1) < same {
		return blind.nmse(false), nil
	}

	// The information is I_x(v_h) + ½·Σω·log(1 + λv_q/v_w) − ½·log(1 + v_q/v_h).
	linear := func(d denoised) float64 {
		vq := d.vq()
		return m.Spectrum.Trace(func(lambda float64) float64 { return math.Log1p(lambda * vq / m.NoiseVariance) }) - math.Log1p(vq/d.Variance)
	}
	// Only a difference of I_x is needed, and −2·dI_x/d(log v) is mmse(v)/v (Guo,
	// Shamai and Verdú, 2005), which is the divergence.
	const nodes = 100
	from, to := math.Log(informed.Variance), math.Log(blind.Variance)
	scalar := quad.Fixed(func(u float64) float64 {
		d, failure := denoise(ctx, x, l.Prior, denoisers.Observation{Variance: math.Exp(from + u*(to-from))})
		err = cmp.Or(err, failure)
		return d.Divergence * (to - from)
	}, 0, 1, nodes, nil, 0)
	if scalar+linear(informed) < linear(blind) {
		return informed.nmse(false), err
	}
	return blind.nmse(false), err
}

// fixedPoint runs VAMP's state evolution with the true prior, from the given v_q.
func (l Limit) fixedPoint(ctx context.Context, x denoisers.Distribution, m Model, vq float64) (d denoised, err error) {
	const mostIterations, settled = 10000, 1e-8 // only next to a threshold are so many needed
	for range mostIterations {
		vh := exactVH(m.Spectrum, m.NoiseVariance, vq)
		if err = ctx.Err(); err != nil || math.Abs(vh-d.Variance) < settled*vh {
			break
		}
		if d, err = denoise(ctx, x, l.Prior, denoisers.Observation{Variance: vh}); err != nil {
			break
		}
		vq = d.vq()
	}
	return d, err
}
