package algos

import (
	"context"
	"errors"

	"github.com/warmstart/warmstart/linop"
)

// Quadrature is variant Q, which is this package's and not the paper's. It has
// the mathematics of [Moments], but holds the polynomials as their values at
// the nodes of a quadrature rule, where nothing cancels. It needs only products
// by A, and stays at VAMP's fixed point where the paper's variants break down.
type Quadrature struct{}

func (Quadrature) start(ctx context.Context, s *State, source SpectrumSource, variance Variance) (follower, error) {
	if source == SpectrumMoments {
		return nil, errors.New("algos: the Quadrature correction needs a rule, not moments; use SpectrumLanczos or SpectrumExact")
	}
	rule, err := s.Spectrum(ctx, source)
	return &quadrature{state: s, rule: rule, theorem3: variance == VarianceTheorem3}, err
}

type quadrature struct {
	state    *State
	rule     linop.Spectrum
	theorem3 bool
	p, d     family // stand for μ and for the search direction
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
		return Solution{Gamma: gamma}, nil
	}
	psi := &c.state.residuals
	return theorem3(psi, gamma, c.p.dual(c.rule, psi, c.state.vw, identity).dot(c.p)), nil
}
