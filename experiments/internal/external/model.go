package external

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/internal/base/fault"
	"github.com/warmstart/warmstart/internal/base/stream"
)

// This file answers the requests about the model: the spectrum, the prior and the channel.

// spectrum gives the rule that a built-in method would have. The run probes for itself, so that its time is known.
func (r *run) spectrum(ctx context.Context) (_ answer, err error) {
	if r.rule.Nodes == nil {
		defer r.countAsSetup(time.Now())
		r.rule, r.next.SetupProducts, err = new(algos.Shared).Rule(ctx, r.problem.A, r.problem.Seed)
		r.next.Products += r.next.SetupProducts
	}
	return answer{map[string]any{"min": r.rule.Min, "max": r.rule.Max}, slices.Concat(r.rule.Nodes, r.rule.Weights)}, err
}

func (r *run) solve(ctx context.Context, rho float64) (_ answer, err error) {
	if r.eigen == nil {
		began := time.Now()
		if r.eigen, err = cmp.Or(r.problem.Shared, new(algos.Shared)).Eigen(ctx, r.problem.A); err != nil {
			return answer{}, fmt.Errorf("the algorithm asks for a solve, but %w", fault.Plain(err))
		}
		r.countAsSetup(began)
	}
	r.eigen.Solve(r.y, r.y, rho)
	return answer{values: r.y}, nil
}

func (r *run) countAsSetup(began time.Time) { r.next.SetupTime += time.Since(began) }

// mse integrates over the prior where the denoiser works entry by entry. Otherwise it
// denoises x with noise added, which is the same at every call, so that the result is smooth.
func (r *run) mse(ctx context.Context, variance float64) (float64, error) {
	if _, separable := r.denoiser.(denoisers.Separable); separable && r.study.Prior != nil {
		distribution, err := r.study.Prior.Distribution()
		if err != nil {
			return 0, err
		}
		averages, err := distribution.Average(ctx, r.denoiser, denoisers.Observation{Variance: variance})
		return averages.MSE, err
	}
	x := r.study.X
	if x == nil {
		return 0, errors.New("the algorithm asks for mse, which needs the signal of an experiment")
	}
	floats.AddScaledTo(r.x, x, math.Sqrt(variance), stream.Gaussian(r.x, stream.New(r.problem.Seed, "mse")))
	err := r.denoiser.Denoise(ctx, r.denoised, r.x, variance)
	return math.Pow(floats.Distance(r.denoised, x, 2), 2) / float64(len(x)), err
}

// posterior takes r.y as the prior mean of Ax.
func (r *run) posterior(vp float64) (answer, error) {
	p, mean := r.problem, make([]float64, len(r.y))
	gain := vp / (vp + p.NoiseVariance)
	variance := gain * p.NoiseVariance
	if p.Channel != nil {
		variance = p.Channel.Posterior(mean, p.Y, r.y, vp, p.NoiseVariance)
	} else {
		floats.AddScaledTo(mean, r.y, gain, floats.SubTo(mean, p.Y, r.y))
	}
	return answer{map[string]any{"variance": variance}, mean}, r.checkFinite(variance)
}
