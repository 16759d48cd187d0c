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
	// freedom is about how many independent values the error is a sum of.
	freedom float64
	prior   []denoisers.Component

	name      string
	settled   bool
	breakdown *algos.Breakdown
}

// plainOutcome is for a method that says nothing of its estimate.
func (p *problem) plainOutcome(x []float64) *outcome {
	nan := math.NaN()
	return &outcome{x: x, settled: true, last: Iterate{VQ: nan, VH: nan, Alpha: nan, NoiseVariance: nan, NMSE: nan, Score: p.score(x)}}
}

// relativeError returns the NMSE of the user's x, when each entry of the unknown has the given error variance.
func (p *problem) relativeError(variance float64, x []float64) float64 {
	spread := p.Signal(slices.Repeat([]float64{1}, len(x)))
	loss := variance * floats.Dot(spread, spread)
	return loss / (floats.Dot(x, x) + loss)
}

// algorithm returns the one that was given, or else the best for the system.
func (p *problem) algorithm(d denoisers.Denoiser) algos.Algorithm {
	if p.Algorithm != nil {
		return p.Algorithm
	}
	// Damping keeps a run stable where A is less than random. With an estimated α it
	// does harm instead: it seeks out the estimates whose v_q is too low.
	divergence, damping := algos.Divergence(algos.MonteCarlo{}), 1
	if _, exact := d.(denoisers.Differentiable); exact {
		divergence, damping = algos.Exact{}, 3
	}
	if p.factorable {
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

func algorithmName(a algos.Algorithm) string {
	switch a.(type) {
	case algos.WSChebyshev:
		return "WS-Chebyshev"
	case algos.WSCG:
		return "WS-CG"
	}
	return reflect.Indirect(reflect.ValueOf(a)).Type().Name()
}

// tryPassing runs message passing on all rows. The candidate has yet to be tested.
func (t *task) tryPassing(ctx context.Context, p *problem, throughChannel bool) (*candidate, error) {
	if ignoresDenoiser(t.Algorithm) { // which is what restores the pinned part
		p = p.unpinned()
	}
	if throughChannel {
		s, err := t.untamed()
		if err != nil {
			return nil, err
		}
		p = newProblem(t, s).unpinned()
		p.throughChannel = true
	}
	o, err := p.pass(ctx, p.whole, "message passing")
	c := &candidate{name: o.name, problem: p, outcome: o, passing: true}
	c.refit = c.refitPassing
	t.candidates = append(t.candidates, c)
	return c, err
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
	algorithm, gain := p.algorithm(d), p.Gain()*f.gain
	given := algos.Problem{A: f.a, Y: f.y, NoiseVariance: p.noise * f.gain * f.gain, LearnNoise: p.noise == 0, Shared: f.shared}
	if p.throughChannel {
		given.Y, given.Channel = pick(p.measured, rows.kept, gain), p.Channel.Scaled(gain)
	}
	score := p.score
	if rows != p.whole {
		score = func([]float64) float64 { return math.NaN() }
	}
	var watch settling
	var s []float64
	for step, err := range algorithm.Iterate(ctx, given, p.pinned.Denoiser(d)) {
		if errors.As(err, &o.breakdown) {
			break
		} else if err != nil {
			return o, err
		}
		p.report(doing)
		x, prior := p.signal(step.Estimate), priorOf(d)
		variance, freedom := ownError(step, prior)
		if p.throughChannel && p.Channel.LosesScale() { // the estimate has been scaled, and the variances have not
			variance *= meanSquare(step.Estimate) / max(meanSquare(step.Noisy)-step.VH, variance)
		}
		it := Iterate{
			VQ: step.VQ, VH: step.VH, Alpha: step.Alpha, NoiseVariance: step.NoiseVariance / (gain * gain),
			NMSE: p.relativeError(variance, x), Score: score(x),
		}
		o.trace, o.settled = append(o.trace, it), watch.settled(x, it)
		// A settled estimate is better judged than an early one, whose noise and prior were still being learned.
		if o.settled || !(it.VH > o.last.VH) || o.x == nil {
			o.x, o.last, o.prior, o.freedom = x, it, prior, freedom
			if p.Algorithm == nil && !p.throughChannel {
				s = floats.AddScaledTo(make([]float64, len(x)), step.Estimate, -step.Alpha, step.Noisy)
				floats.Scale(1/(1-step.Alpha), s)
			}
			if o.name = algorithmName(algorithm); !ignoresDenoiser(algorithm) {
				o.name += " with " + nameOf(d)
			}
		}
		if o.settled || len(o.trace) == p.iterations() {
			break
		}
	}
	// One more linear step changes nothing at a fixed point. Short of one, it
	// brings the estimate into line with y, and gains a few tenths of a decibel.
	if s != nil {
		step := make([]float64, len(s))
		f.ridge(ctx, step, f.residual(s), o.last.NoiseVariance*gain*gain/o.last.VQ, ridgeSteps)
		o.x = p.signal(floats.AddTo(s, s, step))
		o.last.Score = score(o.x)
		o.trace = append(o.trace, o.last)
	}
	return o, nil
}

// ownError returns the error variance that a step puts on its estimate, and the
// number of values that this error is spread over.
func ownError(step algos.Step, prior []denoisers.Component) (variance, freedom float64) {
	// g = (1 − α)s + αr, and the errors of s and r are orthogonal.
	a, n := step.Alpha, float64(len(step.Estimate))
	variance = (1-a)*(1-a)*step.VQ + a*a*step.VH
	if math.IsNaN(variance) {
		variance = a * step.VH // AMP has no v_q; this is exact for a posterior mean
	}
	// Each mean that was fitted is off by the noise averaged over its entries.
	// That is all the error there is when x takes only a few values.
	means := 0.0
	for _, c := range prior {
		if c.Mean != 0 {
			means++
		}
	}
	return math.Abs(variance) + means*step.VH/n, a*n + means
}
