// Package algos implements message passing algorithms that recover x from
// y = Ax + w: the warm-started ones of Skuratovs and Davies, "Warm-Starting in
// Message Passing algorithms" ([WSCG], [WSGD]), one of our own ([WSChebyshev]),
// and those that they are compared with ([VAMP], [CGVAMP], [MAMP], [AMP], [CAMP],
// [EP], [PnPADMM], [FISTA], [Oracle]).
//
// Start with WSChebyshev{}: in every algorithm, zero fields pick the recommended
// method. An algorithm value is only a description, so it is safe for
// concurrent use, given an operator and a denoiser for each run. [Loop] runs a
// linear step of your own, and [Limit] gives an algorithm's error as N grows,
// with no operator and no x.
//
// The symbols are the paper's. A is M×N, δ = M/N and G = AAᵀ. Iteration t
// starts from an estimate s with error variance v_q and residual z = y − As.
// Its linear step approximates μ = (ρI + G)⁻¹z, with ρ = v_w/v_q, and forms r,
// which is x plus white noise of variance v_h. The denoiser turns r into the
// estimate g, and its divergence α gives the next s. The file loop.go holds
// this iteration.
package algos

import (
	"context"
	"fmt"
	"iter"
	"math"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/internal/base/fault"
	"github.com/warmstart/warmstart/linop"
)

// Algorithm is a method of recovery.
type Algorithm interface {
	// Iterate yields one Step per iteration, until the caller leaves the loop
	// or it yields an error, which is its last value. The error is a
	// [*Breakdown] when the method itself has failed.
	Iterate(ctx context.Context, p Problem, d denoisers.Denoiser) iter.Seq2[Step, error]
}

// Problem is what an algorithm is given. Algorithms only read Y.
type Problem struct {
	// A must be normalized so that tr(AAᵀ)/N = 1.
	A linop.Operator
	Y []float64
	// NoiseVariance is v_w, the variance of each entry of w.
	NoiseVariance float64
	// LearnNoise estimates v_w at every iteration, for up to 300 products,
	// starting from NoiseVariance or, if that is zero, from 30 dB below the
	// power of Y. When A's singular values are all equal, only a run with
	// [VarianceGuarded] learns anything, and only as well as its denoiser fits x.
	// [AMP], [CAMP], [PnPADMM], [FISTA] and [Oracle] learn nothing.
	LearnNoise bool
	// Channel, unless nil, is what Ax + w passed through on its way to Y.
	Channel *Channel
	// Shared, unless nil, spares this run what other runs have learned of A.
	Shared *Shared
	// Seed decides the algorithm's random probes.
	Seed uint64
}

func (p Problem) check() error {
	if p.A == nil {
		return errorf("the problem has no operator")
	}
	if m, n := p.A.Dims(); len(p.Y) != m || m < 1 || n < 1 {
		return errorf("Y has %d values but A is %d×%d", len(p.Y), m, n)
	}
	if !finite(floats.Dot(p.Y, p.Y)) {
		return errorf("Y holds a value that is not finite")
	}
	if !finite(p.NoiseVariance) || p.NoiseVariance < 0 || p.NoiseVariance == 0 && !p.LearnNoise {
		return errorf("NoiseVariance is %v; give a positive number or set LearnNoise", p.NoiseVariance)
	}
	if p.Shared != nil {
		if err := p.Shared.check(p.A); err != nil {
			return err
		}
	}
	if p.Channel != nil {
		return p.Channel.Check(p.Y)
	}
	return nil
}

// Step is the outcome of one iteration. Its slices belong to the algorithm:
// do not change them, and copy what must outlive the iteration.
type Step struct {
	// T counts iterations from 0.
	T int
	// Estimate is g, the estimate of x.
	Estimate []float64
	// NoiseVariance is the v_w that the algorithm used.
	NoiseVariance float64

	// The diagnostics of message passing are optional. An algorithm that lacks
	// one reports nil or NaN.

	// Noisy is r, the denoiser's input.
	Noisy []float64
	// VQ and VH are the algorithm's own values of v_q and v_h.
	VQ, VH float64
	// Alpha is the denoiser's divergence.
	Alpha float64
	// GammaSum is C = Σγ, which scales the linear step.
	GammaSum float64

	// Products by A or Aᵀ and DenoiserCalls count the work so far, probing of
	// the spectrum included. Factoring G does not count as products.
	Products, DenoiserCalls int
	// Saved is the time that [Problem.Shared] has spared the run so far, less any
	// spent waiting for it, so it may be negative. Added to the time taken, it
	// gives that of a run alone. Without a Shared it is zero.
	Saved time.Duration
	// SetupProducts and SetupTime are the parts of Products, and of the time of a
	// run alone, that went to probing the spectrum and factoring G. Like Saved, the
	// time is measured only when the problem has a Shared.
	SetupProducts int
	SetupTime     time.Duration
}

// Cause says why a run broke down.
type Cause string

// The causes of a breakdown.
const (
	VQNotPositive Cause = "v_q not positive"
	VHNotPositive Cause = "v_h not positive"
	NotFinite     Cause = "value not finite"
	SolveFailed   Cause = "solve failed"
	BadDivergence Cause = "divergence not below 1"
)

// Breakdown reports that iteration T could not be completed because the
// method's own estimates had stopped making sense. The earlier steps stand.
type Breakdown struct {
	T     int
	Cause Cause
}

func (b *Breakdown) Error() string {
	return fmt.Sprintf("algos: broke down at t = %d: %s", b.T, b.Cause)
}

// checkVariance reports the breakdown, if any, that a variance estimate shows.
func checkVariance(t int, v float64, notPositive Cause) error {
	switch {
	case !finite(v):
		return &Breakdown{t, NotFinite}
	case v <= 0:
		return &Breakdown{t, notPositive}
	}
	return nil
}

// stepper takes the next step of a run.
type stepper = func() (Step, error)

// sequence turns a run, which start prepares, into an iterator.
func sequence[S any](ctx context.Context, start func() (func() (S, error), error)) iter.Seq2[S, error] {
	return func(yield func(S, error) bool) {
		var step, none S
		next, err := start()
		for err == nil {
			if err = ctx.Err(); err != nil {
				break
			}
			if step, err = next(); err == nil && !yield(step, nil) {
				return
			}
		}
		yield(none, err)
	}
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

func errorf(format string, args ...any) error { return fault.Errorf("algos", format, args...) }
