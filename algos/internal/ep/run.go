package ep

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/internal/base/dense"
)

// ErrNotDefinite ends a run whose linear step cannot be solved in floating point.
var ErrNotDefinite = errors.New("A·D·Aᵀ + v_w·I is not positive definite")

const (
	// leastNoise is the share of y's power under which C cannot tell a noise from none.
	leastNoise = 1e-12
	// unmeasured, times x's power, is the v_i of an entry of which y tells nothing.
	unmeasured = 1e12
	// The step k is the share of each new message that is taken.
	mostStep, leastStep = 0.5, 0.02
	// A run has settled when its two estimates differ by settledGap of their variance,
	// and the noise is within settledNoise of where it is being pushed.
	settledGap, settledNoise, leastIterations = 3e-4, 0.06, 6
)

// A Run is expectation propagation under one prior. All its vectors have a value
// for each real value of x, and the two parts of a complex entry share their variances.
type Run struct {
	a       *Matrix
	y       measurements
	prior   Prior
	factors *dense.Whitener
	workers int

	powerX, powerY float64
	learnsNoise    bool
	// rank is the most degrees of freedom of x that y has determined in an iteration.
	rank float64

	// The prior's message to the linear step is N(m, d).
	m, d  []float64
	vw, k float64
	t     int
	last  *Iteration
	lastE []float64 // of the iteration before that
}

// An Iteration is what one step of a [Run] found. Its slices are its own.
type Iteration struct {
	// Linear is f, the mean of the linear step. What the rest of the problem says of
	// an entry is R, with noise of variance V. Given that, it has this Mean and Variance.
	Linear, R, V, Mean, Variance []float64
	// Mixture is the prior as it was fitted, or nil if it is no mixture.
	Mixture *Mixture
	// NoiseVariance and Step are v_w and k as the iteration began.
	NoiseVariance, Step float64
	// Gap is the mean squared distance between Mean and Linear, in units of their variance.
	Gap float64
	// Evidence approximates log p(y), but for a constant.
	Evidence float64
	// LeftOut is the mean squared error with which the other rows would predict one
	// that is left out, by generalized cross-validation.
	LeftOut float64
	Settled bool

	e          []float64 // Mean − Linear, in units of the linear step's error
	noiseRatio float64   // by which v_w would have to change to explain the residual
}

// NewRun starts from x = 0. A noise variance of zero is learned. Y must not be zero.
func (a *Matrix) NewRun(y []float64, noiseVariance float64, prior Prior, workers int) *Run {
	n := len(a.norms)
	r := &Run{
		a: a, y: a.measurements(y), prior: prior, factors: a.whitener(), workers: workers,
		powerX: a.power(y), powerY: floats.Dot(y, y) / float64(len(y)), learnsNoise: noiseVariance == 0,
		m: make([]float64, n), d: make([]float64, n), k: mostStep,
	}
	r.forget()
	if r.vw = max(noiseVariance, leastNoise*r.powerY); r.learnsNoise {
		r.vw = r.powerY / 100
	}
	return r
}

// forget goes back to knowing only x's power.
func (r *Run) forget() {
	clear(r.m)
	fill(r.d, r.powerX)
}

// Next takes one iteration.
func (r *Run) Next(ctx context.Context) (*Iteration, error) {
	if r.last != nil {
		r.advance(r.last)
	}
	n := len(r.m)
	vector := func() []float64 { return make([]float64, n) }
	it := &Iteration{Linear: vector(), R: vector(), V: vector(), Mean: vector(), Variance: vector(), NoiseVariance: r.vw, Step: r.k}
	if !r.linearStep(it) {
		return nil, ErrNotDefinite
	}
	if err := r.prior.infer(ctx, it, r.a.parts); err != nil {
		return nil, err
	}
	it.e = r.disagreement(it)
	if it.Gap = floats.Dot(it.e, it.e) / float64(n); math.IsNaN(it.Gap + it.Evidence) {
		return nil, ErrNotDefinite
	}
	noiseRests := math.Abs(math.Log(it.noiseRatio)) < settledNoise || r.movedNoise(it.noiseRatio) == r.vw
	it.Settled = r.t >= leastIterations && it.Gap < settledGap && noiseRests
	r.last = it
	return it, nil
}

