package algos

import (
	"cmp"
	"context"

	"github.com/warmstart/warmstart/linop"
)

// Correction is a way to find the weights γ of a warm-started solver:
// [Quadrature], [Recursion] or [Moments]. Only this package implements it; for
// another way, write a [LinearStep].
type Correction interface {
	// plan fills in the settings whose defaults depend on the correction, and
	// returns them with the memory that it holds.
	plan(w WSCG, o Outline) (WSCG, float64, error)
	start(ctx context.Context, s *State, planned WSCG) (corrector, error)
}

// keepAll plans the memory of a method that needs every s_τ and z_τ as they are.
func keepAll(memory int) (int, error) {
	if memory != 0 && memory != KeepAll {
		return 0, errorf("memory can be bounded only with the quadrature correction and the guarded or the robust variance; leave it out")
	}
	return KeepAll, nil
}

// corrector is a Correction at work. It follows the solver's moves.
type corrector interface {
	// begin opens an outer iteration, and cold says that μ and p are zero again.
	begin(cold bool) error
	// turn follows p = e + b·p.
	turn(b float64)
	// step follows μ += a·p, and is shown the new μ.
	step(a float64, mu []float64)
	// finish returns γ, and v_h if Theorem 3 was asked for.
	finish(ctx context.Context) (Solution, error)
}

// Quadrature is variant Q, which is this package's and not the paper's. It has
// the mathematics of [Moments], but holds the polynomials as their values at
// the nodes of a quadrature rule, where nothing cancels. It needs only products
// by A, and stays at VAMP's fixed point where the paper's variants break down.
type Quadrature struct{}

const needsRule = "needs a rule, not moments; use the lanczos or the exact spectrum"

var errNeedsRule = errorf("the quadrature correction " + needsRule)

func (Quadrature) plan(w WSCG, o Outline) (WSCG, float64, error) {
	w.Correction, w.Variance, w.Spectrum = Quadrature{}, cmp.Or(w.Variance, VarianceGuarded), cmp.Or(w.Spectrum, SpectrumLanczos)
	if w.Spectrum == SpectrumMoments {
		return w, 0, errNeedsRule
	}
	plan, tables := planMemory, 2.0
	if w.Variance == VarianceTheorem3 {
		plan, tables = keepAll, 3 // it needs Ψ, and a table to mix by it
	}
	var err error
	w.Memory, err = plan(w.Memory)
	return w, tables * o.held(w.Memory) * o.nodes(w.Spectrum), err
}

func (Quadrature) start(ctx context.Context, s *State, w WSCG) (corrector, error) {
	rule, err := s.Spectrum(ctx, w.Spectrum)
	return &quadrature{state: s, rule: rule, theorem3: w.Variance == VarianceTheorem3, memory: w.Memory}, err
}

type quadrature struct {
	state    *State
	rule     linop.Spectrum
	theorem3 bool
	memory   int
	p, d     polynomials // stand for μ and for the search direction
}

func (c *quadrature) begin(bool) error {
	c.p, c.d = c.p.grown(c.rule), c.d.grown(c.rule)
	return nil
}

func (c *quadrature) turn(b float64) { c.d.turn(b, c.p, c.rule, c.state.Rho()) }

func (c *quadrature) step(a float64, _ []float64) { c.p.addScaled(a, c.d) }

func (c *quadrature) finish(context.Context) (Solution, error) {
	gamma := c.p.gamma(c.rule)
	if !c.theorem3 {
		return Solution{Gamma: gamma, Fold: fold(c.memory, c.rule, &c.p, &c.d)}, nil
	}
	psi := &c.state.residuals
	return theorem3(psi, gamma, c.p.dual(c.rule, psi, c.state.vw, identity).dot(c.p)), nil
}
