package algos

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/denoisers"
)

// loopRun is a Loop at work.
type loopRun struct {
	*State
	Loop
	linear LinearStep
	stage  *denoising
	noise  *noiseLearner // nil when v_w is given
	output *channelStage // nil when y is Ax + w
	guard  *guard        // nil when the variances are taken as measured

	estimates archive     // s_τ
	shares    []float64   // of x in each of them; nil, which means ones, until they are folded
	fold      [][]float64 // what the last linear step asked for
	unfolded  [][]float64 // the latest s_τ as they were, in step with the latest residuals
	spareZ    []float64
}

func (l Loop) start(ctx context.Context, p Problem, d denoisers.Denoiser) (stepper, error) {
	run := &loopRun{State: newState(p), Loop: l}
	var err error
	if run.stage, err = newDenoising(run.State, d, l.divergence()); err != nil {
		return nil, err
	}
	if run.linear, err = l.NewStep(ctx, run.State); err != nil {
		return nil, err
	}
	if run.stage.guarded = l.Guard != 0; run.stage.guarded {
		if run.guard, err = newGuard(ctx, run.State, l.Guard); err != nil {
			return nil, err
		}
		if _, exact := l.Divergence.(Exact); p.LearnNoise && !exact {
			run.guard.expectationError = roughExpectationError
		}
	}
	if p.Channel != nil {
		run.output = newChannelStage(run.State)
	} else if p.LearnNoise {
		run.noise, err = newNoiseLearner(ctx, run.State)
	}
	return func() (Step, error) { return run.iterate(ctx) }, err
}

func (l *loopRun) iterate(ctx context.Context) (Step, error) {
	if len(l.fold) > 0 {
		l.foldEstimates()
	}
	if l.output != nil {
		l.output.linearize()
	}
	if l.unfolded == nil {
		l.remember(make([]float64, l.n), slices.Clone(l.y))
	} else {
		l.advance()
	}
	if err := l.findVQ(ctx); err != nil {
		return Step{}, err
	}
	solution, err := l.linear.Solve(ctx, l.State)
	if err != nil {
		return Step{}, err
	}
	if err := solution.check(l.n, len(l.estimates.vectors), l.Memoryless); err != nil {
		return Step{}, err
	}
	l.fold = solution.Fold

	gamma := solution.Gamma
	c := floats.Sum(gamma)
	if l.shares != nil {
		c = floats.Dot(gamma, last(l.shares, len(gamma)))
	}
	combine(l.stage.r, 1/c, solution.AdjointMu, gamma, last(l.estimates.vectors, len(gamma))) // r = (Aᵀμ + Σγs)/C

	distance := meanSquareDistance(l.stage.r, l.estimates.newest())
	vh := distance - l.vq
	if !finite(vh) {
		return Step{}, &Breakdown{l.t, NotFinite}
	}
	l.stage.robustVH = distance - l.residuals.newest() // the measured v_q, whose error cancels in the polynomial
	if solution.HasVH {
		vh = solution.VH
	}
	if l.guard != nil {
		least := l.guard.leastVH(l.State)
		weighed := l.t > 0 && l.output == nil // v_q is then a mean of the measured and the expected one
		if weighed && !solution.HasVH && least < smallVH*l.vq && l.guard.contradicted(l.State, l.residuals.newest(), l.stage.expectedVQ()) {
			vh = l.stage.robustVH
		}
		vh = max(vh, least)
		l.excess = vh / least
		l.stage.vqError = l.guard.standardError(l.State, l.vq)
	}
	if l.output != nil {
		l.excess = max(l.excess, l.output.update(solution, c, l.guard))
	}
	step, err := l.stage.run(ctx, vh)
	step.VQ, step.GammaSum = l.vq, c
	if l.output != nil {
		l.output.report(&step)
	}
	return step, err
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

// findVQ sets v_q, and v_w if it is being learned, from the newest residual.
func (l *loopRun) findVQ(ctx context.Context) error {
	var err error
	if l.noise != nil && l.guard != nil {
		err = l.noise.fit(ctx, l.guard, l.stage.expectedVQ())
	} else if l.noise != nil {
		err = l.noise.update(ctx)
	}
	if err != nil {
		return err
	}
	l.residuals.offset = l.delta() * l.vw
	switch l.vq = l.residuals.newest(); {
	case l.guard == nil:
	case l.output != nil && l.t == 0:
		l.vq = l.output.power
	case l.output != nil:
		// ṽ is too rough to measure v_q against. No v_h is truly below v_w, but ṽ
		// follows v_p down, so without that floor the two would shrink each other for ever.
		l.vq = max(l.stage.expectedVQ(), leastAlpha*l.output.vw)
	case l.t == 0:
		l.vq = l.guard.firstVQ(l.State, l.vq)
	default:
		l.vq = l.guard.vq(l.State, l.vq, l.stage.expectedVQ())
	}
	return checkVariance(l.t, l.vq, VQNotPositive)
}

// advance forms the next s and z from the last denoising. It is put off until
// the next iteration begins, so that the final one does not pay for it.
func (l *loopRun) advance() {
	l.t++
	s, z := l.estimates.blank(l.n), l.spareZ
	if l.spareZ = nil; z == nil {
		z = make([]float64, l.m)
	}
	stage := l.stage
	stage.extrinsic(s, stage.g, stage.r)
	if stage.zg != nil {
		stage.extrinsic(z, stage.zg, stage.zr)
	} else {
		l.residualOf(z, s)
	}
	zeta := newDamper(&l.residuals, z, l.Damping)
	if l.guard != nil && zeta != nil && zeta.gain(&l.residuals, z) < l.guard.standardError(l.State, stage.expectedVQ()) {
		zeta = nil // it would only fit the noise
	}
	zeta.apply(s, l.unfolded)
	zeta.apply(z, l.residuals.vectors)
	l.remember(s, z)
}

func (l *loopRun) foldEstimates() {
	if l.Damping > 1 {
		for k, s := range l.unfolded {
			l.unfolded[k] = slices.Clone(s)
		}
	}
	if l.shares == nil {
		l.shares = slices.Repeat([]float64{1}, len(l.estimates.vectors))
	}
	shares := make([]float64, len(l.fold))
	for k, weights := range l.fold {
		shares[k] = floats.Dot(weights, l.shares)
	}
	l.shares = shares
	l.estimates.fold(l.fold)
	if l.output != nil {
		l.output.targets.fold(l.fold)
	}
}

func (l *loopRun) remember(s, z []float64) {
	l.estimates.push(s)
	l.unfolded = append(l.unfolded, s)
	l.unfolded = slices.Delete(l.unfolded, 0, max(len(l.unfolded)-l.recent(), 0))
	if l.shares != nil {
		l.shares = append(l.shares, 1)
	}
	if l.Memoryless {
		l.estimates.keep(l.recent())
		if l.output != nil {
			l.output.targets.keep(1)
		}
	}
	for (l.Memoryless || l.shares != nil) && l.residuals.len() >= l.recent() {
		l.spareZ = l.residuals.dropOldest()
	}
	l.residuals.push(z)
}
