package recovery

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/algos/internal/ep"
	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/internal/condition"
)

// A run is message passing on one set of rows.
type run struct {
	problem  *problem
	system   *system
	rows     *rowSet
	pinned   condition.Pinned
	denoiser denoisers.Denoiser

	name      string
	trace     []Iterate
	settled   bool
	breakdown *algos.Breakdown

	// These are of the iteration that counts: the last if the run has settled, and else
	// that of the least v_h. The estimate x is the user's, and nil before the first.
	x     []float64
	last  Iterate
	noisy []float64 // r, of the system's unknown
	// start is s = (g − αr)/(1 − α), and meanStart a mean of the last few. They are nil if the run is not to be concluded.
	start, meanStart []float64
}

// pass runs message passing on some rows. For a vector of which nothing is known it starts
// with a sparse prior, and runs again if the outcome shows that another suits x better.
func (p *problem) pass(ctx context.Context, sys *system, rows *rowSet) (*run, error) {
	y, s := sys.matrix.Measurements(p.y), p.job.settings
	r := &run{problem: p, system: sys, rows: rows}
	switch {
	case s.Channel != nil || p.job.traits.IgnoresDenoiser: // it is the denoiser that restores what was pinned
		r.pinned = condition.Pinned{Known: make([]float64, len(p.level)), Y: y}
	case p.asVector:
		r.pinned = sys.matrix.Pin(y, nil)
	default:
		r.pinned = sys.matrix.Pin(y, p.level)
	}
	second := *r
	// A normalized matrix keeps the power of x.
	d, err := p.newDenoiser(math.Sqrt(meanSquare(r.pinned.Known) + squaredNorm(r.pinned.Y)/float64(len(p.level))))
	if err == nil {
		err = r.iterate(ctx, d)
	}
	if err != nil || r.noisy == nil || !p.asVector || s.Denoiser != nil {
		return r, err
	}
	if d, err = p.likelierPrior(ctx, d, r.noisy, r.last.VH); d == nil {
		return r, err
	}
	// A run that has lost its way leaves more of y unexplained.
	if err = second.iterate(ctx, d); err != nil || second.x == nil || second.last.VH > 2*r.last.VH {
		return r, err
	}
	return &second, nil
}

// algorithm returns the one that was given, or else the best for the system.
func (r *run) algorithm() algos.Algorithm {
	s := r.problem.job.settings
	divergence := algos.Divergence(algos.MonteCarlo{})
	_, exact := r.denoiser.(denoisers.Differentiable)
	if exact {
		divergence = algos.Exact{}
	}
	damping := condition.Damping(exact, s.Channel != nil)
	switch {
	case s.Algorithm != nil:
		return s.Algorithm
	case r.system.factorable:
		return algos.VAMP{Divergence: divergence, Damping: damping}
	}
	return algos.WSChebyshev{Spectrum: algos.SpectrumShortLanczos, Divergence: divergence, Damping: damping}
}

// gain returns the factor from the user's A and y to those of the run.
func (r *run) gain() float64 { return r.system.matrix.Gain() * r.rows.gain }

// given returns the problem as the algorithm gets it.
func (r *run) given() algos.Problem {
	// leastNoise is the share of y's power under which no noise is told from none.
	const leastNoise = 1e-12
	p, s := r.problem, r.problem.job.settings
	given := algos.Problem{
		A: r.system.normalized(r.rows), Y: pick(r.pinned.Y, r.rows.kept, r.rows.gain),
		LearnNoise: p.noise == 0, Shared: r.rows.shared,
	}
	if p.noise > 0 {
		given.NoiseVariance = max(p.noise*r.gain()*r.gain(), leastNoise*meanSquare(given.Y))
	}
	if s.Channel != nil {
		given.Y, given.Channel = pick(p.measured, r.rows.kept, r.gain()), s.Channel.Scaled(r.gain())
		if m, n := given.A.Dims(); s.Channel.LosesScale() && s.SNR > 0 { // y does not show the power of Ax
			given.NoiseVariance, given.LearnNoise = cmp.Or(s.Channel.Power, 1)*float64(n)/float64(m)/s.SNR, false
		}
	}
	return given
}

