package algos

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/denoisers"
)

// AMP is approximate message passing (Donoho, Maleki and Montanari, 2009). It
// works when A has independent Gaussian entries, and fails when A is
// ill-conditioned. The problem must give or learn its noise, as for any
// algorithm, but AMP makes no use of it.
type AMP struct {
	// Divergence is nil for [Exact] where the denoiser has it, else [MonteCarlo].
	Divergence Divergence
	// Relaxation is the share of each new g and residual that is taken into r, as in
	// damped GAMP (Vila et al., 2015). Zero and 1 are as in [VAMP].
	Relaxation float64
}

// Plan implements [Planner].
func (a AMP) Plan(o Outline) (Plan, error) {
	traits := Traits{Name: "AMP"}
	var err error
	if a.Relaxation, err = planRelaxation(a.Relaxation, 1); err != nil {
		return Plan{}, err
	}
	if o.Limit {
		values := 0.0
		if a.Relaxation > 0 {
			values = sampledLimitValues(o)
		}
		return newPlan(AMP{Relaxation: a.Relaxation}, traits, values), o.refuseChannel(traits.Name)
	}
	if a.Divergence, err = planOnsager(traits.Name, a.Divergence, o); err != nil {
		return Plan{}, err
	}
	m, n, _ := o.sizes()
	values := 2*m + denoisingValues(a.Divergence, o)
	if a.Relaxation > 0 {
		values += n
	}
	return newPlan(a, traits, values), nil
}

// planOnsager returns the divergence of an algorithm that corrects its residual
// instead of forming s, and which therefore has no prediction here.
func planOnsager(name string, d Divergence, o Outline) (Divergence, error) {
	if err := o.refuseBaseline(name); err != nil {
		return nil, err
	}
	d, err := planDivergence(d, MonteCarlo{}, o)
	if d == (Polynomial{}) {
		return nil, errorf("%s cannot use the polynomial divergence; use the exact or the monte-carlo one", name)
	}
	return d, err
}

// Iterate implements [Algorithm].
func (a AMP) Iterate(ctx context.Context, p Problem, d denoisers.Denoiser) iter.Seq2[Step, error] {
	return planAndRun(ctx, a, p, d)
}

func (a AMP) start(ctx context.Context, s *State, d denoisers.Denoiser) (stepper, error) {
	stage := newDenoising(s, d, a.Divergence)
	e, z := slices.Clone(s.y), make([]float64, s.m)
	share, g := cmp.Or(a.Relaxation, 1), stage.g
	if share < 1 {
		g = make([]float64, s.n) // the relaxed estimate
	}
	return func() (Step, error) {
		if s.t > 0 {
			s.residualOf(z, stage.g)
			blend(e, share, z, 1-share+share*stage.alpha/s.delta(), e) // with the Onsager term (α/δ)·e
			if share < 1 {
				blend(g, share, stage.g, 1-share, g)
			}
		}
		s.a.Adjoint(stage.r, e)
		floats.Add(stage.r, g)
		return stage.run(ctx, meanDot(e, e, s.m))
	}, nil
}
