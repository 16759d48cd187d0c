package algos

import (
	"cmp"
	"math"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/warmstart/warmstart/linop"
)

// State is what a [LinearStep] may know of a run. It belongs to that run and
// is not safe for concurrent use. Residual, Rho and Psi describe an iteration, so
// they are for Solve alone; the other methods serve [Loop.NewStep] too.
type State struct {
	problem   Problem
	a         countedOperator
	m, n      int
	y         []float64 // the problem's, or what a channel's y stands for in this iteration
	t         int
	vw, vq    float64
	residuals history
	// expectedVQ is the v_q that the last denoising gives, if it is a posterior mean.
	expectedVQ float64
	excess     float64 // the last v_h over that of an exact linear step, in a guarded run

	// What has been learned of the spectrum, each part on first use.
	shared   *Shared // the problem's, or one for this run alone
	eigen    *linop.Eigen
	exact    linop.Spectrum
	estimate *linop.Spectrum
	probes   int           // of the estimate; zero for the usual number
	setup    cost          // of all of it, for a run alone
	saved    time.Duration // by sharing it
}

// cost is the price of a piece of work.
type cost struct {
	products int
	time     time.Duration
}

// chargeSetup counts what a piece of set-up costs a run alone, whichever run did the
// work. This run has been waiting for it since asked.
func (s *State) chargeSetup(alone cost, asked time.Time) {
	s.a.products += alone.products
	s.setup = cost{s.setup.products + alone.products, s.setup.time + alone.time}
	s.saved += alone.time - time.Since(asked)
}

func newState(p Problem) *State {
	m, n := p.A.Dims()
	return &State{
		problem: p, a: countedOperator{Operator: p.A}, m: m, n: n, y: p.Y, vw: p.NoiseVariance,
		residuals: history{n: n}, shared: cmp.Or(p.Shared, new(Shared)),
	}
}

// Operator returns A. Products made through it count in [Step.Products].
func (s *State) Operator() linop.Operator { return &s.a }

// Residual returns z = y − As for this iteration. The caller must neither
// change nor keep it.
func (s *State) Residual() []float64 { return last(s.residuals.vectors, 1)[0] }

// Rho returns ρ = v_w/v_q for this iteration.
func (s *State) Rho() float64 { return s.vw / s.vq }

// NoiseVariance returns v_w, which may change from one iteration to the next
// if it is being learned.
func (s *State) NoiseVariance() float64 { return s.vw }

// Psi returns a copy of Ψ, the covariance of the errors s_τ − x as the residuals
// show it. Its last row is this iteration's. It covers every iteration so far,
// unless the loop is memoryless or has folded its estimates.
func (s *State) Psi() *mat.Dense { return s.residuals.matrix(s.residuals.len()) }

func (s *State) delta() float64 { return float64(s.m) / float64(s.n) }

// ridge sets dst to Aᵀ(ρI + G)⁻¹z, by G's factors. It counts one product, and not
// those that may make up for the factors' rounding.
func (s *State) ridge(dst, z []float64, rho float64) {
	s.eigen.Ridge(dst, s.problem.A, z, rho)
	s.a.products++
}

// residualOf sets dst to y − Av.
func (s *State) residualOf(dst, v []float64) {
	s.a.Apply(dst, v)
	blend(dst, 1, s.y, -1, dst)
}

// endStep returns this iteration's step, without its diagnostics, and moves on to the next t.
func (s *State) endStep(estimate []float64, denoiserCalls int) (Step, error) {
	if !finite(floats.Dot(estimate, estimate)) {
		return Step{}, &Breakdown{s.t, NotFinite}
	}
	none := math.NaN()
	step := Step{
		T: s.t, Estimate: estimate, NoiseVariance: s.vw, VQ: none, VH: none, Alpha: none, GammaSum: none,
		Products: s.a.products, DenoiserCalls: denoiserCalls, SetupProducts: s.setup.products,
	}
	if s.problem.Shared != nil { // a run alone must give the same steps every time
		step.Saved, step.SetupTime = s.saved, s.setup.time
	}
	s.t++
	return step, nil
}

type countedOperator struct {
	linop.Operator
	products int
}

func (c *countedOperator) Apply(dst, x []float64) {
	c.products++
	c.Operator.Apply(dst, x)
}

func (c *countedOperator) Adjoint(dst, y []float64) {
	c.products++
	c.Operator.Adjoint(dst, y)
}