// iterate goes on until the run has settled. A breakdown ends it too, and is no error.
func (r *run) iterate(ctx context.Context, d denoisers.Denoiser) error {
	p, s := r.problem, r.problem.job.settings
	if err := r.system.factor(ctx, r.rows); err != nil {
		return err
	}
	r.denoiser = d
	algorithm := r.algorithm()
	traits, _ := traitsOf(algorithm, algos.Outline{M: 1, N: len(p.level)})
	if r.name = cmp.Or(traits.Name, "the given algorithm"); !traits.IgnoresDenoiser {
		r.name += " with " + nameOf(d)
	}
	var watch settling
	for step, err := range algorithm.Iterate(ctx, r.given(), r.pinned.Denoiser(d)) {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if errors.As(err, &r.breakdown) {
			break
		} else if err != nil {
			return err
		}
		p.progress.report("message passing")
		x := r.signal(step.Estimate)
		it := r.describe(step, x)
		if p.noise == 0 && (step.NoiseVariance == 0 || traits.GuessesNoise) {
			it.NoiseVariance = math.NaN()
		}
		r.trace = append(r.trace, it)
		var stop bool
		stop, r.settled = watch.observe(x, it)
		if r.keep(step, x, it); stop || len(r.trace) == s.iterations() {
			break
		}
	}
	if r.start != nil {
		if r.settled && watch.isMoving() { // then no single iteration counts
			r.start, r.last.NMSE = r.meanStart, medianError(r.trace[len(r.trace)-span:])
		}
		r.conclude(ctx)
	}
	return ctx.Err()
}

// signal returns the user's x for an estimate of what is not pinned.
func (r *run) signal(rest []float64) []float64 {
	return r.system.matrix.Signal(floats.AddTo(make([]float64, len(rest)), rest, r.pinned.Known))
}

// describe returns a step's entry of the trace, with the error that the step expects of itself.
func (r *run) describe(step algos.Step, x []float64) Iterate {
	// g = (1 − α)s + αr, and the errors of s and r are orthogonal.
	a := step.Alpha
	variance := math.Abs((1-a)*(1-a)*step.VQ + a*a*step.VH)
	if math.IsNaN(variance) {
		variance = math.Abs(a * step.VH) // AMP has no v_q; this is exact for a posterior mean
	}
	if mixture, ok := r.denoiser.(*denoisers.Mixture); ok {
		// Each mean that was fitted is off by the noise averaged over its entries.
		variance += float64(len(mixture.Prior())-1) * step.VH / float64(len(x))
	}
	var it Iterate
	if r.rows.kept == nil {
		it = r.problem.iterate(x)
	}
	it.VQ, it.VH, it.Alpha, it.NoiseVariance = step.VQ, step.VH, step.Alpha, step.NoiseVariance/(r.gain()*r.gain())
	it.NMSE = relativeError(variance*r.system.matrix.SignalEnergy(), x)
	return it
}

// keep notes what the run's end needs of a step. A settled estimate is preferred to an
// early one of less v_h, whose noise and prior were still being learned.
func (r *run) keep(step algos.Step, x []float64, it Iterate) {
	s, counts := r.problem.job.settings, r.settled || !(it.VH > r.last.VH) || r.x == nil
	if counts {
		if r.x, r.last = x, it; step.Noisy != nil && it.VH > 0 {
			r.noisy = floats.AddTo(make([]float64, len(x)), step.Noisy, r.pinned.Known)
		}
	}
	if s.Algorithm != nil || s.Channel != nil {
		return
	}
	start := floats.AddScaledTo(make([]float64, len(x)), step.Estimate, -step.Alpha, step.Noisy)
	if floats.Scale(1/(1-step.Alpha), start); counts {
		r.start = start
	}
	if r.meanStart == nil {
		r.meanStart = slices.Clone(start)
	}
	const memory = span / 2
	floats.Scale(1-1.0/memory, r.meanStart)
	floats.AddScaled(r.meanStart, 1.0/memory, start)
}

// conclude takes one more linear step, which changes nothing at a fixed point. Short
// of one, it brings the estimate into line with y, and gains a few tenths of a decibel.
func (r *run) conclude(ctx context.Context) {
	a := r.system.operator(r.rows)
	z := residual(a, pick(r.pinned.Y, r.rows.kept, 1), r.start)
	// This s is newer than the last v_q, and where α is near 1 its error can be far larger.
	vw, vq := r.variances()
	measured := (squaredNorm(z) - float64(len(z))*vw) * r.rows.gain * r.rows.gain / float64(len(r.start))
	step := ridgeEstimate(a, r.rows.eigen, z, vw/max(vq, measured))
	if ctx.Err() != nil {
		return
	}
	if r.x = r.signal(floats.AddTo(step, step, r.start)); r.rows.kept == nil {
		r.last.Score = r.problem.iterate(r.x).Score
	}
	r.trace = r.problem.endTrace(r.trace, r.last)
}

// variances returns v_w and v_q on the system's scale.
func (r *run) variances() (vw, vq float64) {
	gain := r.system.matrix.Gain()
	if vq = r.last.VQ; math.IsNaN(vq) {
		vq = r.last.VH * r.last.Alpha / (1 - r.last.Alpha)
	}
	return r.last.NoiseVariance * gain * gain, vq
}

func (r *run) rho() float64 {
	vw, vq := r.variances()
	return vw / vq
}

func medianError(trace []Iterate) float64 {
	errors := make([]float64, len(trace))
	for k, it := range trace {
		errors[k] = it.NMSE
	}
	return ep.Median(errors)
}
