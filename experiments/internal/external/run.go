package external

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/internal/base/process"
	"github.com/warmstart/warmstart/internal/base/stream"
	"github.com/warmstart/warmstart/linop"
)

// run answers and counts the requests of one run of an external algorithm.
type run struct {
	problem  algos.Problem
	denoiser denoisers.Denoiser
	study    Study
	probes   *rand.Rand

	// next is the coming step, which gathers the counts and what the process reports.
	next      algos.Step
	predicted float64
	// x and y hold what the process has sent, or the answer to it.
	x, y, denoised          []float64
	probe, nudged, response []float64
	// iterate holds the estimate, and then r if the process sends it.
	iterate []float64
	// The spectrum and the factors of G are set up on first use.
	rule  linop.Spectrum
	eigen *linop.Eigen

	// hostError is a breakdown or the denoiser's error. It arose on this side
	// of the pipe, so it must reach the caller without the command's name on it.
	hostError error
}

func newRun(p algos.Problem, d denoisers.Denoiser, study Study) *run {
	m, n := p.A.Dims()
	return &run{
		problem: p, denoiser: d, study: study, probes: stream.New(p.Seed, "divergence"),
		next: algos.Step{NoiseVariance: p.NoiseVariance, GammaSum: math.NaN()},
		x:    make([]float64, n), y: make([]float64, m), denoised: make([]float64, n), iterate: make([]float64, 2*n),
	}
}

// algorithmRequest has the keys of all requests. JSON has null for a number that
// is not finite, which leaves a field as it was.
type algorithmRequest struct {
	Request              string
	Sigma, Rho, Variance float64
	Divergence           bool

	WithR         bool    `json:"with_r"`
	VH            float64 `json:"v_h"`
	VQ            float64 `json:"v_q"`
	Alpha         float64 `json:"alpha"`
	PredictedNMSE float64 `json:"predicted_nmse"`
}

// An answer is a line, apart from its key "values", and the values that follow it.
type answer struct {
	keys   map[string]any
	values []float64
}

// converse serves the process until it is done or yield has had enough.
func (r *run) converse(ctx context.Context, peer process.Peer, opening problemLine, yield func(algos.Step) bool) error {
	line, values := any(opening), r.problem.Y
	for {
		nan := math.NaN()
		request := algorithmRequest{VH: nan, VQ: nan, Alpha: nan, PredictedNMSE: nan}
		err := peer.Exchange(ctx, line, values, func(in *process.Reader) error { return r.read(in, &request) })
		if err != nil || request.Request == "done" {
			return err
		}
		var reply answer
		if request.Request == "iterate" {
			if r.hostError = r.accept(request); r.hostError != nil || !yield(r.step()) {
				return peer.Exchange(ctx, map[string]any{"stop": true, "values": 0}, nil, func(*process.Reader) error { return nil })
			}
			peer.RestartClock()
		} else if reply, r.hostError = r.serve(ctx, request); r.hostError != nil {
			return r.hostError
		}
		keys := map[string]any{"values": len(reply.values)}
		maps.Copy(keys, reply.keys)
		line, values = keys, reply.values
	}
}

// read reads a request and its values. No method diverges before its first
// iterate, so until then a senseless number is an error and not a breakdown.
func (r *run) read(in *process.Reader, request *algorithmRequest) error {
	if err := in.Line(request, `{"request":"apply"}`); err != nil {
		return err
	}
	values := in.Values
	if r.next.T == 0 {
		values = in.FiniteValues
	}
	if key, v := request.positive(); r.next.T == 0 && !(v > 0) {
		return fmt.Errorf("its request %s has %s = %v; want a positive number", request.Request, key, v)
	}
	if r.denoiser == nil && (request.Request == "denoise" || request.Request == "mse") {
		return errors.New("it asks for a denoising, but the run has no denoiser; name one")
	}
	switch request.Request {
	case "apply", "denoise":
		return values(r.x)
	case "adjoint", "solve", "posterior":
		return values(r.y)
	case "iterate":
		if request.WithR {
			return values(r.iterate)
		}
		return values(r.iterate[:len(r.x)])
	case "spectrum", "mse":
		return nil
	case "done":
		if r.next.T == 0 {
			return errors.New("it is done, but has given no iterate")
		}
		return nil
	}
	return fmt.Errorf("its request is %.40q; want apply, adjoint, denoise, spectrum, solve, mse, posterior, iterate or done", request.Request)
}

