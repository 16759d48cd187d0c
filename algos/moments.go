package algos

import (
	"cmp"
	"context"

	"gonum.org/v1/gonum/floats"
)

// Moments is the paper's variant A (Theorems 2 and 3). It holds the
// polynomials that make μ as coefficients, and sums them against the moments
// of G. Those sums cancel: in float64 a run breaks down once the inner steps
// number 20 to 25 in all.
type Moments struct{}

func (Moments) plan(w WSCG, o Outline) (WSCG, float64, error) {
	w.Correction, w.Variance, w.Spectrum = Moments{}, cmp.Or(w.Variance, VarianceTheorem3), cmp.Or(w.Spectrum, SpectrumMoments)
	if w.Variance == VarianceGuarded {
		return w, 0, errorf("the guarded variance needs a rule, which the moments correction does not use; use the quadrature correction")
	}
	var err error
	w.Memory, err = keepAll(w.Memory)
	_, _, t := o.sizes()
	const mostTerms = 100 // the sums have cancelled long before
	return w, 2 * t * min(t*float64(w.Inner), mostTerms), err
}

func (Moments) start(ctx context.Context, s *State, w WSCG) (corrector, error) {
	rule, err := s.Spectrum(ctx, w.Spectrum)
	if err != nil {
		return nil, err
	}
	return &monomials{state: s, scale: rule.Max, chi: s.moments(w.Spectrum, rule), theorem3: w.Variance == VarianceTheorem3}, nil
}

// monomials holds P_τ and D_τ, where μ = Σ P_τ(G)·z_τ and p = Σ D_τ(G)·z_τ, as
// coefficients of the powers of G/scale. All have the same length.
type monomials struct {
	state    *State
	scale    float64
	chi      momentSource
	theorem3 bool
	terms    int
	p, d     [][]float64
}

func (c *monomials) begin(bool) error {
	c.p, c.d = append(c.p, make([]float64, c.terms)), append(c.d, make([]float64, c.terms))
	return nil
}

func (c *monomials) turn(b float64) {
	c.terms++
	for tau := range c.p {
		c.p[tau], c.d[tau] = append(c.p[tau], 0), append(c.d[tau], 0)
		p, d := c.p[tau], c.d[tau]
		blend(d, b, d, -c.state.Rho(), p) // D = [τ = t] − (ρ + λ)P + bD
		floats.AddScaled(d[1:], -c.scale, p[:c.terms-1])
	}
	c.d[len(c.d)-1][0]++
}

func (c *monomials) step(a float64, _ []float64) {
	for tau, p := range c.p {
		floats.AddScaled(p, a, c.d[tau])
	}
}

func (c *monomials) finish(ctx context.Context) (Solution, error) {
	highest := c.terms
	if c.theorem3 {
		highest *= 2
	}
	chi, err := c.chi.Through(ctx, highest)
	if err != nil {
		return Solution{}, err
	}
	// against returns tr((G/scale)^shift · u(G))/N.
	against := func(u []float64, shift int) float64 { return floats.Dot(u, chi[shift:shift+len(u)]) }
	gamma := make([]float64, len(c.p))
	for tau, p := range c.p {
		gamma[tau] = c.scale * against(p, 1)
	}
	if !c.theorem3 {
		return Solution{Gamma: gamma}, nil
	}

	psi := &c.state.residuals
	omega := 0.0
	total, mixed := make([]float64, c.terms), make([]float64, c.terms)
	for tau, p := range c.p {
		floats.Add(total, p)
		clear(mixed)
		for other, q := range c.p {
			floats.AddScaled(mixed, psi.psi(tau, other), q)
		}
		for j, coefficient := range p {
			omega += c.scale * c.scale * coefficient * against(mixed, j+2)
		}
	}
	for j, coefficient := range total {
		omega += c.state.vw * c.scale * coefficient * against(total, j+1)
	}
	return theorem3(psi, gamma, omega), nil
}

// theorem3 returns γ with the variance v_h = (Ω − γᵀΨγ)/C², where Ω = ‖Aᵀμ‖²/N.
func theorem3(psi *history, gamma []float64, omega float64) Solution {
	c := floats.Sum(gamma)
	return Solution{Gamma: gamma, VH: (omega - psi.form(gamma, gamma)) / (c * c), HasVH: true}
}
