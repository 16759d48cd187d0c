package algos

import (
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
}

func (AMP) traits() Traits { return Traits{Name: "AMP"} }

// Plan implements [Planner].
func (a AMP) Plan(o Outline) (Plan, error) {
	var err error
	if a.Divergence, err = planOnsager("AMP", a.Divergence, o); err != nil {
		return Plan{}, err
	}
	m, _, _ := o.sizes()
	return newPlan(a, 2*m+denoisingValues(a.Divergence, o)), nil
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
	return iterate(ctx, a, p, d, AMP.start)
}

func (a AMP) start(ctx context.Context, p Problem, d denoisers.Denoiser) (stepper, error) {
	s := newState(p)
	stage, err := newDenoising(s, d, a.Divergence)
	e, z := slices.Clone(p.Y), make([]float64, s.m)
	return func() (Step, error) {
		if stage.calls > 0 {
			s.t++
			s.residualOf(z, stage.g)
			blend(e, 1, z, stage.alpha/s.delta(), e) // the Onsager term
		}
		s.a.Adjoint(stage.r, e)
		floats.Add(stage.r, stage.g)
		return stage.run(ctx, meanDot(e, e, s.m))
	}, err
}
