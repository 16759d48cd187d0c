package algos

import (
	"context"
	"iter"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/linop"
)

// VAMP (Rangan, Schniter and Fletcher, 2019) solves for μ exactly. It needs
// [linop.Decompose], so it suits FIJL and small matrices.
type VAMP struct {
	// Divergence and Damping are as in [Loop].
	Divergence Divergence
	Damping    int
}

// Iterate implements [Algorithm].
func (v VAMP) Iterate(ctx context.Context, p Problem, d denoisers.Denoiser) iter.Seq2[Step, error] {
	return Loop{NewStep: newExactStep, Memoryless: true, Divergence: v.Divergence, Damping: v.Damping}.Iterate(ctx, p, d)
}

type exactStep struct {
	eigen    *linop.Eigen
	rule     linop.Spectrum
	mu, back []float64
}

func newExactStep(ctx context.Context, s *State) (LinearStep, error) {
	eigen, err := s.decompose(ctx)
	if err != nil {
		return nil, err
	}
	return &exactStep{eigen, eigen.Spectrum(), make([]float64, s.m), make([]float64, s.n)}, nil
}

func (e *exactStep) Solve(_ context.Context, s *State) (Solution, error) {
	rho := s.Rho()
	e.eigen.Solve(e.mu, s.Residual(), rho)
	s.a.Adjoint(e.back, e.mu)
	gamma := e.rule.Trace(func(lambda float64) float64 { return lambda / (rho + lambda) })
	return Solution{AdjointMu: e.back, Gamma: []float64{gamma}}, nil
}
