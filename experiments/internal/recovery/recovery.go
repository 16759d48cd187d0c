// Package recovery recovers x from a user's A and y, choosing and learning
// whatever the user has not given.
package recovery

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/internal/matrix"
	"github.com/warmstart/warmstart/stats"
)

// Task is one recovery. Y and NoiseVariance are on the user's scale.
type Task struct {
	Matrix *matrix.Conditioned
	// ColumnNorms is what matrix.Equalize returned, if it was used.
	ColumnNorms []float64
	Shape       catalog.Shape
	Y           []float64
	// NoiseVariance is zero when it is to be learned.
	NoiseVariance float64
	Algorithm     algos.Algorithm
	Denoiser      denoisers.Denoiser
	// Iterations is the most to take.
	Iterations int
	// Truth, if given, is used for scoring alone.
	Truth []float64
}

// Iterate describes one iteration.
type Iterate struct {
	T             int
	VQ, VH, Alpha float64
	// NoiseVariance is on the user's scale.
	NoiseVariance float64
	// OwnNMSE is the algorithm's estimate of its error. NMSE is the true one,
	// or NaN without a Truth.
	OwnNMSE, NMSE float64
	// Prior is what a sparse denoiser has learned, or zero.
	Prior denoisers.BernoulliGaussian
}

// Result is the outcome of a recovery.
type Result struct {
	Estimate []float64
	// Chosen is the iteration that Estimate comes from. Trace is empty if
	// Estimate comes from least squares instead.
	Chosen  Iterate
	Trace   []Iterate
	Settled bool
	// Warnings are reasons to doubt the estimate.
	Warnings []string
}

// Run recovers x, and then looks for reasons to doubt the result.
func (t Task) Run(ctx context.Context) (Result, error) {
	gain := t.Matrix.Gain()
	p := algos.Problem{
		A: t.Matrix.Operator(), Y: t.Matrix.Measurements(t.Y),
		NoiseVariance: t.NoiseVariance * gain * gain, LearnNoise: t.NoiseVariance == 0,
	}
	r, err := t.iterate(ctx, p)
	if breakdown := (*algos.Breakdown)(nil); errors.As(err, &breakdown) {
		return t.withoutIterates(ctx, p, breakdown)
	} else if err != nil {
		return r, err
	}
	r.Warnings = append(r.Warnings, doubts(p, t.scaled(r.Estimate), r.Chosen, gain)...)
	if bias := smoothBias(p.A, t.Shape); bias != nil {
		r.Warnings = append(bias, r.Warnings...)
	}
	if r.Warnings != nil {
		return r, nil
	}
	r.Warnings, err = t.trial(ctx, p, r)
	return r, err
}

// withoutIterates deals with a run that broke down at once. A tall problem does
// so when the linear step alone has solved it, and needs no prior.
func (t Task) withoutIterates(ctx context.Context, p algos.Problem, b *algos.Breakdown) (Result, error) {
	failure := fmt.Sprintf("the first iteration broke down (%s)", b.Cause)
	if m, n := p.A.Dims(); m >= n {
		if x, converged := leastSquares(ctx, p); converged {
			r := Result{Estimate: t.unscaled(x), Warnings: []string{failure + "; as M ≥ N, the estimate is that of least squares, with no prior"}}
			r.Chosen = Iterate{OwnNMSE: math.NaN(), NMSE: t.score(r.Estimate)}
			return r, nil
		}
	}
	cause := append(structure(p.A), "check any noise level that you gave against the power of y")[0]
	return Result{}, fmt.Errorf("%s, so there is no estimate: %s", failure, cause)
}

// iterate runs until the estimate has settled. It returns a breakdown as an
// error only if there is no estimate at all.
func (t Task) iterate(ctx context.Context, p algos.Problem) (Result, error) {
	var (
		r        Result
		previous []float64
		watch    settling
	)
	for step, err := range t.Matrix.Pin(t.Algorithm).Iterate(ctx, p, t.Denoiser) {
		if breakdown := (*algos.Breakdown)(nil); errors.As(err, &breakdown) && r.Trace != nil {
			r.Warnings = append(r.Warnings, fmt.Sprintf("the run broke down at t = %d (%s); the estimate is that of t = %d, whose v_h was least",
				breakdown.T, breakdown.Cause, r.Chosen.T))
			break
		} else if err != nil {
			return r, err
		}
		estimate := t.unscaled(step.Estimate)
		it := t.describe(step, estimate)
		r.Trace = append(r.Trace, it)
		r.Settled = watch.settled(it.VH, previous != nil && stats.NMSE(previous, estimate) < 1e-4*it.OwnNMSE)
		previous = estimate
		// A settled estimate is better judged than an early one, whose noise and prior were still being learned.
		if step.T == 0 || it.VH < r.Chosen.VH || r.Settled {
			r.Chosen, r.Estimate = it, estimate
		}
		if r.Settled {
			break
		}
		if len(r.Trace) == t.Iterations {
			r.Warnings = append(r.Warnings, fmt.Sprintf("the estimate had not settled at t = %d; --iterations allows more", step.T))
			break
		}
	}
	return r, nil
}

// scaled returns a copy of the user's x as the algorithm sees it; unscaled is its inverse.
func (t Task) scaled(x []float64) []float64 {
	if t.ColumnNorms == nil {
		return slices.Clone(x)
	}
	return floats.MulTo(make([]float64, len(x)), x, t.ColumnNorms)
}

func (t Task) unscaled(x []float64) []float64 {
	if t.ColumnNorms == nil {
		return slices.Clone(x)
	}
	return floats.DivTo(make([]float64, len(x)), x, t.ColumnNorms)
}

func (t Task) score(estimate []float64) float64 {
	if t.Truth == nil {
		return math.NaN()
	}
	return stats.NMSE(estimate, t.Truth)
}

func (t Task) describe(step algos.Step, estimate []float64) Iterate {
	// g = (1 − α)s + αr, and the errors of s and r are orthogonal.
	a := step.Alpha
	mse := (1-a)*(1-a)*step.VQ + a*a*step.VH
	if math.IsNaN(mse) {
		mse = a * step.VH // AMP has no v_q; this is exact for a posterior mean
	}
	spread := t.unscaled(slices.Repeat([]float64{math.Sqrt(math.Abs(mse))}, len(estimate)))
	loss, gain := floats.Dot(spread, spread), t.Matrix.Gain()
	it := Iterate{
		T: step.T, VQ: step.VQ, VH: step.VH, Alpha: a, NoiseVariance: step.NoiseVariance / (gain * gain),
		OwnNMSE: loss / (floats.Dot(estimate, estimate) + loss), NMSE: t.score(estimate),
	}
	if learner, ok := t.Denoiser.(*denoisers.LearnedSparse); ok {
		it.Prior = learner.Prior()
	}
	return it
}
