package recovery

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/denoisers"
)

// An outcome is what one method made of one set of rows.
type outcome struct {
	x     []float64 // on the user's scale
	last  Iterate   // the one that gave x
	trace []Iterate
	prior []denoisers.Component
	// freedom is about how many independent values the error is a sum of, and tail
	// says that x seems to have many entries too small to be seen.
	freedom float64
	tail    bool

	name      string
	settled   bool
	breakdown *algos.Breakdown
}

// plainOutcome is for a method that says nothing of its estimate.
func (p *problem) plainOutcome(x []float64) *outcome {
	nan := math.NaN()
	return &outcome{x: x, settled: true, last: Iterate{VQ: nan, VH: nan, Alpha: nan, NoiseVariance: nan, NMSE: nan, Score: p.score(x)}}
}

// tryPassing runs message passing on all rows. The candidate has yet to be tested.
func (p *problem) tryPassing(ctx context.Context) (_ *candidate, err error) {
	switch {
	case p.Channel != nil:
		if p, err = p.throughTheChannel(); err != nil {
			return nil, err
		}
	case ignoresDenoiser(p.Algorithm): // which is what restores the pinned part
		p = p.unpinned()
	}
	o, err := p.pass(ctx, p.whole, "message passing")
	c := &candidate{name: o.name, problem: p, outcome: o, passing: true}
	c.refit = c.refitPassing
	p.candidates = append(p.candidates, c)
	return c, err
}

// algorithm returns the one that was given, or else the best for the system.
func (p *problem) algorithm(d denoisers.Denoiser) algos.Algorithm {
	// Damping keeps a run stable where A is less than random. With an estimated α it
	// does harm instead: it seeks out the estimates whose v_q is too low.
	divergence, damping := algos.Divergence(algos.MonteCarlo{}), 1
	if _, exact := d.(denoisers.Differentiable); exact {
		divergence, damping = algos.Exact{}, 3
	}
	if p.throughChannel {
		damping = 1
	}
	switch {
	case p.Algorithm != nil:
		return p.Algorithm
	case p.factorable:
		return algos.VAMP{Divergence: divergence, Damping: damping}
	}
	return algos.WSChebyshev{Spectrum: algos.SpectrumShortLanczos, Divergence: divergence, Damping: damping}
}

func ignoresDenoiser(a algos.Algorithm) bool {
	switch a.(type) {
	case algos.FISTA, algos.Oracle:
		return true
	}
	return false
}

func describe(a algos.Algorithm, d denoisers.Denoiser) string {
	name := reflect.Indirect(reflect.ValueOf(a)).Type().Name()
	switch a.(type) {
	case algos.FISTA, algos.Oracle:
		return name
	case algos.WSChebyshev, algos.WSCG, algos.WSGD, algos.CGVAMP:
		name = name[:2] + "-" + name[2:]
	case algos.PnPADMM:
		name = "PnP-ADMM"
	case algos.VAMP, algos.AMP, algos.MAMP, algos.CAMP:
	default:
		name = "the given algorithm"
	}
	return name + " with " + nameOf(d)
}

// pass runs message passing on some rows until it has settled. A breakdown ends
// it too, and is no error. The outcome's x is nil if no iteration was completed.
func (p *problem) pass(ctx context.Context, rows *rowSet, doing string) (*outcome, error) {
	o := new(outcome)
	f, err := p.on(ctx, rows, p.pinned.Y)
	if err != nil {
		return o, err
	}
	d, err := p.newDenoiser()
	if err != nil {
		return o, err
	}
	if learner, ok := d.(*learnedPrior); ok && rows != p.whole && p.sparseSuffices {
		d = &learner.sparse
	}
	algorithm, gain := p.algorithm(d), p.Gain()*f.gain
	given := algos.Problem{A: f.a, Y: f.y, NoiseVariance: p.noise * f.gain * f.gain, LearnNoise: p.noise == 0, Shared: f.shared}
	if p.throughChannel {
		given.Y, given.Channel = pick(p.measured, rows.kept, gain), p.Channel.Scaled(gain)
	}
	var (
		watch  settling
		recent recentSteps
	)
	for step, err := range algorithm.Iterate(ctx, given, p.pinned.Denoiser(d)) {
		if errors.As(err, &o.breakdown) {
			break
		} else if err != nil {
			return o, err
		}
		p.report(doing)
		x, prior := p.signal(step.Estimate), priorOf(d)
		variance, freedom := ownError(step, d)
		if p.throughChannel && p.Channel.LosesScale() { // the estimate has been scaled, and the variances have not
			variance *= meanSquare(step.Estimate) / max(meanSquare(step.Noisy)-step.VH, variance)
		}
		it := Iterate{VQ: step.VQ, VH: step.VH, Alpha: step.Alpha, NoiseVariance: step.NoiseVariance / (gain * gain), NMSE: p.relativeError(variance, x)}
		if rows == p.whole {
			it.Score = p.score(x)
		}
		stop, settled := watch.observe(x, it)
		o.trace, o.settled = append(o.trace, it), settled
		// A settled estimate is better judged than an early one, whose noise and prior were still being learned.
		chosen := o.settled || !(it.VH > o.last.VH) || o.x == nil
		if chosen {
			o.x, o.last, o.prior, o.freedom, o.name = x, it, prior, freedom, describe(algorithm, d)
		}
		if p.Algorithm == nil && !p.throughChannel {
			recent.add(step, chosen)
		}
		if stop || len(o.trace) == p.iterations() {
			break
		}
	}
	if o.x == nil {
		return o, nil
	}
	if learner, ok := d.(*learnedPrior); ok && rows == p.whole {
		p.sparseSuffices = !learner.everMixed
	}
	o.tail = o.prior != nil && hasTail(p.Unknown(o.x), o.last.VH)
	s := recent.chosen
	if o.settled && watch.trembling() {
		s, o.last = recent.mean, typical(o.trace[len(o.trace)-span:])
	}
	// One more linear step changes nothing at a fixed point. Short of one, it
	// brings the estimate into line with y, and gains a few tenths of a decibel.
	if s != nil {
		step := make([]float64, len(s))
		f.ridge(ctx, step, f.residual(s), o.last.NoiseVariance*gain*gain/o.last.VQ, ridgeSteps)
		if o.x = p.signal(floats.AddTo(s, s, step)); rows == p.whole {
			o.last.Score = p.score(o.x)
		}
		o.trace = append(o.trace, o.last)
	}
	return o, ctx.Err()
}

// recentSteps keeps s = (g − αr)/(1 − α), from which a linear step starts.
type recentSteps struct {
	latest, chosen []float64
	mean           []float64 // mostly of the last few
}

func (r *recentSteps) add(step algos.Step, chosen bool) {
	const memory = 4
	if r.latest == nil {
		r.latest, r.chosen = make([]float64, len(step.Estimate)), make([]float64, len(step.Estimate))
	}
	floats.Scale(1/(1-step.Alpha), floats.AddScaledTo(r.latest, step.Estimate, -step.Alpha, step.Noisy))
	if chosen {
		copy(r.chosen, r.latest)
	}
	if r.mean == nil {
		r.mean = slices.Clone(r.latest)
	}
	floats.Scale(1-1.0/memory, r.mean)
	floats.AddScaled(r.mean, 1.0/memory, r.latest)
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
