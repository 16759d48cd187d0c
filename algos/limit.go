package algos

import (
	"cmp"
	"context"
	"iter"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/internal/base/stream"
	"github.com/warmstart/warmstart/linop"
)

// Limit is a problem in the large-system limit, where M and N grow at a fixed
// ratio, x has independent entries, and A's singular vectors are random. An
// algorithm's error then depends on no draw, and follows from integrals over one
// entry. docs/theory.md has the formulas.
type Limit struct {
	// Prior is the true distribution of x's entries.
	Prior denoisers.Prior
	// Spectrum is that of G, such as [linop.GeometricSpectrum] or [linop.MarchenkoPastur].
	// Its weights sum to δ.
	Spectrum linop.Spectrum
	// NoiseVariance and Channel are as in [Problem].
	NoiseVariance float64
	Channel       *Channel
}

// LimitStep is one iteration in the limit.
type LimitStep struct {
	// T counts iterations from 0.
	T int
	// NMSE is the estimate's mean squared error over x's power. If the channel loses
	// x's scale, the estimate is first given the scale that suits it best.
	NMSE float64
	// The other fields are as in [Step]. For AMP, VQ is the error of the g that r is made from.
	VQ, VH, Alpha, GammaSum float64
}

// Evolve yields the state evolution of an algorithm, as [Algorithm.Iterate] yields
// its steps. It serves [AMP] and every [Predictor], but through a channel only
// [VAMP]. The denoiser need not be the true prior, but it must be one that
// [denoisers.Distribution.Average] takes. [Outline.Limit] tells the refusals beforehand.
func (l Limit) Evolve(ctx context.Context, a Algorithm, d denoisers.Denoiser) iter.Seq2[LimitStep, error] {
	return sequence(ctx, func() (func() (LimitStep, error), error) {
		x, model, err := l.check()
		if err != nil {
			return nil, err
		}
		linear, err := l.newLinear(a, d, x, model)
		last, step := undenoised(x), LimitStep{T: -1}
		return func() (_ LimitStep, err error) {
			t := step.T + 1
			if last.MSE > 0 { // else x is known, and the variances would only shrink into rounding
				var o denoisers.Observation
				o, step, err = linear(ctx, t, last)
				if err = cmp.Or(err, checkVariance(t, o.Variance, VHNotPositive)); err == nil {
					last, err = denoise(ctx, x, d, o)
				}
			}
			step.T, step.VH, step.Alpha = t, cmp.Or(last.Stated, last.Variance), last.Divergence
			step.NMSE = last.nmse(l.Channel != nil && l.Channel.LosesScale())
			switch {
			case err != nil:
			case !finite(step.NMSE):
				err = &Breakdown{t, NotFinite}
			case step.Alpha >= 1:
				err = &Breakdown{t, BadDivergence}
			}
			return step, err
		}, err
	})
}

func (l Limit) check() (x denoisers.Distribution, m Model, err error) {
	if l.Prior == nil {
		return x, m, errorf("the limit has no Prior")
	}
	if x, err = l.Prior.Distribution(); err != nil {
		return x, m, err
	}
	if x.Power() == 0 {
		return x, m, errorf("the prior's entries are all zero, so the NMSE is undefined")
	}
	if m, err = (Model{Spectrum: l.Spectrum, NoiseVariance: l.NoiseVariance}).binned(); err != nil {
		return x, m, err
	}
	if l.Channel != nil {
		err = l.Channel.Check(nil)
	}
	return x, m, cmp.Or(err, checkNormalized(m.Spectrum))
}

// denoised is what a denoiser has made of an observation, in the limit.
type denoised struct {
	denoisers.Observation
	denoisers.Averages
	power float64 // of x
}

func denoise(ctx context.Context, x denoisers.Distribution, d denoisers.Denoiser, o denoisers.Observation) (denoised, error) {
	a, err := x.Average(ctx, d, o)
	return denoised{o, a, x.Power()}, err
}

// undenoised is the start of a run, where g = 0.
func undenoised(x denoisers.Distribution) denoised {
	power := x.Power()
	return denoised{Averages: denoisers.Averages{MSE: power, Bias: -power, Uncorrelated: power}, power: power}
}

// nmse returns the error of g or, if rescaled is set, that of its best multiple.
func (d denoised) nmse(rescaled bool) float64 {
	mse, bias := d.MSE/d.power, d.Bias/d.power
	if !rescaled {
		return mse
	}
	const rounding = 1e-12
	power := 1 + 2*bias + mse // of g, over that of x
	if power < rounding {
		return 1 // g is zero, and has no direction
	}
	return (mse - bias*bias) / power // the squared sine of the angle between g and x
}

// vq returns the error variance of s = (g − αr)/(1 − α), for a Gain of 1.
func (d denoised) vq() float64 {
	return max(d.Uncorrelated/((1-d.Divergence)*(1-d.Divergence)), d.leastVQ())
}

// leastVQ keeps ρ finite once every symbol of an alphabet is certain.
func (d denoised) leastVQ() float64 { return leastAlpha * leastAlpha * d.Variance }

