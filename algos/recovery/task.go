package recovery

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/algos"
)

// A task is the recovery of one y. It is for one goroutine.
type task struct {
	*job
	index, workers int
	measured       []float64
	// guide is an image with the structure of x, or nil.
	guide []float64
	// trusted says that message passing has passed its test on other vectors y, and passed that it has on this one.
	trusted, passed bool

	first      *problem // on the job's first system
	candidates []*candidate
	done       float64 // the share that has been reported
}

// run returns the best estimate that it has come to, even with an error.
func (t *task) run(ctx context.Context) (Result, error) {
	defer func() { t.progress.report("recovering", 1-t.done) }()
	t.first = newProblem(t, t.system)
	if p := t.first; floats.Norm(p.pinned.Y, 2) <= 1e-14*p.Gain()*floats.Norm(t.measured, 2) && t.Channel == nil {
		c := &candidate{name: "direct reading", problem: p, outcome: p.plainOutcome(p.Signal(p.pinned.Known))}
		return t.result(c, "y holds nothing but constants"), nil
	}
	c, reason, err := t.choose(ctx)
	if err == nil {
		err = c.complete()
	}
	if err != nil {
		return t.salvage(), err
	}
	first := t.candidates[0]
	t.passed = first.isSure() && (c == first || c.members != nil && c.members[0] == first)
	r := t.result(c, reason)
	r.Warnings = t.warnings(c, r)
	if misfit := func(w Warning) bool { return w.Cure == CureIntercept || w.Cure == CureChannel }; c.lacksMean() || slices.ContainsFunc(r.Warnings, misfit) {
		r.NMSE, r.AtMost = math.NaN(), false // it is the figure for a model that does not hold
	}
	return r, nil
}

// salvage returns the most promising estimate of a task that was cut short.
func (t *task) salvage() Result {
	var best *candidate
	for _, c := range t.candidates {
		if c.outcome != nil && c.outcome.x != nil && (best == nil || len(c.errors) > 0 && meanSquare(c.errors) < meanSquare(best.errors)) {
			best = c
		}
	}
	if best == nil {
		return Result{}
	}
	best.outcome.last.NMSE = math.NaN()
	r := t.result(best, "it was the best when the work was cut short")
	if t.Intercept {
		r.Intercept = cmplx.NaN() // it takes a product by A, which may be what has failed
	}
	r.Warnings = []Warning{{Text: "the work was cut short, so this estimate is neither final nor checked"}}
	return r
}

func (t *task) result(c *candidate, reason string) Result {
	o := c.outcome
	r := Result{
		X: o.x, Intercept: t.intercept(o.x), Method: c.title(), Reason: reason, Trace: o.trace,
		NoiseVariance: cmp.Or(t.first.noise/(t.system.Gain()*t.system.Gain()), o.last.NoiseVariance), Prior: o.prior,
		Outliers: c.problem.Outliers(), Equalized: c.problem.Equalized(),
	}
	r.NMSE, r.AtMost = c.figure()
	if t.first.noise == 0 && t.hidesNoise(o) {
		r.NoiseVariance = math.NaN()
	}
	tested := t.candidates
	if c.members != nil {
		tested = append(slices.Clip(tested), c)
	}
	for _, tried := range tested {
		if len(tried.errors) > 0 {
			r.Trials = append(r.Trials, Trial{tried.title(), t.heldOutNMSE(tried), tried == c})
		}
	}
	return r
}

// hidesNoise reports whether the noise that a run has learned means nothing. A
// converter hides it. So does a flat spectrum, unless a learned prior tells it from x's error.
func (t *task) hidesNoise(o *outcome) bool {
	if eigen := t.system.whole.eigen; t.Channel == nil && eigen != nil && t.isImage() && o.prior == nil {
		spectrum := eigen.Spectrum()
		return spectrum.Min > 0.99*spectrum.Max
	}
	return t.Channel != nil
}

// intercept returns the mean of y − Ax, if one is being fitted.
func (t *task) intercept(x []float64) complex128 {
	if !t.Intercept {
		return 0
	}
	fitted := make([]float64, len(t.measured))
	t.a.Apply(fitted, x)
	var means [2]float64
	for i, v := range t.measured {
		means[i%t.Y.Parts()] += (v - fitted[i]) * float64(t.Y.Parts()) / float64(len(fitted))
	}
	return complex(means[0], means[1])
}

func (t *task) score(x []float64) float64 {
	if t.Score == nil {
		return math.NaN()
	}
	return t.Score(t.index, x)
}

// errNoEstimate is for an algorithm that was given, and has no fallback.
func errNoEstimate(b *algos.Breakdown) error {
	if b == nil {
		return errors.New("recovery: the algorithm gave no estimate")
	}
	return fmt.Errorf("recovery: the first iteration broke down (%s), so there is no estimate; check any noise level that you gave against the power of y, or leave the algorithm to be chosen", b.Cause)
}
