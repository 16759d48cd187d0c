package recovery

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/denoisers"
)

// A run is message passing at work on one set of rows.
type run struct {
	*problem
	outcome
	fit      *fit
	method   algos.Algorithm
	denoiser denoisers.Denoiser
	gain     float64 // over the user's A and y

	watch settling
	// These are values of s = (g − αr)/(1 − α), from which a linear step starts:
	// the latest, that of the outcome, and a mean of the last few. They stay nil
	// unless the run is to end with one more such step.
	latestS, chosenS, meanS []float64
}

// pass runs message passing on some rows until it has settled. A breakdown ends
// it too, and is no error. The outcome's x is nil if no iteration was completed.
func (p *problem) pass(ctx context.Context, rows *rowSet, doing string) (_ *outcome, err error) {
	r := &run{problem: p}
	if r.fit, err = p.on(ctx, rows, p.pinned.Y); err != nil {
		return &r.outcome, err
	}
	if r.denoiser, err = p.newDenoiser(); err != nil {
		return &r.outcome, err
	}
	learner, learns := r.denoiser.(*learnedPrior)
	if learns && p.sparseSuffices {
		r.denoiser = &learner.sparse
	}
	f := r.fit
	r.method, r.gain = p.algorithm(r.denoiser), p.Gain()*f.gain
	given := algos.Problem{A: f.a, Y: f.y, NoiseVariance: p.noise * f.gain * f.gain, LearnNoise: p.noise == 0, Shared: f.shared}
	if p.throughChannel {
		given.Y, given.Channel = pick(p.measured, rows.kept, r.gain), p.Channel.Scaled(r.gain)
		if m, n := f.a.Dims(); p.Channel.LosesScale() && p.SNR > 0 { // y does not show the power of Ax
			given.NoiseVariance, given.LearnNoise = cmp.Or(p.Channel.Power, 1)*float64(n)/float64(m)/p.SNR, false
		}
	}
	for step, err := range r.method.Iterate(ctx, given, p.pinned.Denoiser(r.denoiser)) {
		if errors.As(err, &r.breakdown) {
			break
		} else if err != nil {
			return &r.outcome, err
		}
		if p.report(doing); r.take(step) || len(r.trace) == p.iterations() {
			break
		}
	}
	if rows == p.whole {
		p.sparseSuffices = learns && !learner.everMixed
	}
	if r.x != nil {
		r.conclude(ctx)
	}
	outcome := r.outcome // and not the run's workspace with it
	return &outcome, ctx.Err()
}

// relapse is the rise of v_h over its least that ends a run through a channel. There
// v_q is not measured, and with an image denoiser a run can leave its best state for good.
const relapse = 2

// take records a step, and says whether to stop.
func (r *run) take(step algos.Step) (stop bool) {
	x := r.signal(step.Estimate)
	variance, freedom := ownError(step, r.denoiser)
	if r.throughChannel && r.Channel.LosesScale() { // the estimate has been scaled, and the variances have not
		variance *= meanSquare(step.Estimate) / max(meanSquare(step.Noisy)-step.VH, variance)
	}
	it := Iterate{
		VQ: step.VQ, VH: step.VH, Alpha: step.Alpha, NoiseVariance: step.NoiseVariance / (r.gain * r.gain),
		NMSE: r.relativeError(variance, x), Score: r.scoreOf(x),
	}
	if r.noise == 0 && (step.NoiseVariance == 0 || guessesNoise(r.method)) {
		it.NoiseVariance = math.NaN()
	}
	r.trace = append(r.trace, it)
	if _, prior := r.denoiser.(denoisers.Differentiable); r.throughChannel && !prior && r.x != nil && it.VH > relapse*r.last.VH {
		r.settled = true
		return true
	}
	stop, r.settled = r.watch.observe(x, it)
	// A settled estimate is better judged than an early one, whose noise and prior were still being learned.
	chosen := r.settled || !(it.VH > r.last.VH) || r.x == nil
	if chosen {
		r.x, r.last, r.freedom, r.name = x, it, freedom, nameOfAlgorithm(r.method)
		if step.DenoiserCalls > 0 {
			r.prior, r.name = priorOf(r.denoiser), r.name+" with "+nameOf(r.denoiser)
		}
	}
	if r.Algorithm == nil && !r.throughChannel {
		r.keepS(step, chosen)
	}
	return stop
}

// scoreOf spares the folds the scoring.
func (r *run) scoreOf(x []float64) float64 {
	if r.fit.rowSet != r.whole {
		return 0
	}
	return r.score(x)
}

func (r *run) keepS(step algos.Step, chosen bool) {
	const memory = span / 2
	r.latestS = append(r.latestS[:0], step.Estimate...)
	floats.AddScaled(r.latestS, -step.Alpha, step.Noisy)
	floats.Scale(1/(1-step.Alpha), r.latestS)
	if chosen {
		r.chosenS = append(r.chosenS[:0], r.latestS...)
	}
	if r.meanS == nil {
		r.meanS = slices.Clone(r.latestS)
	}
	floats.Scale(1-1.0/memory, r.meanS)
	floats.AddScaled(r.meanS, 1.0/memory, r.latestS)
}

// conclude takes one more linear step, which changes nothing at a fixed point. Short
// of one, it brings the estimate into line with y, and gains a few tenths of a decibel.
func (r *run) conclude(ctx context.Context) {
	if r.prior != nil {
		// What a prior says of the entries lost in the noise, it has learned from those above it.
		unknown := r.Unknown(r.x)
		r.tail, r.freedom = hasTail(unknown, r.last.VH), min(r.freedom, countSeen(unknown, r.last.VH))
	}
	s := r.chosenS
	if s == nil {
		return
	}
	if r.settled && r.watch.trembling() {
		s, r.last = r.meanS, typical(r.trace[len(r.trace)-span:])
	}
	step := make([]float64, len(s))
	r.fit.ridge(ctx, step, r.fit.residual(s), r.last.NoiseVariance*r.gain*r.gain/r.last.VQ, ridgeSteps)
	r.x = r.signal(floats.AddTo(s, s, step))
	r.last.Score = r.scoreOf(r.x)
	r.trace = r.endingWith(r.trace, r.last)
}

// typical returns the last iterate with each of its figures replaced by their median.
func typical(trace []Iterate) Iterate {
	of := func(field func(Iterate) float64) float64 {
		values := make([]float64, len(trace))
		for k, it := range trace {
			values[k] = field(it)
		}
		return median(values)
	}
	it := trace[len(trace)-1]
	it.VQ, it.NMSE = of(func(it Iterate) float64 { return it.VQ }), of(func(it Iterate) float64 { return it.NMSE })
	it.NoiseVariance = of(func(it Iterate) float64 { return it.NoiseVariance })
	return it
}
