package algos

import (
	"cmp"
	"context"
	"iter"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/linop"
)

// WSChebyshev is the recommended method. It is this package's and not the
// paper's: [WSCG] with Chebyshev steps, the [Quadrature] correction and
// [VarianceGuarded].
//
// Conjugate gradients fit their polynomial to the eigenvalues that G happens to
// have. On a few hundred rows it is huge between them, where the rule's nodes
// lie, so that γ is wrong. Chebyshev's polynomial is bounded on the whole interval.
type WSChebyshev struct {
	// Inner is the number of steps, i. With zero it starts at 10 and doubles, up
	// to 320, while the linear step falls well short of an exact one.
	Inner int
	// These fields are as in [WSCG].
	Memory     int
	Spectrum   SpectrumSource
	Divergence Divergence
	Damping    int
	Probes     int
	// Relaxation is as in [VAMP].
	Relaxation float64
}

const (
	// mostInner bounds the cost of an iteration. The warm start does the rest.
	mostInner = 320
	// toleratedExcess is the ratio of v_h to an exact step's at which i doubles.
	toleratedExcess = 1.3
	// curableExcess is the same ratio for a cold start, in theory, below which i
	// stays as it is. More steps could then gain under 0.1 dB, and the excess that
	// was measured is sampling error.
	curableExcess = 1.02
)

// Plan implements [Planner]. An Inner of zero stays zero.
func (w WSChebyshev) Plan(o Outline) (Plan, error) {
	traits := Traits{Name: "WS-Chebyshev"}
	err := checkCount("Inner", w.Inner)
	if err != nil {
		return Plan{}, err
	}
	if w.Relaxation, err = planRelaxation(w.Relaxation, w.Damping); err != nil {
		return Plan{}, err
	}
	if o.evolves() {
		if w.Inner == 0 && o.Predict {
			return Plan{}, errorf("the state evolution of Chebyshev steps needs a fixed number of them; set inner")
		}
		damping, values, err := planEvolution(w.Damping, o)
		return newPlan(WSChebyshev{Inner: w.Inner, Damping: damping, Relaxation: w.Relaxation}, traits, values), err
	}
	if w.Spectrum = cmp.Or(w.Spectrum, SpectrumLanczos); w.Spectrum == SpectrumMoments {
		return Plan{}, errNeedsRule
	}
	o.probes = w.Probes
	if w.Memory, err = planMemory(w.Memory); err != nil {
		return Plan{}, err
	}
	if w.Divergence, w.Damping, err = planLoop(w.Divergence, w.Damping, o); err != nil {
		return Plan{}, err
	}
	spectrum, err := o.spectrumValues(w.Spectrum)
	table := (o.held(w.Memory) + 1) * o.nodes(w.Spectrum)
	return newPlan(w, traits, w.loop().values(o, w.Memory)+solverValues(o)+table+spectrum), err
}

// Iterate implements [Algorithm].
func (w WSChebyshev) Iterate(ctx context.Context, p Problem, d denoisers.Denoiser) iter.Seq2[Step, error] {
	return planAndRun(ctx, w, p, d)
}

func (w WSChebyshev) loop() Loop {
	return Loop{
		NewStep: w.newStep, newFilter: w.newFilter, Guard: w.Spectrum,
		Divergence: w.Divergence, Damping: w.Damping, relaxation: w.Relaxation, probes: w.Probes,
	}
}

func (w WSChebyshev) newStep(ctx context.Context, s *State) (LinearStep, error) {
	rule, err := s.Spectrum(ctx, w.Spectrum)
	if err != nil {
		return nil, err
	}
	corrector := &chebyshevCorrector{state: s, rule: rule, memory: w.Memory, d: make([]float64, len(rule.Nodes))}
	step := newSolver(s, newDescent(chebyshevSteps, cmp.Or(w.Inner, usualInner), rule), corrector, false)
	if w.Inner == 0 {
		return &doubling{solver: step, polynomial: corrector}, nil
	}
	return step, nil
}

// doubling is a solver that chooses its number of steps.
type doubling struct {
	*solver
	polynomial *chebyshevCorrector
}

func (d *doubling) Solve(ctx context.Context, s *State) (Solution, error) {
	d.inner.adapt(s.excess, d.polynomial.coldExcess)
	return d.solver.Solve(ctx, s)
}

// adapt doubles the number of steps if the last ones fell short, and more can help.
func (d *descent) adapt(excess, coldExcess float64) {
	if excess > toleratedExcess && coldExcess > curableExcess {
		d.steps = min(2*d.steps, mostInner)
	}
}

// chebyshevCorrector is the Quadrature correction for Chebyshev steps, whose search
// direction does not carry over. An iteration is then μ = Q(G)·z + (I − W·Q(G))·μ,
// so it need only follow the one polynomial Q, however long the history is.
type chebyshevCorrector struct {
	state  *State
	rule   linop.Spectrum
	memory int
	p      polynomials // stands for μ; its last row is Q
	d      []float64   // the search direction that belongs to Q

	// coldExcess is the v_h that the last Q would give from a cold start, over an
	// exact step's. Being theory, it has no sampling error.
	coldExcess float64
}

func (c *chebyshevCorrector) begin(bool) error {
	c.p = c.p.grown(c.rule)
	return nil
}

func (c *chebyshevCorrector) turn(b float64) {
	polynomials{c.d}.turn(b, last(c.p, 1), c.rule, c.state.Rho())
}

func (c *chebyshevCorrector) step(a float64, _ []float64) { floats.AddScaled(c.p[len(c.p)-1], a, c.d) }

func (c *chebyshevCorrector) finish(context.Context) (Solution, error) {
	c.coldExcess = coldExcess(c.p[len(c.p)-1], c.rule, c.state.Rho())
	c.turn(0) // leaves 1 − (ρ + λ)·Q in d
	for _, row := range c.p[:len(c.p)-1] {
		floats.Mul(row, c.d)
	}
	solution := Solution{Gamma: c.p.gamma(c.rule)}
	solution.Fold = fold(c.memory, c.rule, &c.p)
	return solution, nil
}

// coldExcess returns Theorem 3's v_h for μ = Q(G)·z over that for μ = W⁻¹z.
func coldExcess(q []float64, rule linop.Spectrum, rho float64) float64 {
	var gamma, omega float64 // the second in units of v_q
	for k, lambda := range rule.Nodes {
		gamma += rule.Weights[k] * lambda * q[k]
		omega += rule.Weights[k] * lambda * q[k] * q[k] * (rho + lambda)
	}
	exact := exactGamma(rule, rho)
	return (omega/(gamma*gamma) - 1) * exact / max(1-exact, leastUnexplained)
}
