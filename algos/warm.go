package algos

import (
	"cmp"
	"context"
	"fmt"
	"iter"

	"github.com/warmstart/warmstart/denoisers"
)

// WSCG is WS-CG-VAMP. Each iteration takes a few conjugate gradient steps
// towards μ from where the last one stopped, and so reaches VAMP's fixed point
// with any number of them (Theorem 1).
type WSCG struct {
	// Inner is the number of steps, i. Zero means 10. An iteration costs
	// 2i + 1 products.
	Inner int
	// Correction is nil for [Quadrature].
	Correction Correction
	Variance   Variance
	Spectrum   SpectrumSource
	// Divergence and Damping are as in [Loop].
	Divergence Divergence
	Damping    int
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
}

// CGVAMP starts conjugate gradients afresh at each iteration. It keeps no
// history and needs no spectrum, but stops short of VAMP's fixed point.
type CGVAMP struct {
	// The fields are as in [WSCG].
	Inner      int
	Divergence Divergence
	Damping    int
}

// Variance chooses how v_h is estimated.
type Variance int

// The estimates of v_h. The zero value is VarianceTheorem3 for the [Moments]
// correction and VarianceRobust otherwise.
const (
	// VarianceRobust is ‖r − s‖²/N − v_q.
	VarianceRobust Variance = iota + 1
	// VarianceTheorem3 is the paper's closed form, which [Recursion] cannot give.
	VarianceTheorem3
)

func (v Variance) check() error {
	if v < 0 || v > VarianceTheorem3 {
		return fmt.Errorf("algos: unknown Variance %d", v)
	}
	return nil
}

// Iterate implements [Algorithm].
func (w WSCG) Iterate(ctx context.Context, p Problem, d denoisers.Denoiser) iter.Seq2[Step, error] {
	return w.method().loop().Iterate(ctx, p, d)
}

// Iterate implements [Algorithm].
func (w WSGD) Iterate(ctx context.Context, p Problem, d denoisers.Denoiser) iter.Seq2[Step, error] {
	return w.method().loop().Iterate(ctx, p, d)
}

// Iterate implements [Algorithm].
func (c CGVAMP) Iterate(ctx context.Context, p Problem, d denoisers.Denoiser) iter.Seq2[Step, error] {
	return c.method().loop().Iterate(ctx, p, d)
}

// iterative describes any of the three algorithms above.
type iterative struct {
	WSCG
	gradient bool // fixed gradient steps in place of conjugate ones
	cold     bool // no warm start
}

func (w WSCG) method() iterative { return iterative{WSCG: w} }

func (w WSGD) method() iterative { return iterative{WSCG: WSCG(w), gradient: true} }

func (c CGVAMP) method() iterative {
	return iterative{WSCG: WSCG{Inner: c.Inner, Correction: Recursion{}, Divergence: c.Divergence, Damping: c.Damping}, cold: true}
}

func (m iterative) loop() Loop {
	if m.Correction == nil {
		m.Correction = Quadrature{}
	}
	l := Loop{NewStep: m.newStep, Memoryless: m.cold, Divergence: m.Divergence, Damping: m.Damping}
	switch m.Correction.(type) {
	case Quadrature, *Quadrature:
		l.fallback = anchored{}
		switch l.Divergence.(type) {
		case Polynomial, *Polynomial:
			l.Divergence = anchored{}
		}
	}
	return l
}

// newDescent returns the inner loop, but for the λ† that gradient steps need.
func (m iterative) newDescent() (descent, error) {
	if m.Inner < 0 {
		return descent{}, fmt.Errorf("algos: Inner is %d; want 1 or more, or 0 for the default", m.Inner)
	}
	return descent{steps: cmp.Or(m.Inner, 10), gradient: m.gradient}, nil
}

func (m iterative) newStep(ctx context.Context, s *State) (LinearStep, error) {
	inner, err := m.newDescent()
	if err != nil {
		return nil, err
	}
	if err := m.Variance.check(); err != nil {
		return nil, err
	}
	follower, err := m.Correction.start(ctx, s, m.Spectrum, m.Variance)
	if err != nil {
		return nil, err
	}
	if m.gradient {
		rule, err := s.Spectrum(ctx, m.Spectrum)
		if err != nil {
			return nil, err
		}
		inner.midpoint = midpoint(rule)
	}
	return newSolver(s, inner, follower, m.cold), nil
}
