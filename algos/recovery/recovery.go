// Package recovery finds x from measurements y = Ax + w, and chooses or learns
// whatever it is not told. It does all that the command "warmstart recover" does.
//
// Message passing is the best method when A is large and like a random matrix, so
// [Recover] tries it there first, and tests it on rows that it sets aside. Any other
// vector gets expectation propagation, and any other image gets plug-and-play ADMM
// with a falling σ. Neither assumes anything of A. docs/choosing.md has the whole route.
//
// A may have any scale, and is left unchanged. The numbers do not depend on
// [Settings].Workers.
package recovery

import (
	"context"
	"errors"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/linop"
)

// Recover estimates x from y.
//
// If it is interrupted, or a denoiser fails, it returns the best estimate so far
// beside the error. [Result].X is nil if there was none yet.
func Recover(ctx context.Context, a linop.Operator, y []float64, s Settings) (Result, error) {
	results, err := RecoverAll(ctx, a, [][]float64{y}, s)
	if results == nil {
		return Result{}, err
	}
	return results[0], err
}

// RecoverAll is [Recover] for several vectors y that one A has measured, and does the work
// on A once. With [Settings].Colour they are the three channels of one image. Each X is
// then the mean of two recoveries, and the reports are of that channel by channel.
func RecoverAll(ctx context.Context, a linop.Operator, ys [][]float64, s Settings) ([]Result, error) {
	if err := s.check(a, ys); err != nil {
		return nil, err
	}
	if shared, ok := a.(*linop.Dense); ok {
		own := *shared // with the same entries, and workers of its own
		a = &own
	}
	s.Workers = max(s.Workers, 1)
	linop.SetWorkers(a, s.Workers)
	limited, budget := s.limit(ctx, len(ys))
	defer budget.stop(nil)

	j, err := newJob(limited, &counter{a, budget}, ys, s, &progress{tell: s.Progress, problems: len(ys)})
	if err != nil {
		return nil, err
	}
	solve := j.solveAll
	if s.Colour && j.settings.isImage() && j.prior.guided && s.Channel == nil { // other denoisers may expect a picture's range
		solve = j.colour
	}
	estimates, err := solve(limited, ys)
	atLimit := err != nil && errors.Is(context.Cause(limited), errLimit)
	if atLimit {
		err = nil
	}

	results := make([]Result, len(ys))
	budget.allow(len(ys))
	for k, e := range estimates {
		if e == nil && atLimit {
			p := j.newProblem(ys[k], k, 1)
			e = p.newEstimate("none", make([]float64, len(p.level)))
		}
		if e != nil {
			results[k] = e.report(err == nil && !atLimit, atLimit)
		}
	}
	for k := range results {
		results[k].Products = int(budget.used.Load())
	}
	return results, err
}

// ErrBadInput matches, by [errors.Is], the errors that blame A, y or the settings.
var ErrBadInput = errors.New("bad input")

// Result is the outcome for one y. All of it is on the scale of the A and y that were given.
type Result struct {
	X []float64
	// Real says that [Settings].DetectReal found a real image. X then has one value for each pixel.
	Real bool
	// SD holds the posterior standard deviation of each entry, and Confidence the
	// probability that the entry is not zero and, if it is real, has X's sign. A
	// complex entry counts once. Each is nil if Method does not give it.
	SD, Confidence []float64
	// Intercept is the constant in y, with [Settings].Intercept.
	Intercept complex128

	// Method names what gave X, and Reason says why it was chosen.
	Method, Reason string
	// Trials lists the methods that were tested on rows set aside.
	Trials []Trial
	// Trace has an entry for each iteration of Method on all of the rows. For the
	// lasso and ridge regression, an iteration is a whole fit.
	Trace []Iterate

	// NMSE estimates ‖X − x‖²/‖x‖². It is NaN if Method has no such estimate,
	// or one that the tests contradict. With AtMost it is an upper bound, since
	// y cannot tell all of the error from the noise, or it is lost in rounding.
	NMSE   float64
	AtMost bool
	// Residual is ‖y − AX‖²/‖y‖², with the intercept taken off. HeldOut is Method's
	// error in the rows set aside, as in [Trial], or NaN if there are none.
	Residual, HeldOut float64
	// Products counts those by A or Aᵀ in the whole call. Work on a stored matrix's entries does not count.
	Products int
	// NoiseVariance is that of each real value of w, or NaN if y does not show it.
	NoiseVariance float64
	// Prior is the distribution that was learned of x's entries, or nil. Where A's
	// columns were given equal norms, it is of the entries times those norms.
	Prior []denoisers.Component

	// Outliers counts A's singular values that stood above the rest, and were scaled down.
	Outliers int
	// Equalized says that A's columns were given equal norms.
	Equalized bool

	// Warnings are reasons to doubt X.
	Warnings []Warning
}

// Trial says how well a method predicted rows that it was not given.
type Trial struct {
	Method string
	// NMSE is the mean squared error of the predictions, over the power of those rows less
	// what a constant x explains. Expectation propagation leaves out each row in turn, by a formula.
	NMSE   float64
	Chosen bool
}

// Iterate describes one iteration. What a method does not have is NaN.
type Iterate struct {
	// VQ, VH and Alpha are those of [algos.Step].
	VQ, VH, Alpha float64
	NoiseVariance float64
	// NMSE is the method's own estimate of its error, unchecked.
	NMSE float64
	// Score is what [Settings].Score returned.
	Score float64
}

// Warning is a reason to doubt an estimate.
type Warning struct {
	// Kind is a short name that warnings of one cause share, whatever numbers their texts hold.
	Kind string
	Text string
	// Cure is zero unless a setting may remove the doubt.
	Cure Cure
}

// Cure stands for a field of [Settings].
type Cure int

// The settings that a [Warning] can point to.
const (
	CureIterations Cure = iota + 1
	CureIntercept
	CureChannel
)
