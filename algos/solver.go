package algos

import (
	"context"
)

// Correction is a way to find the weights γ of a warm-started solver:
// [Quadrature], [Recursion] or [Moments]. Only this package implements it; for
// another way, write a [LinearStep].
type Correction interface {
	// plan fills in the settings whose defaults depend on the correction, and
	// returns them with the memory that it holds.
	plan(w WSCG, o Outline) (WSCG, float64, error)
	start(ctx context.Context, s *State, planned WSCG) (follower, error)
}

// keepAll plans the memory of a method that needs every s_τ and z_τ as they are.
func keepAll(memory int) (int, error) {
	if memory != 0 && memory != KeepAll {
		return 0, errorf("memory can be bounded only with the quadrature correction and the guarded or the robust variance; leave it out")
	}
	return KeepAll, nil
}

// follower is a Correction at work. It follows the solver's moves.
type follower interface {
	// begin opens an outer iteration, and cold says that μ and p are zero again.
	begin(cold bool) error
	// turn follows p = e + b·p.
	turn(b float64)
	// step follows μ += a·p, and is shown the new μ.
	step(a float64, mu []float64)
	// finish returns γ, and v_h if Theorem 3 was asked for.
	finish(ctx context.Context) (Solution, error)
}

// solver is the linear step of the iterative algorithms.
type solver struct {
	*vectorSystem
	inner descent
	cold  bool
}

func newSolver(s *State, inner descent, f follower, cold bool) *solver {
	system := newVectorSystem(&s.a)
	system.follower = f
	return &solver{system, inner, cold}
}

func (v *solver) Solve(ctx context.Context, s *State) (Solution, error) {
	if v.cold {
		clear(v.mu)
		clear(v.backMu)
		clear(v.gMu)
		v.inner.b = 0
	}
	if err := v.follower.begin(v.cold); err != nil {
		return Solution{}, err
	}
	if err := v.improve(ctx, &v.inner, s.Residual(), s.Rho()); err != nil {
		return Solution{}, err
	}
	solution, err := v.follower.finish(ctx)
	solution.AdjointMu = v.backMu
	return solution, err
}
