package algos

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/linop"
)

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

// polynomials holds one U_τ for each residual, and stands for the vector
// Σ U_τ(G)·z_τ. Entry [τ][k] is the value of U_τ at node k of a quadrature rule.
type polynomials [][]float64

// grown returns u with a zero function added for a new residual.
func (u polynomials) grown(rule linop.Spectrum) polynomials {
	return append(u, make([]float64, len(rule.Nodes)))
}

func (u polynomials) clone() polynomials {
	v := make(polynomials, len(u))
	for tau := range u {
		v[tau] = slices.Clone(u[tau])
	}
	return v
}

// addScaled sets u += a·v.
func (u polynomials) addScaled(a float64, v polynomials) {
	for tau := range u {
		floats.AddScaled(u[tau], a, v[tau])
	}
}

// turn sets u to b·u plus the residual z_t − (ρI + G)μ, where p stands for μ.
func (u polynomials) turn(b float64, p polynomials, rule linop.Spectrum, rho float64) {
	for tau, values := range u {
		for k, lambda := range rule.Nodes {
			values[k] = b*values[k] - (rho+lambda)*p[tau][k]
		}
	}
	floats.AddConst(1, u[len(u)-1])
}

// gamma returns the weights γ_τ = tr(G·U_τ(G))/N.
func (u polynomials) gamma(rule linop.Spectrum) []float64 {
	weights := floats.MulTo(make([]float64, len(rule.Nodes)), rule.Weights, rule.Nodes)
	gamma := make([]float64, len(u))
	for tau, values := range u {
		gamma[tau] = floats.Dot(weights, values)
	}
	return gamma
}

// dual returns the polynomials whose plain dot product with V is the large-system
// limit of uᵀf(G)v/N, where u and v are the vectors that U and V stand for. It
// follows from z_τ = w − A·q_τ: along an eigenvector of G, two residuals have
// the covariance λψ + v_w.
func (u polynomials) dual(rule linop.Spectrum, psi *history, vw float64, f func(lambda float64) float64) polynomials {
	total := make([]float64, len(rule.Nodes))
	for _, values := range u {
		floats.Add(total, values)
	}
	var dual polynomials
	for tau := range u {
		dual = dual.grown(rule)
		row := dual[tau]
		for other, values := range u {
			floats.AddScaled(row, psi.psi(tau, other), values)
		}
		for k, lambda := range rule.Nodes {
			row[k] = rule.Weights[k] * f(lambda) * (lambda*row[k] + vw*total[k])
		}
	}
	return dual
}

// dot returns the plain dot product of u with v, which may be shorter.
func (u polynomials) dot(v polynomials) float64 {
	sum := 0.0
	for tau, values := range v {
		sum += floats.Dot(u[tau], values)
	}
	return sum
}

func identity(lambda float64) float64 { return lambda }
