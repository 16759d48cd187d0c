package algos

import (
	"cmp"
	"context"
	"iter"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/linop"
)

// WSCG is WS-CG-VAMP. Each iteration takes a few conjugate gradient steps
// towards μ from where the last one stopped, and so reaches VAMP's fixed point
// with any number of them (Theorem 1). On small problems [WSChebyshev] is safer.
type WSCG struct {
	// Inner is the number of steps, i. Zero means 10. An iteration costs
	// 2i + 1 products.
	Inner int
	// Correction is nil for [Quadrature].
	Correction Correction
	// Variance and Spectrum are zero for the correction's own choice, which for
	// [Quadrature] is [VarianceGuarded] and [SpectrumLanczos].
	Variance Variance
	Spectrum SpectrumSource
	// Divergence and Damping are as in [Loop].
	Divergence Divergence
	Damping    int
	// Memory is L: whenever 2L estimates s_τ are stored, they are folded into L
	// combinations, so that memory and time an iteration stay bounded. Zero means
	// 8 where folding is possible, which is with [Quadrature] and any variance
	// but VarianceTheorem3, and [KeepAll] elsewhere.
	Memory int
	// Probes is the number of Lanczos probes of [SpectrumLanczos]. Zero leaves it to
	// [linop.EstimateSpectrum], and stays zero in the plan.
	Probes int
}

// WSGD is WS-GD-VAMP: [WSCG] with gradient steps of size 1/(ρ + λ†), where λ†
// is the middle of G's spectrum. With Inner = 1 it wants a Damping of 3.
type WSGD struct {
	// The fields are as in [WSCG].
	Inner      int
	Correction Correction
	Variance   Variance
	Spectrum   SpectrumSource
	Divergence Divergence
	Damping    int
	Memory     int
	Probes     int
}

// CGVAMP starts conjugate gradients afresh at each iteration. It keeps no
// history and needs no spectrum, but stops short of VAMP's fixed point.
type CGVAMP struct {
	// The fields are as in [WSCG].
	Inner      int
	Divergence Divergence
	Damping    int
}

// Plan implements [Planner].
func (w WSCG) Plan(o Outline) (Plan, error) {
	m, values, err := w.method().plan(o)
	return newPlan(m.WSCG, m.traits(), values), err
}

// Plan implements [Planner].
func (w WSGD) Plan(o Outline) (Plan, error) {
	m, values, err := w.method().plan(o)
	return newPlan(WSGD(m.WSCG), m.traits(), values), err
}

// Plan implements [Planner].
func (c CGVAMP) Plan(o Outline) (Plan, error) {
	m, values, err := c.method().plan(o)
	return newPlan(CGVAMP{Inner: m.Inner, Divergence: m.Divergence, Damping: m.Damping}, m.traits(), values), err
}

// Iterate implements [Algorithm].
func (w WSCG) Iterate(ctx context.Context, p Problem, d denoisers.Denoiser) iter.Seq2[Step, error] {
	return planAndRun(ctx, w, p, d)
}

// Iterate implements [Algorithm].
func (w WSGD) Iterate(ctx context.Context, p Problem, d denoisers.Denoiser) iter.Seq2[Step, error] {
	return planAndRun(ctx, w, p, d)
}

// Iterate implements [Algorithm].
func (c CGVAMP) Iterate(ctx context.Context, p Problem, d denoisers.Denoiser) iter.Seq2[Step, error] {
	return planAndRun(ctx, c, p, d)
}

func (w WSCG) loop() Loop   { return w.method().loop() }
func (w WSGD) loop() Loop   { return w.method().loop() }
func (c CGVAMP) loop() Loop { return c.method().loop() }

// iterative describes any of the three algorithms above.
type iterative struct {
	WSCG
	name string
	kind stepKind
	cold bool // no warm start
}

func (w WSCG) method() iterative { return iterative{WSCG: w, name: "WS-CG"} }

func (w WSGD) method() iterative { return iterative{WSCG: WSCG(w), name: "WS-GD", kind: gradientSteps} }

func (c CGVAMP) method() iterative {
	return iterative{WSCG: WSCG{Inner: c.Inner, Correction: Recursion{}, Divergence: c.Divergence, Damping: c.Damping}, name: "CG-VAMP", cold: true}
}

func (m iterative) traits() Traits {
	return Traits{Name: m.name, Guardable: m.Correction == Quadrature{} && m.Variance != VarianceGuarded}
}

// plan returns the settings with their defaults, and the memory of a run.
func (m iterative) plan(o Outline) (iterative, float64, error) {
	if err := cmp.Or(o.refuseChannel(m.name), checkCount("Inner", m.Inner)); err != nil {
		return m, 0, err
	}
	m.Inner = cmp.Or(m.Inner, usualInner)
	if o.evolves() {
		damping, values, err := planEvolution(m.Damping, o)
		if err == nil && m.kind == gradientSteps && m.Inner%2 == 1 && damping < 2 {
			err = errOscillates
		}
		m.WSCG = WSCG{Inner: m.Inner, Damping: damping}
		return m, values, err
	}
	err := m.Variance.check()
	if err != nil {
		return m, 0, err
	}
	var correction float64
	o.probes = m.Probes
	if m.WSCG, correction, err = cmp.Or[Correction](m.Correction, Quadrature{}).plan(m.WSCG, o); err != nil {
		return m, 0, err
	}
	if m.Divergence, m.Damping, err = planLoop(m.Divergence, m.Damping, o); err != nil {
		return m, 0, err
	}
	if m.kind == gradientSteps {
		m.Spectrum = cmp.Or(m.Spectrum, SpectrumLanczos) // for λ†, whatever the correction
	} else if m.Correction == (Recursion{}) {
		m.Spectrum = 0
	}
	spectrum, err := o.spectrumValues(m.Spectrum)
	return m, m.loop().values(o, m.Memory) + solverValues(o) + correction + spectrum, err
}

func (m iterative) loop() Loop {
	l := Loop{NewStep: m.newStep, newFilter: m.newFilter, Memoryless: m.cold, Divergence: m.Divergence, Damping: m.Damping, probes: m.Probes}
	if m.Variance == VarianceGuarded {
		l.Guard = m.Spectrum
	} else if m.Correction == (Quadrature{}) && m.Divergence == (Polynomial{}) {
		l.Divergence = probedPolynomial{}
	}
	return l
}

func (m iterative) newStep(ctx context.Context, s *State) (LinearStep, error) {
	corrector, err := m.Correction.start(ctx, s, m.WSCG)
	if err != nil {
		return nil, err
	}
	var rule linop.Spectrum
	if m.kind == gradientSteps {
		if rule, err = s.Spectrum(ctx, m.Spectrum); err != nil {
			return nil, err
		}
	}
	return newSolver(s, newDescent(m.kind, m.Inner, rule), corrector, m.cold), nil
}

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
