package algos

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/linop"
)

// system is the linear system Wμ = z, with W = ρI + G, and a solver's place in
// it: the iterate μ, its residual e and the search direction p. A run holds
// them as vectors; a prediction, as polynomials in G.
type system interface {
	// turn sets p = e + b·p and returns pᵀWp.
	turn(b float64) float64
	// step sets μ += a·p and e −= a·Wp, and returns ‖e‖².
	step(a float64) float64
}

// stepKind is a choice of the coefficients a and b.
type stepKind int

const (
	conjugateSteps stepKind = iota
	gradientSteps
	chebyshevSteps
)

// usualInner is the paper's i.
const usualInner = 10

// descent is the inner loop of the iterative algorithms.
type descent struct {
	kind  stepKind
	steps int
	rule  linop.Spectrum // for its extremes, which conjugate steps do not need
	least float64        // the least eigenvalue that Chebyshev steps must serve
	b     float64        // of conjugate steps, carried over from one outer iteration to the next
}

func newDescent(kind stepKind, steps int, rule linop.Spectrum) descent {
	return descent{kind: kind, steps: steps, rule: rule, least: leastNonZero(rule)}
}

// leastNonZero returns λ_min outside G's null space, which a tall A has. Aᵀ takes
// that part of μ to zero, so no step need be spent on it.
func leastNonZero(rule linop.Spectrum) float64 {
	zero := 1e-10 * rule.Max // above rounding, and far below what any i can reach
	if rule.Min > zero {
		return rule.Min
	}
	least := rule.Max
	for _, lambda := range rule.Nodes {
		if lambda > zero {
			least = min(least, lambda)
		}
	}
	return least
}

// solvedBelow is the ‖e‖²/‖z‖² at which only rounding is left of the residual.
const solvedBelow = 1e-26

// run improves μ, given ‖e‖² and ‖z‖².
func (d *descent) run(ctx context.Context, sys system, rho, ee, zz float64) error {
	if zz == 0 && ee == 0 {
		// μ is right already, but without a step γ would be 0, and r would be 0/0.
		// No step moves μ, so take a gradient step that is safe wherever λ_max is known.
		sys.turn(0)
		sys.step(1 / (rho + max(d.rule.Max, 1)))
	}
	var a float64
	for k := range d.steps {
		if ee <= solvedBelow*zz {
			d.b = 0 // solved, as at κ = 1 after one step: another would divide 0 by 0
			break
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		switch d.kind {
		case conjugateSteps:
			// The paper's step. It is not the line search eᵀp/pᵀWp once p is warm.
			next := sys.step(ee / sys.turn(d.b))
			d.b, ee = next/ee, next
		case gradientSteps:
			sys.turn(0)
			ee = sys.step(1 / (rho + midpoint(d.rule)))
		case chebyshevSteps:
			var b float64
			a, b = d.chebyshev(k, rho, a)
			sys.turn(b)
			ee = sys.step(a)
		}
	}
	return nil
}

// chebyshev returns the coefficients of step k, given the last step's a.
func (d *descent) chebyshev(k int, rho, last float64) (a, b float64) {
	const headroom = 1.02 // above its interval the polynomial explodes, and λ_max is an estimate
	high := rho + headroom*d.rule.Max
	// i steps can do nothing below high/i². Aiming lower would only leave more error everywhere else.
	reach := float64(max(d.steps, 2))
	low := max(rho+d.least, high/(reach*reach))
	centre, half := (high+low)/2, (high-low)/2
	if k == 0 {
		return 1 / centre, 0
	}
	if b = half * last * half * last / 4; k == 1 {
		b *= 2
	}
	return 1 / (centre - b/last), b
}

// vectorSystem is the inner loop's system on real vectors. It builds up Aᵀμ and
// Gμ from the products that the steps need anyway.
type vectorSystem struct {
	a         linop.Operator
	rho       float64
	corrector corrector // nil when no γ is wanted

	e               []float64
	mu, backMu, gMu []float64 // μ, Aᵀμ and Gμ
	p, backP, gP    []float64 // the same of p
}

func solverValues(o Outline) float64 {
	m, n, _ := o.sizes()
	return 5*m + 2*n
}

func newVectorSystem(a linop.Operator) *vectorSystem {
	m, n := a.Dims()
	return &vectorSystem{
		a: a, e: make([]float64, m),
		mu: make([]float64, m), backMu: make([]float64, n), gMu: make([]float64, m),
		p: make([]float64, m), backP: make([]float64, n), gP: make([]float64, m),
	}
}

// improve takes the inner steps from the last μ towards (ρI + G)⁻¹z.
func (v *vectorSystem) improve(ctx context.Context, inner *descent, z []float64, rho float64) error {
	v.rho = rho
	floats.AddScaledTo(v.e, z, -rho, v.mu) // e = z − Wμ
	floats.Sub(v.e, v.gMu)
	return inner.run(ctx, v, rho, floats.Dot(v.e, v.e), floats.Dot(z, z))
}

func (v *vectorSystem) turn(b float64) float64 {
	floats.AddScaledTo(v.p, v.e, b, v.p)
	if v.corrector != nil {
		v.corrector.turn(b)
	}
	v.a.Adjoint(v.backP, v.p)
	v.a.Apply(v.gP, v.backP)
	return v.rho*floats.Dot(v.p, v.p) + floats.Dot(v.p, v.gP)
}

func (v *vectorSystem) step(a float64) float64 {
	floats.AddScaled(v.mu, a, v.p)
	floats.AddScaled(v.backMu, a, v.backP)
	floats.AddScaled(v.gMu, a, v.gP)
	floats.AddScaled(v.e, -a*v.rho, v.p)
	floats.AddScaled(v.e, -a, v.gP)
	if v.corrector != nil {
		v.corrector.step(a, v.mu)
	}
	return floats.Dot(v.e, v.e)
}

// solver is the linear step of the iterative algorithms.
type solver struct {
	*vectorSystem
	inner descent
	cold  bool
}

func newSolver(s *State, inner descent, f corrector, cold bool) *solver {
	system := newVectorSystem(&s.a)
	system.corrector = f
	return &solver{system, inner, cold}
}

func (v *solver) Solve(ctx context.Context, s *State) (Solution, error) {
	if v.cold {
		clear(v.mu)
		clear(v.backMu)
		clear(v.gMu)
		v.inner.b = 0
	}
	if err := v.corrector.begin(v.cold); err != nil {
		return Solution{}, err
	}
	if err := v.improve(ctx, &v.inner, s.Residual(), s.Rho()); err != nil {
		return Solution{}, err
	}
	solution, err := v.corrector.finish(ctx)
	solution.AdjointMu = v.backMu
	return solution, err
}
