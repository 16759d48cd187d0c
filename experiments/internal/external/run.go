package external

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/internal/base/process"
	"github.com/warmstart/warmstart/internal/base/stream"
)

// run answers and counts the requests of one run of an external algorithm.
type run struct {
	problem  algos.Problem
	denoiser denoisers.Denoiser
	probes   *rand.Rand

	t, products, denoiserCalls int
	// x and y hold what the process has sent, or the answer to it.
	x, y, estimate, denoised []float64
	probe, nudged, response  []float64

	// notItsFault is a breakdown or the denoiser's error, which must reach the
	// caller without the command's name on it.
	notItsFault error
}

func newRun(p algos.Problem, d denoisers.Denoiser) *run {
	m, n := p.A.Dims()
	return &run{
		problem: p, denoiser: d, probes: stream.New(p.Seed, "divergence"),
		x: make([]float64, n), y: make([]float64, m), estimate: make([]float64, n), denoised: make([]float64, n),
	}
}

type algorithmRequest struct {
	Request    string
	Sigma      float64 // JSON has null for a value that is not finite, which leaves 0.
	Divergence bool
}

type answerLine struct {
	Divergence *float64 `json:"divergence,omitempty"`
	Stop       bool     `json:"stop,omitempty"`
	Values     int      `json:"values"`
}

// converse serves the process until it is done or yield has had enough.
func (r *run) converse(ctx context.Context, peer process.Peer, opening problemLine, yield func(algos.Step) bool) error {
	line, values := any(opening), r.problem.Y
	for {
		var request algorithmRequest
		err := peer.Exchange(ctx, line, values, func(in *process.Reader) error { return r.read(in, &request) })
		if err != nil {
			return err
		}
		var answer answerLine
		switch values = nil; request.Request {
		case "apply":
			r.problem.A.Apply(r.y, r.x)
			values, r.products = r.y, r.products+1
		case "adjoint":
			r.problem.A.Adjoint(r.x, r.y)
			values, r.products = r.x, r.products+1
		case "denoise":
			if answer.Divergence, r.notItsFault = r.denoise(ctx, request); r.notItsFault != nil {
				return r.notItsFault
			}
			values = r.denoised
		case "iterate":
			if !finite(floats.Dot(r.estimate, r.estimate)) {
				r.notItsFault = &algos.Breakdown{T: r.t, Cause: algos.NotFinite}
			}
			if r.notItsFault != nil || !yield(r.step()) {
				return peer.Exchange(ctx, answerLine{Stop: true}, nil, func(*process.Reader) error { return nil })
			}
			peer.RestartClock()
		case "done":
			return nil
		}
		answer.Values = len(values)
		line = answer
	}
}

// read reads a request and its values. No method diverges before its first
// iterate, so until then a senseless number is an error and not a breakdown.
func (r *run) read(in *process.Reader, request *algorithmRequest) error {
	if err := in.Line(request, `{"request":"apply"}`); err != nil {
		return err
	}
	values := in.Values
	if r.t == 0 {
		values = in.FiniteValues
	}
	switch request.Request {
	case "apply":
		return values(r.x)
	case "adjoint":
		return values(r.y)
	case "denoise":
		if r.denoiser == nil {
			return errors.New("it asks for a denoising, but the run has no denoiser; name one")
		}
		if r.t == 0 && !(request.Sigma > 0) {
			return fmt.Errorf("it asks for a denoising with sigma = %v; want a positive number", request.Sigma)
		}
		return values(r.x)
	case "iterate":
		return values(r.estimate)
	case "done":
		if r.t == 0 {
			return errors.New("it is done, but has given no iterate")
		}
		return nil
	}
	return fmt.Errorf("its request is %.40q; want apply, adjoint, denoise, iterate or done", request.Request)
}

// step counts an iteration and returns its outcome.
func (r *run) step() algos.Step {
	nan := math.NaN()
	r.t++
	return algos.Step{
		T: r.t - 1, Estimate: r.estimate, NoiseVariance: r.problem.NoiseVariance, VQ: nan, VH: nan, Alpha: nan, GammaSum: nan,
		Products: r.products, DenoiserCalls: r.denoiserCalls,
	}
}

// denoise denoises x, and returns the divergence if that is asked for.
func (r *run) denoise(ctx context.Context, request algorithmRequest) (*float64, error) {
	variance := request.Sigma * request.Sigma
	if !finite(variance + floats.Dot(r.x, r.x)) {
		return nil, &algos.Breakdown{T: r.t, Cause: algos.NotFinite}
	}
	if request.Sigma < 0 || variance == 0 {
		return nil, &algos.Breakdown{T: r.t, Cause: algos.VHNotPositive}
	}
	r.denoiserCalls++
	if !request.Divergence {
		return nil, r.denoiser.Denoise(ctx, r.denoised, r.x, variance)
	}
	var alpha float64
	var err error
	if formula, ok := r.denoiser.(denoisers.Differentiable); ok {
		alpha, err = formula.DenoiseDivergence(ctx, r.denoised, r.x, variance)
	} else if err = r.denoiser.Denoise(ctx, r.denoised, r.x, variance); err == nil {
		alpha, err = r.finiteDifference(ctx, variance)
	}
	if err == nil && !finite(alpha) {
		err = &algos.Breakdown{T: r.t, Cause: algos.BadDivergence}
	}
	return &alpha, err
}

// finiteDifference has the probes and the step of [algos.MonteCarlo], so that a
// method gives the same curve whichever side of the pipe it is written on.
func (r *run) finiteDifference(ctx context.Context, variance float64) (float64, error) {
	n := len(r.x)
	if r.probe == nil {
		r.probe, r.nudged, r.response = make([]float64, n), make([]float64, n), make([]float64, n)
	}
	epsilon := 0.1 * math.Sqrt(variance)
	floats.AddScaledTo(r.nudged, r.x, epsilon, stream.Gaussian(r.probe, r.probes))
	r.denoiserCalls++
	if err := r.denoiser.Denoise(ctx, r.response, r.nudged, variance); err != nil {
		return 0, err
	}
	floats.Sub(r.response, r.denoised)
	return floats.Dot(r.probe, r.response) / float64(n) / epsilon, nil
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }
