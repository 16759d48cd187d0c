package algos

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"github.com/warmstart/warmstart/denoisers"
)

// LinearStep approximates μ = (ρI + G)⁻¹z, once per iteration. One value
// serves one run, so it may carry state from each iteration to the next.
type LinearStep interface {
	Solve(ctx context.Context, s *State) (Solution, error)
}

// Solution is the result of a linear step. The step keeps ownership of the
// slices, and may reuse them in its next call.
type Solution struct {
	// AdjointMu is Aᵀμ.
	AdjointMu []float64
	// Gamma weighs the latest estimates s_τ, ending with this iteration's.
	// When μ = Σ P_τ(G)·z_τ, the weight of s_τ is γ_τ = tr(G·P_τ(G))/N.
	Gamma []float64

	// VH is the step's own value of v_h, if HasVH is set. Otherwise the loop
	// takes the robust estimate ‖r − s‖²/N − v_q.
	VH    float64
	HasVH bool
	// Fold, unless nil, has the loop replace its stored estimates by fewer, once
	// this iteration is over: the k-th by Σ Fold[k][τ]·s_τ. Later weights refer
	// to those, followed by the estimates that come after.
	Fold [][]float64
}

// check reports a solution that does not fit n columns and the stored estimates.
func (s Solution) check(n, stored int, memoryless bool) error {
	if len(s.Gamma) < 1 || len(s.Gamma) > stored || len(s.AdjointMu) != n {
		return errorf("the linear step returned %d weights and %d values; want 1 to %d, and %d", len(s.Gamma), len(s.AdjointMu), stored, n)
	}
	if memoryless && s.Fold != nil {
		return errorf("a memoryless loop has nothing to fold")
	}
	if len(s.Fold) > stored || slices.ContainsFunc(s.Fold, func(row []float64) bool { return len(row) != stored }) {
		return errorf("the linear step's Fold must have at most %d rows, of %[1]d weights each", stored)
	}
	return nil
}

// Loop is the outer loop that VAMP and its relatives share, around a
// linear step of the caller's.
type Loop struct {
	// NewStep makes the linear step for one run.
	NewStep func(ctx context.Context, s *State) (LinearStep, error)
	// Memoryless promises that Gamma always has one entry. Otherwise the loop
	// keeps every s_τ, which takes 8N bytes an iteration, until the step folds them.
	Memoryless bool
	// Guard, unless zero, gives the loop [VarianceGuarded], with the rule from this
	// source, and lets it take a [Channel].
	Guard SpectrumSource
	// Divergence is nil for [Exact] where the denoiser has it, else [Polynomial],
	// or [MonteCarlo] through a channel.
	Divergence Divergence
	// Damping is the number of estimates, the new one included, that are
	// combined into the next s. Zero and one mean no damping.
	Damping int

	// The package's own algorithms also pass on their Relaxation, their Probes, and
	// their linear step in the large-system limit.
	relaxation float64
	probes     int
	newFilter  func(Model) filter
}

// Plan implements [Planner]. Its memory leaves out the linear step's.
func (l Loop) Plan(o Outline) (Plan, error) {
	if l.NewStep == nil {
		return Plan{}, errorf("Loop has no NewStep")
	}
	if o.evolves() {
		return Plan{}, o.noEvolution("a Loop")
	}
	err := o.refuseChannel("a Loop without Guard")
	if err != nil && l.Guard == 0 {
		return Plan{}, err
	}
	if l.Divergence, l.Damping, err = planLoop(l.Divergence, l.Damping, o); err != nil {
		return Plan{}, err
	}
	spectrum, err := o.spectrumValues(l.Guard)
	return newPlan(l, Traits{}, l.values(o, KeepAll)+spectrum), err
}

// planLoop fills in the settings that every algorithm passes on to its Loop.
func planLoop(divergence Divergence, damping int, o Outline) (Divergence, int, error) {
	var fallback Divergence = Polynomial{}
	if o.Channel {
		fallback = MonteCarlo{}
	}
	divergence, err := planDivergence(divergence, fallback, o)
	// Both read the errors of s off residuals, which a channel makes against a different ỹ each time.
	switch {
	case err != nil:
		return nil, 0, err
	case o.Channel && divergence == (Polynomial{}):
		return nil, 0, errorf("the polynomial divergence does not hold through a channel; use the exact or the monte-carlo one")
	case o.Channel && damping > 1:
		return nil, 0, errorf("damping does not hold through a channel; leave it out")
	}
	return divergence, cmp.Or(damping, 1), checkCount("Damping", damping)
}

// values returns the memory of a planned loop whose step folds to that memory.
func (l Loop) values(o Outline, memory int) float64 {
	m, n, t := o.sizes()
	recent := float64(l.recent())
	estimates, residuals := t, t
	if l.Memoryless {
		estimates, residuals = min(t, recent+1), min(t, recent+1)
	} else if held := o.held(memory); held < t {
		estimates, residuals = held+float64(l.mixed()), min(t, recent+1)
	}
	values := denoisingValues(l.divergence(), o) + estimates*n + residuals*(m+residuals/2)
	if o.Channel {
		values += (estimates+1)*m + n
	}
	return values
}

// mixed returns how many of the latest estimates are mixed into a new one.
func (l Loop) mixed() int {
	if l.relaxation > 0 {
		return 1
	}
	return l.Damping - 1
}

// recent returns how many estimates and residuals a loop without memory keeps.
func (l Loop) recent() int { return max(l.mixed(), 1) }

func (l Loop) divergence() Divergence {
	if l.Guard != 0 && l.Divergence == (Polynomial{}) {
		return probedPolynomial{}
	}
	return l.Divergence
}

// Iterate implements [Algorithm].
func (l Loop) Iterate(ctx context.Context, p Problem, d denoisers.Denoiser) iter.Seq2[Step, error] {
	return planAndRun(ctx, l, p, d)
}

// looped is an algorithm that, once planned, is a Loop.
type looped interface {
	Planner
	loop() Loop
}