// positive returns the key of the request that must be a positive number, or a value of 1 if it has none.
func (request *algorithmRequest) positive() (key string, value float64) {
	switch request.Request {
	case "denoise":
		return "sigma", request.Sigma
	case "solve":
		return "rho", request.Rho
	case "mse", "posterior":
		return "variance", request.Variance
	}
	return "", 1
}

// serve answers any request but iterate and done.
func (r *run) serve(ctx context.Context, request algorithmRequest) (answer, error) {
	if _, v := request.positive(); !(v > 0) {
		return answer{}, &algos.Breakdown{T: r.next.T, Cause: algos.VHNotPositive}
	}
	switch request.Request {
	case "apply":
		r.problem.A.Apply(r.y, r.x)
		r.next.Products++
		return answer{values: r.y}, nil
	case "adjoint":
		r.problem.A.Adjoint(r.x, r.y)
		r.next.Products++
		return answer{values: r.x}, nil
	case "spectrum":
		return r.spectrum(ctx)
	case "solve":
		return r.solve(ctx, request.Rho)
	case "mse":
		mse, err := r.mse(ctx, request.Variance)
		return answer{keys: map[string]any{"mse": mse}}, cmp.Or(err, r.checkFinite(mse))
	case "posterior":
		return r.posterior(request.Variance)
	}
	return r.denoise(ctx, request)
}

// accept takes an iterate and its diagnostics into the next step.
func (r *run) accept(request algorithmRequest) error {
	s, n := &r.next, len(r.x)
	s.Estimate, s.Noisy = r.iterate[:n], nil
	if request.WithR {
		s.Noisy = r.iterate[n:]
	}
	s.VH, s.VQ, s.Alpha, r.predicted = request.VH, request.VQ, request.Alpha, request.PredictedNMSE
	return r.checkFinite(floats.Dot(s.Estimate, s.Estimate))
}

// step counts an iteration and returns its outcome.
func (r *run) step() algos.Step {
	if r.study.Predicted != nil {
		r.study.Predicted(r.predicted)
	}
	step := r.next
	r.next.T++
	return step
}

func (r *run) checkFinite(v float64) error {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return &algos.Breakdown{T: r.next.T, Cause: algos.NotFinite}
	}
	return nil
}

// denoise denoises x, and gives the divergence if that is asked for.
func (r *run) denoise(ctx context.Context, request algorithmRequest) (answer, error) {
	variance := request.Sigma * request.Sigma
	if err := r.checkFinite(variance + 1/variance + floats.Dot(r.x, r.x)); err != nil {
		return answer{}, err
	}
	r.next.DenoiserCalls++
	if !request.Divergence {
		return answer{values: r.denoised}, r.denoiser.Denoise(ctx, r.denoised, r.x, variance)
	}
	var alpha float64
	var err error
	if formula, ok := r.denoiser.(denoisers.Differentiable); ok {
		alpha, err = formula.DenoiseDivergence(ctx, r.denoised, r.x, variance)
	} else if err = r.denoiser.Denoise(ctx, r.denoised, r.x, variance); err == nil {
		alpha, err = r.finiteDifference(ctx, variance)
	}
	if err == nil && r.checkFinite(alpha) != nil {
		err = &algos.Breakdown{T: r.next.T, Cause: algos.BadDivergence}
	}
	return answer{map[string]any{"divergence": alpha}, r.denoised}, err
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
	r.next.DenoiserCalls++
	if err := r.denoiser.Denoise(ctx, r.response, r.nudged, variance); err != nil {
		return 0, err
	}
	floats.Sub(r.response, r.denoised)
	return floats.Dot(r.probe, r.response) / float64(n) / epsilon, nil
}
