package recovery

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/algos/internal/ep"
	"github.com/warmstart/warmstart/linop"
)

// A method fits x to a problem. With an error it returns what it has, which may be nil.
// It also returns nil if it has broken down before its first estimate.
type method func(p *problem, ctx context.Context) (*estimate, error)

// large is the number of rows and columns from which message passing on a vector is as
// good as expectation propagation, which costs far more.
const large = 400

// methods lists what to try, in order. The first that is conclusive ends the list.
func (p *problem) methods() []method {
	j, s := p.job, p.job.settings
	m, n := j.centred.Dims()
	propagates := p.asVector && j.prior.separable && j.mayPropagate()
	switch {
	case s.Algorithm != nil:
		return []method{(*problem).passMessages}
	case s.Method == EP, s.Method == Ridge && propagates && !s.NonNegative:
		return []method{(*problem).propagate}
	case s.Method == Ridge:
		return []method{(*problem).ridge}
	case s.Method == Lasso:
		return []method{(*problem).lasso}
	case s.Channel != nil:
		return []method{(*problem).passMessages, (*problem).ignoreChannel}
	}

	var methods []method
	switch {
	case propagates:
		methods = append(methods, (*problem).propagate)
	case !p.asVector || s.Denoiser != nil:
		methods = append(methods, (*problem).plugAndPlay)
	case s.isImage():
		methods = append(methods, (*problem).reweightedLasso)
	default:
		methods = append(methods, (*problem).reweightedLasso, (*problem).ridge)
	}
	// Where nothing better is affordable, message passing is worth a try under any A.
	lastResort := !propagates && !s.isImage() && j.prior.separable
	if j.isShortOfProducts() || propagates && min(m, n) < large || !lastResort && !j.looksRandom() {
		return methods
	}
	return slices.Insert(methods, 0, (*problem).passMessages)
}

// choose returns the estimate to finish with.
func (p *problem) choose(ctx context.Context) (*estimate, error) {
	if e := p.readDirectly(); e != nil {
		return e, ctx.Err()
	}
	return p.compare(ctx, nil)
}

// orReal also tries a complex image as a real one, where that was asked. A real image
// has half the unknowns, so it comes out better if it is treated as one.
func (p *problem) orReal(ctx context.Context, e *estimate) (*estimate, error) {
	const plainlyComplex, clearlyBetter = 0.05, 0.8 // a share of the energy, and 1 dB
	if s := p.job.settings; !s.DetectReal || s.X == linop.Real {
		return e, nil
	}
	// An estimate's own error is as much imaginary as real.
	imaginary := floats.MulTo(make([]float64, len(e.x)), e.x, constant(len(e.x), 1, linop.Complex))
	if squaredNorm(imaginary)/squaredNorm(e.x) > plainlyComplex+e.heldOut/meanSquare(p.y) {
		return e, nil
	}
	j, err := p.job.asReal()
	if err != nil {
		return e, err
	}
	q := j.newProblem(p.measured, p.index, p.workers)
	q.noise, q.progress = p.noise, p.progress
	asReal, err := q.choose(ctx)
	if err != nil || e.heldOut < clearlyBetter*asReal.heldOut {
		return e, err
	}
	// A slow change of phase shows only in the strongest rows, which are never set aside.
	// The imaginary part then explains most of what the real image leaves, and noise at most half.
	if floats.Add(imaginary, j.asGiven(asReal.x)); p.misfit(imaginary) < 0.4*q.misfit(asReal.x) {
		return e, ctx.Err()
	}
	return asReal, ctx.Err()
}

// misfit returns the mean square of y − Ax, less any intercept.
func (p *problem) misfit(x []float64) float64 {
	return meanSquare(residual(p.job.centred.Operator(), p.job.centred.Measurements(p.y), x))
}

// orStars also tries an image as a sparse vector, if its estimate looks like one. Under a
// random A, an image denoiser may find nothing of the stars at all.
func (p *problem) orStars(ctx context.Context, e *estimate) (*estimate, error) {
	s := p.job.settings
	if p.asVector || s.Denoiser != nil || s.Algorithm != nil || s.Channel != nil || p.guide != nil {
		return e, nil
	}
	m, n := p.job.centred.Dims()
	missed := e.heldOut * float64(m) * float64(n) / p.job.energy // the energy of an x that would give that error
	if foundLittle := missed > squaredNorm(e.x) && p.job.looksRandom(); !foundLittle && !isStarry(e.x) {
		return e, nil
	}
	stars := *p
	stars.asVector, e.conclusive = true, false
	return stars.compare(ctx, e)
}

// compare tries the methods, and returns the one that is conclusive, or else predicts the rows set aside best.
func (p *problem) compare(ctx context.Context, best *estimate) (*estimate, error) {
	var trials []Trial
	if best != nil {
		trials = best.trials
	}
	first, chosen := best, slices.IndexFunc(trials, func(t Trial) bool { return t.Chosen })
	for _, fit := range p.methods() {
		e, err := fit(p, ctx)
		if e == nil && err == nil {
			continue
		}
		if e != nil && (best == nil || e.conclusive && first == nil || e.heldOut < best.heldOut) {
			best, chosen = e, len(trials)
		}
		if err != nil {
			return best, err
		}
		if trials = append(trials, Trial{Method: e.method, NMSE: p.relativeHeldOut(e)}); e.conclusive {
			break
		}
	}
	if best == nil {
		return nil, errorf("the first iteration broke down, so there is no estimate; check any noise level that you gave against the power of y, or leave the algorithm to be chosen")
	}
	for k := range trials {
		trials[k].Chosen = k == chosen
	}
	isExact := best.posterior != nil && best.posterior.Prior == ep.None // which has a reason of its own
	if s := p.job.settings; s.Algorithm != nil || s.Method != "" && !isExact {
		best.reason = "it was asked for"
	} else if len(trials) > 1 && !best.conclusive {
		best.reason = fmt.Sprintf("of the %d methods that were tried, it predicts the rows set aside best", len(trials))
	}
	best.trials = trials
	return best, nil
}

// relativeHeldOut returns an estimate's error in the rows set aside, over their power less what a constant x explains.
func (p *problem) relativeHeldOut(e *estimate) float64 {
	if channel := p.job.settings.Channel; channel != nil {
		return e.heldOut / meanSquare(through(channel, p.measured))
	}
	if p.asVector || math.IsNaN(e.heldOut) {
		return e.heldOut / meanSquare(p.rest)
	}
	var aside []float64      // for an image, these are weaker than the other rows
	sys, _ := p.job.system() // the method has made it
	for _, fold := range sys.folds {
		aside = append(aside, pick(p.rest, fold.aside, 1)...)
	}
	return e.heldOut / meanSquare(aside)
}

// readDirectly returns an estimate if y holds nothing that needs a method, and else nil.
func (p *problem) readDirectly() *estimate {
	const rounding = 1e-28
	j := p.job
	x, y := make([]float64, len(p.level)), j.centred.Measurements(p.y)
	if !p.asVector {
		x, y = p.level, p.rest
	}
	if j.settings.Channel != nil || squaredNorm(adjoint(j.centred.Operator(), y))/j.energy > rounding*squaredNorm(p.y) {
		return nil
	}
	e := p.newEstimate("direct reading", x)
	e.reason, e.trace = "y holds nothing but constants, or nothing that A can produce", []Iterate{p.iterate(x)}
	return e
}

// isStarry reports an image whose energy lies in a few pixels. It is a sparse vector
// and no picture, and an image denoiser smooths its stars away.
func isStarry(x []float64) bool {
	const brightest, energy = 0.1, 0.9
	squares := floats.MulTo(make([]float64, len(x)), x, x)
	slices.Sort(squares)
	return floats.Sum(squares[int(math.Ceil((1-brightest)*float64(len(x)))):]) > energy*floats.Sum(squares)
}
