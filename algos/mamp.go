package algos

import (
	"cmp"
	"context"
	"iter"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/linop"
)

// MAMP is Memory AMP (Liu, Huang and Kurkoski, 2022): one warm-started gradient
// step an iteration, with the residual rescaled to minimize v_h.
type MAMP struct {
	// Spectrum is the source of w_k = tr(G·B^k)/N, where B = I − G/λ†. SpectrumMoments
	// is the paper's MAMP with estimated moments: it expands B^k in powers of
	// G, which cancels from about k = 35.
	Spectrum SpectrumSource
	// Divergence is nil for [Exact] where the denoiser has it, else [MonteCarlo].
	Divergence Divergence
	// Damping is as in [Loop], but zero means 3.
	Damping int
	// Probes is as in [WSCG].
	Probes int
}

// Plan implements [Planner].
func (m MAMP) Plan(o Outline) (Plan, error) {
	traits := Traits{Name: "MAMP"}
	err := cmp.Or(o.refuseChannel(traits.Name), checkCount("Damping", m.Damping))
	if err != nil {
		return Plan{}, err
	}
	m.Damping = cmp.Or(m.Damping, 3)
	if o.evolves() {
		if m.Spectrum == SpectrumMoments {
			return Plan{}, errorf("MAMP with estimated moments is ruled by rounding, which no state evolution describes")
		}
		if m.Damping < 2 {
			return Plan{}, errOscillates
		}
		damping, values, err := planEvolution(m.Damping, o)
		return newPlan(MAMP{Damping: damping}, traits, values), err
	}
	if m.Divergence, err = planDivergence(m.Divergence, MonteCarlo{}, o); err != nil {
		return Plan{}, err
	}
	m.Spectrum = cmp.Or(m.Spectrum, SpectrumLanczos)
	o.probes = m.Probes
	spectrum, err := o.spectrumValues(m.Spectrum)
	rows, n, _ := o.sizes()
	return newPlan(m, traits, m.loop().values(o, KeepAll)+spectrum+2*rows+n+o.nodes(m.Spectrum)), err
}

// Iterate implements [Algorithm].
func (m MAMP) Iterate(ctx context.Context, p Problem, d denoisers.Denoiser) iter.Seq2[Step, error] {
	return planAndRun(ctx, m, p, d)
}

func (m MAMP) loop() Loop {
	return Loop{NewStep: m.newStep, newFilter: m.newFilter, Divergence: m.Divergence, Damping: m.Damping, probes: m.Probes}
}

func (m MAMP) newStep(ctx context.Context, s *State) (LinearStep, error) {
	rule, err := s.Spectrum(ctx, m.Spectrum)
	if err != nil {
		return nil, err
	}
	step := &mampStep{memory: memory{rule: rule}, mu: make([]float64, s.m), gMu: make([]float64, s.m), back: make([]float64, s.n)}
	if m.Spectrum == SpectrumMoments {
		step.chi = s.moments(SpectrumMoments, rule)
	}
	return step, nil
}

type mampStep struct {
	memory
	mu, gMu, back []float64
}

func (m *mampStep) Solve(ctx context.Context, s *State) (Solution, error) {
	theta, xi, err := m.advance(ctx, &s.residuals, s.vw)
	if err != nil {
		return Solution{}, err
	}
	if s.t > 0 {
		s.a.Apply(m.gMu, m.back)
	}
	blend(m.mu, theta, m.mu, -theta/midpoint(m.rule), m.gMu) // μ = θBμ + ξz
	floats.AddScaled(m.mu, xi, s.Residual())
	s.a.Adjoint(m.back, m.mu)

	gamma := make([]float64, len(m.weights))
	for tau, weight := range m.weights {
		gamma[tau] = weight * m.w[s.t-tau]
	}
	c := floats.Sum(gamma)
	return Solution{AdjointMu: m.back, Gamma: gamma, VH: m.form(&s.residuals, s.vw, len(gamma)) / (c * c), HasVH: true}, nil
}

// memory is the scalar side of MAMP, in which μ = Σ ϑ_τ·B^(t−τ)·z_τ.
type memory struct {
	rule    linop.Spectrum
	chi     momentSource // when set, w comes from these rather than from the rule
	powers  []float64    // ω·λ·B(λ)^k at the rule's nodes, for the next w_k
	w       []float64
	weights []float64 // ϑ
}

// advance adds the weight of the newest residual, ξ, and returns it with the
// factor θ by which the older ones have shrunk.
func (m *memory) advance(ctx context.Context, psi *history, vw float64) (theta, xi float64, err error) {
	t := len(m.weights)
	for len(m.w) < 2*t+2 {
		if err := m.extend(ctx); err != nil {
			return 0, 0, err
		}
	}
	theta = midpoint(m.rule) / (midpoint(m.rule) + vw/psi.vq())
	floats.Scale(theta, m.weights)
	m.weights = append(m.weights, 1)
	if t > 0 && !isFlat(m.rule) {
		var c0, c2 float64
		for tau, weight := range m.weights[:t] {
			c0 += weight * m.w[t-tau] / m.w[0]
			c2 -= weight * m.kernel(psi, vw, t, tau)
		}
		c1, c3 := m.kernel(psi, vw, t, t), m.form(psi, vw, t)
		m.weights[t] = (c2*c0 + c3) / (c1*c0 + c2)
	}
	return theta, m.weights[t], nil
}

// kernel returns K, the covariance of the errors that residuals a and b bring into r.
func (m *memory) kernel(psi *history, vw float64, a, b int) float64 {
	t, w := len(m.weights)-1, m.w
	j, k := t-a, t-b
	return vw*w[j+k] + psi.psi(a, b)*(midpoint(m.rule)*(w[j+k]-w[j+k+1])-w[j]*w[k])
}

// form returns ϑᵀKϑ over the oldest size residuals.
func (m *memory) form(psi *history, vw float64, size int) float64 {
	sum := 0.0
	for a, wa := range m.weights[:size] {
		for b, wb := range m.weights[:size] {
			sum += wa * wb * m.kernel(psi, vw, a, b)
		}
	}
	return sum
}

// extend appends the next w_k.
func (m *memory) extend(ctx context.Context) error {
	k, mid := len(m.w), midpoint(m.rule)
	switch {
	case k > 0 && isFlat(m.rule):
		m.w = append(m.w, 0)
	case m.chi != nil:
		chi, err := m.chi.Through(ctx, k+1)
		if err != nil {
			return err
		}
		sum, coefficient := 0.0, m.rule.Max // of (G/λ_max)^(j+1) in G·B^k
		for j := range k + 1 {
			sum += coefficient * chi[j+1]
			coefficient *= -m.rule.Max / mid * float64(k-j) / float64(j+1)
		}
		m.w = append(m.w, sum)
	default:
		if k == 0 {
			m.powers = floats.MulTo(make([]float64, len(m.rule.Nodes)), m.rule.Weights, m.rule.Nodes)
		}
		m.w = append(m.w, floats.Sum(m.powers))
		for i, lambda := range m.rule.Nodes {
			m.powers[i] *= 1 - lambda/mid
		}
	}
	return nil
}
