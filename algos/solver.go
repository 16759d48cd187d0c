package algos

import (
	"context"
	"errors"

	"gonum.org/v1/gonum/floats"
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
		return 0, errors.New("algos: memory can be bounded only with the quadrature correction and the guarded or the robust variance; leave it out")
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

// solver is the linear step of the iterative algorithms. It builds up Aᵀμ and Gμ
// from the products that the steps need anyway.
type solver struct {
	state    *State
	inner    descent
	follower follower
	cold     bool

	e               []float64
	mu, backMu, gMu []float64 // μ, Aᵀμ and Gμ
	p, backP, gP    []float64 // the same of p
}

func solverValues(o Outline) float64 {
	m, n, _ := o.sizes()
	return 5*m + 2*n
}

func newSolver(s *State, inner descent, f follower, cold bool) *solver {
	return &solver{
		state: s, inner: inner, follower: f, cold: cold, e: make([]float64, s.m),
		mu: make([]float64, s.m), backMu: make([]float64, s.n), gMu: make([]float64, s.m),
		p: make([]float64, s.m), backP: make([]float64, s.n), gP: make([]float64, s.m),
	}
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
	z, rho := s.Residual(), s.Rho()
	floats.AddScaledTo(v.e, z, -rho, v.mu) // e = z − Wμ
	floats.Sub(v.e, v.gMu)
	if err := v.inner.run(ctx, v, rho, floats.Dot(v.e, v.e), floats.Dot(z, z)); err != nil {
		return Solution{}, err
	}
	solution, err := v.follower.finish(ctx)
	solution.AdjointMu = v.backMu
	return solution, err
}

func (v *solver) turn(b float64) float64 {
	floats.AddScaledTo(v.p, v.e, b, v.p)
	v.follower.turn(b)
	v.state.a.Adjoint(v.backP, v.p)
	v.state.a.Apply(v.gP, v.backP)
	return v.state.Rho()*floats.Dot(v.p, v.p) + floats.Dot(v.p, v.gP)
}

func (v *solver) step(a float64) float64 {
	floats.AddScaled(v.mu, a, v.p)
	floats.AddScaled(v.backMu, a, v.backP)
	floats.AddScaled(v.gMu, a, v.gP)
	floats.AddScaled(v.e, -a*v.state.Rho(), v.p)
	floats.AddScaled(v.e, -a, v.gP)
	v.follower.step(a, v.mu)
	return floats.Dot(v.e, v.e)
}