// linearLimit is the linear half of iteration t. From the last denoising it gives
// the denoiser's next input, and a step with VQ and GammaSum filled in.
type linearLimit func(ctx context.Context, t int, last denoised) (denoisers.Observation, LimitStep, error)

func (l Limit) newLinear(a Algorithm, d denoisers.Denoiser, x denoisers.Distribution, m Model) (linearLimit, error) {
	o := Outline{Limit: true, Channel: l.Channel != nil}
	planner, ok := a.(Planner)
	if !ok {
		return nil, o.noEvolution("this algorithm")
	}
	plan, err := planner.Plan(o)
	if err != nil {
		return nil, err
	}
	switch a := plan.Algorithm.(type) {
	case AMP:
		return a.newLimit(d, x, m)
	case looped:
		if l.Channel != nil { // which only VAMP's plan accepts
			return newChannelLimit(l.Channel, m, x.Power()).next, nil
		}
		outer := a.loop()
		if outer.Memoryless && outer.mixed() == 0 {
			return scalarLimit(func() covariance { return corrected(m, outer.newFilter(m)) }, denoised.vq), nil
		}
		return sampledLimit(newEvolution(corrected(m, outer.newFilter(m)), outer, 0), d, x, true), nil
	}
	return nil, o.noEvolution("this algorithm")
}

// onsagerCovariance is AMP's recursion, v_h = v_w + mse/δ, which also holds for the
// covariances between iterations.
func onsagerCovariance(vw, delta float64) covariance {
	return func(_ context.Context, errors *history) ([]float64, float64, error) {
		phi := make([]float64, errors.len())
		for tau := range phi {
			phi[tau] = vw + errors.psi(len(phi)-1, tau)/delta
		}
		return phi, math.NaN(), nil
	}
}

// newLimit refuses a spectrum that is not that of independent entries.
func (a AMP) newLimit(d denoisers.Denoiser, x denoisers.Distribution, m Model) (linearLimit, error) {
	delta := floats.Sum(m.Spectrum.Weights)
	const tolerance = 0.05 // leaves room for the spectrum of one draw
	for k, want := range []float64{1 + 1/delta, 1 + 3/delta + 1/(delta*delta)} {
		moment := m.Spectrum.Trace(func(lambda float64) float64 { return math.Pow(lambda, float64(k+2)) })
		if math.Abs(moment/want-1) > tolerance {
			return nil, errorf("AMP's state evolution holds only for independent entries of mean zero, and this A has another spectrum; use a Gaussian matrix")
		}
	}
	onsager := onsagerCovariance(m.NoiseVariance, delta)
	if a.Relaxation == 0 {
		return scalarLimit(func() covariance { return onsager }, func(d denoised) float64 { return d.MSE }), nil
	}
	return sampledLimit(newEvolution(onsager, Loop{relaxation: a.Relaxation}, 0), d, x, false), nil
}

// scalarLimit serves a method without memory, whose v_h depends on the newest error's variance alone.
func scalarLimit(newCovariance func() covariance, errorVariance func(denoised) float64) linearLimit {
	return func(ctx context.Context, _ int, last denoised) (denoisers.Observation, LimitStep, error) {
		errors := history{n: 1}
		errors.push([]float64{math.Sqrt(errorVariance(last))})
		phi, c, err := newCovariance()(ctx, &errors)
		if err != nil {
			return denoisers.Observation{}, LimitStep{}, err
		}
		return denoisers.Observation{Variance: phi[0]}, LimitStep{VQ: errors.vq(), GammaSum: c}, nil
	}
}

// limitEntries is the size of the sample in sampledLimit.
const limitEntries = 1 << 17

// sampledLimitValues bounds the memory of sampledLimit, by that for a complex x.
func sampledLimitValues(o Outline) float64 { return 2 * limitEntries * (2*float64(o.Iterations) + 2) }

// sampledLimit serves a method with memory, which needs the errors' covariances
// over time. It follows one fixed sample, as a prediction does, but takes only the
// correlations from it: each error is scaled to the variance that the integral
// gives. The error is that of s if extrinsic is set, and else that of g.
func sampledLimit(e *evolution, d denoisers.Denoiser, prior denoisers.Distribution, extrinsic bool) linearLimit {
	x := prior.Sample(limitEntries, e.rng)
	r := make([]float64, len(x))
	return func(ctx context.Context, t int, last denoised) (o denoisers.Observation, step LimitStep, err error) {
		q, variance := make([]float64, len(x)), max(last.MSE, last.leastVQ())
		if t > 0 {
			if err := d.Denoise(ctx, q, r, last.Variance); err != nil {
				return o, step, err
			}
		}
		if alpha := last.Divergence; extrinsic {
			blend(q, 1/(1-alpha), q, -alpha/(1-alpha), r)
			variance = last.vq()
		}
		floats.Sub(q, x)
		if floats.Dot(q, q) == 0 { // the errors are too rare for the sample to hold one
			stream.Gaussian(q, e.rng)
		}
		floats.Scale(math.Sqrt(variance*float64(len(q)))/floats.Norm(q, 2), q)
		o.Variance, step.GammaSum, err = e.next(ctx, r, x, q)
		step.VQ = e.errors.vq()
		return o, step, err
	}
}
