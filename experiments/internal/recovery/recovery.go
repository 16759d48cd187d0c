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
	"github.com/warmstart/warmstart/experiments/internal/matrix"
	"github.com/warmstart/warmstart/stats"
)

// Task is one recovery. Y and NoiseVariance are on the user's scale.
type Task struct {
	Matrix *matrix.Conditioned
	Y      []float64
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
	// Chosen is the iteration that Estimate comes from.
	Chosen  Iterate
	Trace   []Iterate
	Settled bool
	// Warnings are reasons to doubt the estimate.
	Warnings []string
}

// Run iterates until the estimate has settled.
func (t Task) Run(ctx context.Context) (Result, error) {
	gain := t.Matrix.Gain()
	problem := algos.Problem{
		A: t.Matrix.Operator(), Y: t.Matrix.Measurements(t.Y),
		NoiseVariance: t.NoiseVariance * gain * gain, LearnNoise: t.NoiseVariance == 0,
	}
	var (
		r        Result
		previous []float64
		watch    settling
	)
	for step, err := range t.Matrix.Pin(t.Algorithm).Iterate(ctx, problem, t.Denoiser) {
		if breakdown := (*algos.Breakdown)(nil); errors.As(err, &breakdown) {
			if r.Trace == nil {
				return r, fmt.Errorf("the first iteration broke down (%s), so there is no estimate: %s", breakdown.Cause, likelyCause(problem.A))
			}
			r.Warnings = append(r.Warnings, fmt.Sprintf("the run broke down at t = %d (%s); the estimate is that of t = %d, whose v_h was least",
				breakdown.T, breakdown.Cause, r.Chosen.T))
			break
		} else if err != nil {
			return r, err
		}
		it := t.describe(step)
		r.Trace = append(r.Trace, it)
		still := previous != nil && stats.NMSE(previous, step.Estimate) < 1e-4*it.OwnNMSE
		previous = append(previous[:0], step.Estimate...)
		r.Settled = watch.settled(it.VH, still)
		// A settled estimate is better judged than an early one, whose noise and prior were still being learned.
		if step.T == 0 || it.VH < r.Chosen.VH || r.Settled {
			r.Chosen, r.Estimate = it, slices.Clone(step.Estimate)
		}
		if r.Settled {
			break
		}
		if len(r.Trace) == t.Iterations {
			r.Warnings = append(r.Warnings, fmt.Sprintf("the estimate had not settled after %d iterations; --iterations allows more", t.Iterations))
			break
		}
	}
	r.Warnings = append(r.Warnings, doubts(problem, r, gain)...)
	return r, nil
}

func (t Task) describe(step algos.Step) Iterate {
	// g = (1 − α)s + αr, and the errors of s and r are orthogonal.
	a := step.Alpha
	mse := (1-a)*(1-a)*step.VQ + a*a*step.VH
	if math.IsNaN(mse) {
		mse = a * step.VH // AMP has no v_q; this is exact for a posterior mean
	}
	n, gain := float64(len(step.Estimate)), t.Matrix.Gain()
	it := Iterate{
		T: step.T, VQ: step.VQ, VH: step.VH, Alpha: a, NoiseVariance: step.NoiseVariance / (gain * gain),
		OwnNMSE: mse / (floats.Dot(step.Estimate, step.Estimate)/n + mse), NMSE: math.NaN(),
	}
	if t.Truth != nil {
		it.NMSE = stats.NMSE(step.Estimate, t.Truth)
	}
	if learner, ok := t.Denoiser.(*denoisers.LearnedSparse); ok {
		it.Prior = learner.Prior()
	}
	return it
}

// settling decides when to stop: once the estimate has stood still or, for a
// denoiser that keeps it trembling, once v_h has been level for a while.
type settling struct {
	still int       // iterations in a row
	logVH []float64 // of every iteration
}

func (s *settling) settled(vh float64, still bool) bool {
	if s.still++; !still {
		s.still = 0
	}
	s.logVH = append(s.logVH, math.Log(vh))
	const span = 8
	if s.still >= 3 || len(s.logVH) < 3*span {
		return s.still >= 3
	}
	// Three spans, since while the noise is being learned v_h can rise and then fall again.
	var means []float64
	for values := range slices.Chunk(s.logVH[len(s.logVH)-3*span:], span) {
		means = append(means, floats.Sum(values)/span)
	}
	return floats.Max(means)-floats.Min(means) < 0.1 && means[2] > means[0]-0.02
}
