package algos

import (
	"cmp"
	"context"
	"iter"

	"github.com/warmstart/warmstart/denoisers"
)

// VAMP (Rangan, Schniter and Fletcher, 2019) solves for μ exactly. It needs
// [linop.Decompose], so it suits operators with a known G, such as FIJL, and
// stored matrices up to a few thousand rows.
type VAMP struct {
	// Variance is zero for VarianceGuarded. VarianceTheorem3 reduces here to v_q·(1/γ − 1).
	Variance Variance
	// Divergence and Damping are as in [Loop].
	Divergence Divergence
	Damping    int
	// Relaxation is the share of each new s that is taken, the rest being the last
	// s. Most papers call it damping. Zero and 1 take all of it, and are planned as
	// zero. It cannot be combined with Damping.
	Relaxation float64
}

// Plan implements [Planner].
func (v VAMP) Plan(o Outline) (Plan, error) {
	traits := Traits{Name: "VAMP", Factors: true}
	var err error
	if v.Relaxation, err = planRelaxation(v.Relaxation, v.Damping); err != nil {
		return Plan{}, err
	}
	if o.Limit && v.Relaxation == 0 && (v.Damping == 0 || v.Damping == 1) {
		return newPlan(VAMP{Damping: 1}, traits, 0), nil // a scalar recursion, through a channel too
	}
	if o.evolves() {
		damping, values, err := planEvolution(v.Damping, o)
		return newPlan(VAMP{Damping: damping, Relaxation: v.Relaxation}, traits, values), err
	}
	if err := v.Variance.check(); err != nil {
		return Plan{}, err
	}
	v.Variance = cmp.Or(v.Variance, VarianceGuarded)
	traits.Guardable = v.Variance != VarianceGuarded
	if o.Channel && v.Variance != VarianceGuarded {
		return Plan{}, errorf("through a channel VAMP needs the guarded variance")
	}
	spectrum, err := o.spectrumValues(SpectrumExact)
	if err != nil {
		return Plan{}, err
	}
	if v.Divergence, v.Damping, err = planLoop(v.Divergence, v.Damping, o); err != nil {
		return Plan{}, err
	}
	m, n, _ := o.sizes()
	return newPlan(v, traits, v.loop().values(o, KeepAll)+spectrum+2*m+2*n), nil
}

// Iterate implements [Algorithm].
func (v VAMP) Iterate(ctx context.Context, p Problem, d denoisers.Denoiser) iter.Seq2[Step, error] {
	return planAndRun(ctx, v, p, d)
}

func (v VAMP) loop() Loop {
	l := Loop{NewStep: v.newStep, newFilter: v.newFilter, Memoryless: true, Divergence: v.Divergence, Damping: v.Damping, relaxation: v.Relaxation}
	if v.Variance == VarianceGuarded {
		l.Guard = SpectrumExact
	}
	return l
}

type exactStep struct {
	theorem3 bool
	back     []float64
}

func (v VAMP) newStep(ctx context.Context, s *State) (LinearStep, error) {
	return &exactStep{v.Variance == VarianceTheorem3, make([]float64, s.n)}, s.decompose(ctx)
}

func (e *exactStep) Solve(_ context.Context, s *State) (Solution, error) {
	s.ridge(e.back, s.Residual(), s.Rho())
	gamma := exactGamma(s.exact, s.Rho())
	return Solution{AdjointMu: e.back, Gamma: []float64{gamma}, VH: s.vq * (1/gamma - 1), HasVH: e.theorem3}, nil
}
