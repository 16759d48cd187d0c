package algos

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"gonum.org/v1/gonum/floats"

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
}

// Loop is the outer loop that all the algorithms but AMP share, around a
// linear step of the caller's.
type Loop struct {
	// NewStep makes the linear step for one run.
	NewStep func(ctx context.Context, s *State) (LinearStep, error)
	// Memoryless promises that Gamma always has one entry. Otherwise the loop
	// keeps every s_τ, which takes 8N bytes an iteration.
	Memoryless bool
	// Divergence is nil for [Exact] where the denoiser has it, else [Polynomial].
	Divergence Divergence
	// Damping is the number of estimates, the new one included, that are
	// combined into the next s. Zero and one mean no damping.
	Damping int
}

// Plan implements [Planner]. Its memory leaves out the linear step's.
func (l Loop) Plan(o Outline) (Plan, error) {
	if l.NewStep == nil {
		return Plan{}, errors.New("algos: Loop has no NewStep")
	}
	if o.Predict {
		return Plan{}, unpredictable("a Loop")
	}
	var err error
	if l.Divergence, l.Damping, err = planLoop(l.Divergence, l.Damping, o); err != nil {
		return Plan{}, err
	}
	return newPlan(l, l.values(o)), nil
}

// planLoop fills in the settings that every algorithm passes on to its Loop.
func planLoop(divergence Divergence, damping int, o Outline) (Divergence, int, error) {
	divergence, err := planDivergence(divergence, Polynomial{}, o)
	if err != nil {
		return nil, 0, err
	}
	damping, err = planDamping(damping, 1)
	return divergence, damping, err
}

// values returns the memory of a planned loop.
func (l Loop) values(o Outline) float64 {
	m, n, held := o.sizes()
	if l.Memoryless {
		held = min(held, float64(max(l.Damping, 2)))
	}
	return denoisingValues(l.Divergence, o) + held*(n+m+held/2)
}

// Iterate implements [Algorithm].
func (l Loop) Iterate(ctx context.Context, p Problem, d denoisers.Denoiser) iter.Seq2[Step, error] {
	return iterate(ctx, l, p, d, Loop.start)
}

// looped is an algorithm that, once planned, is a Loop.
type looped interface {
	Planner
	loop() Loop
}

func iterateLoop[A looped](ctx context.Context, a A, p Problem, d denoisers.Denoiser) iter.Seq2[Step, error] {
	return iterate(ctx, a, p, d, func(a A, ctx context.Context, p Problem, d denoisers.Denoiser) (stepper, error) {
		return a.loop().start(ctx, p, d)
	})
}

// loopRun is a Loop at work.
type loopRun struct {
	*State
	Loop
	linear    LinearStep
	stage     *denoising
	noise     *noiseLearner // nil when v_w is given
	estimates [][]float64   // s_τ, in step with the residuals

	spareS, spareZ []float64 // forgotten by a memoryless run, for reuse
}

func (l Loop) start(ctx context.Context, p Problem, d denoisers.Denoiser) (stepper, error) {
	run := &loopRun{State: newState(p), Loop: l}
	var err error
	if run.stage, err = newDenoising(run.State, d, l.Divergence); err != nil {
		return nil, err
	}
	if run.linear, err = l.NewStep(ctx, run.State); err != nil {
		return nil, err
	}
	if p.LearnNoise {
		run.noise, err = newNoiseLearner(ctx, run.State)
	}
	return func() (Step, error) { return run.iterate(ctx) }, err
}

func (l *loopRun) iterate(ctx context.Context) (Step, error) {
	if l.estimates == nil {
		l.remember(make([]float64, l.n), slices.Clone(l.problem.Y))
	} else {
		l.advance()
	}
	if l.noise != nil {
		if err := l.noise.update(ctx); err != nil {
			return Step{}, err
		}
	}
	l.residuals.offset = l.delta() * l.vw
	l.vq = l.residuals.newest()
	if err := checkVariance(l.t, l.vq, VQNotPositive); err != nil {
		return Step{}, err
	}

	solution, err := l.linear.Solve(ctx, l.State)
	if err != nil {
		return Step{}, err
	}
	gamma := solution.Gamma
	if len(gamma) < 1 || len(gamma) > len(l.estimates) || len(solution.AdjointMu) != l.n {
		return Step{}, fmt.Errorf("algos: the linear step returned %d weights and %d values; want 1 to %d, and %d",
			len(gamma), len(solution.AdjointMu), len(l.estimates), l.n)
	}
	c := floats.Sum(gamma)
	combine(l.stage.r, 1/c, solution.AdjointMu, gamma, last(l.estimates, len(gamma))) // r = (Aᵀμ + Σγs)/C

	l.stage.robustVH = meanSquareDistance(l.stage.r, last(l.estimates, 1)[0]) - l.vq
	if !finite(l.stage.robustVH) {
		return Step{}, &Breakdown{l.t, NotFinite}
	}
	vh := l.stage.robustVH
	if solution.HasVH {
		vh = solution.VH
	}
	step, err := l.stage.run(ctx, vh)
	step.VQ, step.GammaSum = l.vq, c
	return step, err
}

// advance forms the next s and z from the last denoising. It is put off until
// the next iteration begins, so that the final one does not pay for it.
func (l *loopRun) advance() {
	l.t++
	s, z := l.spareS, l.spareZ
	if s == nil {
		s, z = make([]float64, l.n), make([]float64, l.m)
	}
	l.spareS, l.spareZ = nil, nil

	stage := l.stage
	stage.extrinsic(s, stage.g, stage.r)
	if stage.zg != nil {
		stage.extrinsic(z, stage.zg, stage.zr)
	} else {
		l.residualOf(z, s)
	}
	zeta := newDamper(&l.residuals, z, l.Damping)
	zeta.apply(s, l.estimates)
	zeta.apply(z, l.residuals.vectors)
	l.remember(s, z)
}

func (l *loopRun) remember(s, z []float64) {
	if l.Memoryless && len(l.estimates) >= max(l.Damping-1, 1) {
		l.spareS, l.spareZ = l.estimates[0], l.residuals.dropOldest()
		l.estimates = slices.Delete(l.estimates, 0, 1)
	}
	l.estimates = append(l.estimates, s)
	l.residuals.push(z)
}
