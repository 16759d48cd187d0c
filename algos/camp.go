package algos

import (
	"cmp"
	"context"
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/linop"
)

// CAMP is convolutional AMP (Takeuchi, "Bayes-Optimal Convolutional AMP", 2021).
// Its Onsager term is a convolution of all earlier residuals,
//
//	e_t = y − Ag + Σ_τ ξ_τ·(θ_{t−τ}·G − κ_{t−τ})·e_τ,    r = g + Aᵀe_t,
//
// where ξ_τ is the product of the divergences since iteration τ, and the taps κ
// follow from the spectrum. It reaches VAMP's fixed point when A is mildly
// ill-conditioned. As for [AMP], the problem's noise is not learned.
type CAMP struct {
	// Taps are θ_1, θ_2, …; the rest are zero. Well chosen, they extend the
	// range of condition numbers. The author's rule is θ_1 = −θ_2·α, with α at
	// the fixed point.
	Taps []float64
	// Spectrum is zero for SpectrumLanczos.
	Spectrum SpectrumSource
	// Divergence is nil for [Exact] where the denoiser has it, else [MonteCarlo].
	Divergence Divergence
	// Probes is as in [WSCG].
	Probes int
}

// negligibleXi is where the convolution is cut off. The taps grow geometrically
// as ξ shrinks, and would overflow in a long run; in a run that converges their
// product has died away long before.
const negligibleXi = 1e-200

// Plan implements [Planner]. Its memory is a bound, since old residuals may be dropped.
func (c CAMP) Plan(o Outline) (Plan, error) {
	var err error
	if c.Divergence, err = planOnsager("CAMP", c.Divergence, o); err != nil {
		return Plan{}, err
	}
	if !finite(floats.Sum(c.Taps)) {
		return Plan{}, errorf("the taps are %v; want finite numbers", c.Taps)
	}
	for len(c.Taps) > 0 && c.Taps[len(c.Taps)-1] == 0 {
		c.Taps = c.Taps[:len(c.Taps)-1]
	}
	c.Taps = append([]float64(nil), c.Taps...)
	if c.Spectrum = cmp.Or(c.Spectrum, SpectrumLanczos); c.Spectrum == SpectrumMoments {
		return Plan{}, errorf("CAMP %s", needsRule)
	}
	o.probes = c.Probes
	spectrum, err := o.spectrumValues(c.Spectrum)
	m, n, t := o.sizes()
	values := denoisingValues(c.Divergence, o) + n + (t+float64(len(c.Taps))+4)*m + 2*t*o.nodes(c.Spectrum) + spectrum
	return newPlan(c, Traits{Name: "CAMP", GuessesNoise: true}, values), err
}

// Iterate implements [Algorithm].
func (c CAMP) Iterate(ctx context.Context, p Problem, d denoisers.Denoiser) iter.Seq2[Step, error] {
	return planAndRun(ctx, c, p, d)
}

type campRun struct {
	*State
	stage *denoising
	taps  *campTaps

	s          []float64 // (g − αr)/(1 − α), for the robust v_h alone
	z, zg, zr  []float64 // y − As, y − Ag and y − Ar
	errors, ge archive   // e_τ, and G·e_τ as far back as θ reaches
	xi         []float64 // one for each e_τ
}

func (c CAMP) start(ctx context.Context, s *State, d denoisers.Denoiser) (stepper, error) {
	s.probes = c.Probes
	rule, err := s.Spectrum(ctx, c.Spectrum)
	if err != nil {
		return nil, err
	}
	run := &campRun{
		State: s, stage: newDenoising(s, d, c.Divergence), taps: newCAMPTaps(rule, c.Taps),
		s: make([]float64, s.n), z: slices.Clone(s.y), zg: slices.Clone(s.y), zr: make([]float64, s.m),
	}
	return func() (Step, error) { return run.iterate(ctx) }, nil
}