// advance learns from the last iteration. It is put off until the next begins, so
// that another prior can take over from the state in which a run has settled.
func (r *Run) advance(it *Iteration) {
	switch {
	case r.t == 0:
	case floats.Dot(it.e, r.lastE) < 0: // the last step went too far
		r.k = max(r.k/2, leastStep)
	default:
		r.k = min(1.2*r.k, mostStep)
	}
	r.t, r.lastE, r.vw = r.t+1, it.e, r.movedNoise(math.Pow(it.noiseRatio, r.k))
	r.updateMessages(it)
}

// movedNoise returns v_w times a factor, as far as it may go.
func (r *Run) movedNoise(factor float64) float64 {
	if !r.learnsNoise {
		return r.vw
	}
	return min(max(r.vw*factor, leastNoise*r.powerY), r.powerY)
}

// linearStep conditions N(m, D) on y, through C = ADAᵀ + v_w·I = LLᵀ.
func (r *Run) linearStep(it *Iteration) (ok bool) {
	logDet, ok := r.factors.Factor(r.d, r.vw, r.workers)
	if !ok {
		return false
	}
	z, s, q := make([]float64, len(r.y.y)), it.V, it.R
	r.a.a.Apply(z, r.m)
	r.factors.Solve(floats.SubTo(z, r.y.y, z)) // z = L⁻¹(y − Am)
	it.Evidence = -logDet - (r.y.spare*math.Log(r.vw)+floats.Dot(z, z)+r.y.rest/r.vw)/2
	mu := z
	r.factors.SolveTransposed(mu)         // μ = C⁻¹(y − Am)
	r.a.a.Adjoint(q, mu)                  // Q_i = a_iᵀμ
	r.factors.ColumnSquares(s, r.workers) // S_i = a_iᵀC⁻¹a_i

	rows := float64(r.a.rows)
	misfit, freeRows := r.vw*floats.Dot(mu, mu)+r.y.rest/r.vw, max(rows-floats.Dot(r.d, s), 0.001)
	r.rank = max(r.rank, rows-freeRows)
	it.LeftOut = r.vw * misfit * rows / square(freeRows)

	for entry := range slices.Chunk(s, r.a.parts) {
		fill(entry, floats.Sum(entry)/float64(len(entry)))
	}
	for i, d := range r.d {
		it.Linear[i] = r.m[i] + d*q[i]
		it.R[i], it.V[i] = r.m[i]+q[i]/s[i], max(1/s[i]-d, 1e-10*d)
		if it.V[i] > unmeasured*r.powerX {
			it.R[i], it.V[i] = 0, unmeasured*r.powerX
		}
		// The prior adds the likelihood of r, which takes the place of that under N(m, d).
		it.Evidence += (math.Log(d+it.V[i]) + square(r.m[i]-it.R[i])/(d+it.V[i])) / 2
	}
	// The 1 keeps v_w from falling to zero where y cannot tell what it is.
	it.noiseRatio = min(max((misfit+1)/freeRows, 1./3), 3)
	return true
}

// disagreement returns the difference of the two estimates, in units of the linear step's error.
func (r *Run) disagreement(it *Iteration) []float64 {
	e := make([]float64, len(r.d))
	for i, d := range r.d {
		e[i] = d * it.V[i] / (d + it.V[i])
	}
	typical := Median(e)
	for i, h := range e {
		e[i] = (it.Mean[i] - it.Linear[i]) / math.Sqrt(h+typical)
	}
	return e
}

// updateMessages takes from the posterior what r had already said, as VAMP's Onsager
// term does, and moves the share k of the way there in the natural parameters.
func (r *Run) updateMessages(it *Iteration) {
	for i, v := range it.V {
		alpha := min(max(it.Variance[i]/v, 1e-6*min(1, r.powerX/v)), 0.99)
		m, d := (it.Mean[i]-alpha*it.R[i])/(1-alpha), v*alpha/(1-alpha)
		fresh, old := r.k/d, (1-r.k)/r.d[i]
		r.m[i], r.d[i] = (fresh*m+old*r.m[i])/(fresh+old), 1/(fresh+old)
	}
}

// under returns a run that goes on from the same messages under another prior. The
// two share their factors, so they must take turns. The noise is at least the given share of y's power.
func (r *Run) under(prior Prior, noise float64) *Run {
	next := *r
	next.prior, next.m, next.d, next.t, next.k, next.last = prior, slices.Clone(r.m), slices.Clone(r.d), 0, mostStep, nil
	next.vw = r.movedNoise(max(noise*r.powerY/r.vw, 1))
	return &next
}

// Median leaves its values alone. There must be at least one.
func Median(values []float64) float64 {
	sorted := slices.Clone(values)
	slices.Sort(sorted)
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}
