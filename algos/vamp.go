package algos

import (
	"cmp"
	"context"
	"errors"
	"iter"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/linop"
)

// VAMP (Rangan, Schniter and Fletcher, 2019) solves for μ exactly. It needs
// [linop.Decompose], so it suits FIJL and small matrices.
type VAMP struct {
	// Variance is zero for VarianceGuarded. VarianceTheorem3 reduces here to v_q·(1/γ − 1).
	Variance Variance
	// Divergence and Damping are as in [Loop].
	Divergence Divergence
	Damping    int
}

// Plan implements [Planner].
func (v VAMP) Plan(o Outline) (Plan, error) {
	if o.Predict {
		damping, values, err := planPrediction(v.Damping, o)
		return newPlan(VAMP{Damping: damping}, values), err
	}
	if err := v.Variance.check(); err != nil {
		return Plan{}, err
	}
	v.Variance = cmp.Or(v.Variance, VarianceGuarded)
	if o.Channel && v.Variance != VarianceGuarded {
		return Plan{}, errors.New("algos: through a channel VAMP needs the guarded variance")
	}
	spectrum, err := o.spectrumValues(SpectrumExact)
	if err != nil {
		return Plan{}, err
	}
	if v.Divergence, v.Damping, err = planLoop(v.Divergence, v.Damping, o); err != nil {
		return Plan{}, err
	}
	m, n, _ := o.sizes()
	return newPlan(v, v.loop().values(o, KeepAll)+spectrum+m+n), nil
}

// Iterate implements [Algorithm].
func (v VAMP) Iterate(ctx context.Context, p Problem, d denoisers.Denoiser) iter.Seq2[Step, error] {
	return iterateLoop(ctx, v, p, d)
}

func (v VAMP) loop() Loop {
	l := Loop{NewStep: v.newStep, Memoryless: true, Divergence: v.Divergence, Damping: v.Damping}
	if v.Variance == VarianceGuarded {
		l.Guard = SpectrumExact
	}
	return l
}

type exactStep struct {
	eigen    *linop.Eigen
	rule     linop.Spectrum
	theorem3 bool
	mu, back []float64
}

func (v VAMP) newStep(ctx context.Context, s *State) (LinearStep, error) {
	eigen, err := s.decompose(ctx)
	if err != nil {
		return nil, err
	}
	return &exactStep{eigen, s.exact, v.Variance == VarianceTheorem3, make([]float64, s.m), make([]float64, s.n)}, nil
}

func (e *exactStep) Solve(_ context.Context, s *State) (Solution, error) {
	rho := s.Rho()
	e.eigen.Solve(e.mu, s.Residual(), rho)
	s.a.Adjoint(e.back, e.mu)
	gamma := exactGamma(e.rule, rho)
	return Solution{AdjointMu: e.back, Gamma: []float64{gamma}, VH: s.vq * (1/gamma - 1), HasVH: e.theorem3}, nil
}