func (c *campRun) iterate(ctx context.Context) (Step, error) {
	if c.t > 0 {
		c.advance()
	}
	vq := meanDot(c.z, c.z, c.n) - c.delta()*c.vw
	if err := checkVariance(c.t, vq, VQNotPositive); err != nil {
		return Step{}, err
	}
	held := len(c.xi)
	weights := make([]float64, held)
	for tau, xi := range c.xi {
		weights[tau] = -xi * c.taps.kappa(held-tau)
	}
	e := c.errors.blank(c.m)
	combine(e, 1, c.zg, weights, c.errors.vectors)
	for lag := 1; lag <= min(len(c.ge.vectors), held); lag++ {
		floats.AddScaled(e, c.xi[held-lag]*c.taps.theta(lag), last(c.ge.vectors, lag)[0])
	}
	c.errors.push(e)

	c.a.Adjoint(c.stage.r, e)
	floats.Add(c.stage.r, c.stage.g)
	step, err := c.stage.run(ctx, meanSquareDistance(c.stage.r, c.s)-vq)
	step.VQ = vq
	return step, err
}

// advance takes in the last denoising.
func (c *campRun) advance() {
	stage := c.stage
	c.residualOf(c.zr, stage.r)
	c.ge.push(floats.SubTo(c.ge.blank(c.m), c.zg, c.zr)) // Ge = Ar − Ag, with the g that r was made from
	c.ge.keep(len(c.taps.given))
	c.residualOf(c.zg, stage.g)
	stage.extrinsic(c.s, stage.g, stage.r)
	stage.extrinsic(c.z, c.zg, c.zr)

	c.xi = append(c.xi, 1)
	floats.Scale(stage.alpha, c.xi)
	for len(c.xi) > 0 && math.Abs(c.xi[0]) < negligibleXi {
		c.xi = c.xi[1:]
	}
	c.errors.keep(len(c.xi))
}

// campTaps finds the taps κ_t that leave r's error uncorrelated with the past,
// by following that error's two filters, d and H, at the nodes of a rule for AᵀA.
type campTaps struct {
	given          []float64 // θ_1, θ_2, …
	nodes, weights []float64
	kappas         []float64
	d, h           [][]float64 // by t, then by node
}

func newCAMPTaps(rule linop.Spectrum, given []float64) *campTaps {
	// AᵀA has N − M more zero eigenvalues than G: a negative number, when A is tall.
	nodes, weights := slices.Concat(rule.Nodes, []float64{0}), slices.Concat(rule.Weights, []float64{1 - floats.Sum(rule.Weights)})
	h := make([]float64, len(nodes))
	for k, lambda := range nodes {
		h[k] = 1 - lambda
	}
	return &campTaps{given: given, nodes: nodes, weights: weights, kappas: []float64{1}, d: [][]float64{nil}, h: [][]float64{h}}
}

func (c *campTaps) theta(t int) float64 {
	switch {
	case t == 0:
		return 1
	case t <= len(c.given):
		return c.given[t-1]
	}
	return 0
}

func (c *campTaps) kappa(t int) float64 {
	for len(c.kappas) <= t {
		c.extend()
	}
	return c.kappas[t]
}

func (c *campTaps) extend() {
	t := len(c.kappas)
	d, h := make([]float64, len(c.nodes)), make([]float64, len(c.nodes))
	for k, lambda := range c.nodes {
		d[k] = -c.kappas[t-1] - (c.theta(t)-c.theta(t-1))*lambda
		h[k] = -c.theta(t)*lambda - d[k]*c.h[0][k]
	}
	for j := 1; j < t; j++ {
		for k, earlier := range c.h[t-j] {
			h[k] -= c.d[j][k] * earlier
		}
	}
	kappa := -floats.Dot(c.weights, h) / floats.Dot(c.weights, c.nodes) // gives H_t a trace of zero
	floats.AddConst(kappa, d)
	floats.AddScaled(h, kappa, c.nodes)
	c.kappas, c.d, c.h = append(c.kappas, kappa), append(c.d, d), append(c.h, h)
}
