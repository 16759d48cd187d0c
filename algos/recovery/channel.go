package recovery

import (
	"context"
	"math"
	"slices"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/linop"
)

// ignoreChannel is for an A that defeats message passing through a channel, as one of
// zeros and ones does. It leaves out the rows that were clipped, and takes a quantizer's
// error for noise. What is left is a problem like any other.
func (p *problem) ignoreChannel(ctx context.Context) (*estimate, error) {
	sys, err := p.job.system()
	if err != nil {
		return nil, err
	}
	usable, how := p.unclipped(), " (on the rows not clipped)"
	clips := slices.Contains(usable, true)
	if !clips {
		usable, how = slices.Repeat([]bool{true}, len(usable)), " (without the channel)"
	}
	e, err := p.solveWithout(ctx, usable, nil)
	if e == nil {
		return nil, err
	}
	if clips && err == nil && !p.bearsOut(sys, usable, e) {
		e.nmse, e.atMost, e.posterior = math.NaN(), false, nil
		e.warn("clipped rows", 0, "the estimate from the rows that were not clipped does not explain why the others were, so too few may be left")
	}
	// Where most rows are clipped, a constant predicts them well, so a good fit to the others needs no contest.
	e.problem, e.method, e.conclusive, e.heldOut, e.noise = p, e.method+how, clips && e.nmse < poor*poor, math.NaN(), math.NaN()
	if !clips {
		e.warn("channel ignored", 0, "A is too far from a random matrix of like rows for the channel to help, so its error was taken for noise")
	}
	sum, rows := 0.0, 0
	for _, fold := range sys.folds {
		var part *estimate
		if err == nil {
			part, err = p.solveWithout(ctx, usable, fold.aside)
		}
		if err != nil {
			return e, err
		}
		sum, rows = sum+p.squaredErrors(sys, fold.aside, part.x), rows+len(fold.aside)
	}
	e.heldOut = sum / float64(rows)
	return e, err
}

// bearsOut reports whether the clipped rows, which an estimate has not seen, agree with it. A
// right estimate misses only those that lie within the noise of a limit.
func (p *problem) bearsOut(sys *system, usable []bool, e *estimate) bool {
	var clipped []int
	for i, ok := range usable {
		if !ok {
			clipped = append(clipped, i)
		}
	}
	return clipped == nil || !(p.squaredErrors(sys, clipped, e.x) > e.heldOut*float64(len(clipped))/4)
}

// through returns what a channel makes of some values. Even y must go through it before
// it is compared, since y may write a cell as another of its values.
func through(channel *algos.Channel, values []float64) []float64 {
	out := make([]float64, len(values))
	channel.Apply(out, values)
	return out
}

// unclipped says of each row whether the channel has passed it unchanged.
func (p *problem) unclipped() []bool {
	channel, limits := p.job.settings.Channel, []float64{math.Inf(-1), math.Inf(1)}
	channel.Apply(limits, limits)
	passed := make([]bool, len(p.measured))
	for i, y := range p.measured {
		nudged := []float64{math.Nextafter(y, math.Inf(1)), 0}
		channel.Apply(nudged[1:], nudged[:1])
		passed[i] = y > limits[0] && y < limits[1] && nudged[0] == nudged[1]
	}
	return passed
}

// solveWithout solves the problem with no channel, on the usable rows that are not set aside.
func (p *problem) solveWithout(ctx context.Context, usable []bool, aside []int) (*estimate, error) {
	var rows []int
	for i, ok := range usable {
		if _, isAside := slices.BinarySearch(aside, i); ok && !isAside {
			rows = append(rows, i)
		}
	}
	if rows == nil {
		return p.newEstimate("", p.level), nil
	}
	a, err := linop.Subset(p.job.given.Operator, rows)
	if err != nil {
		return nil, err
	}
	s, y := p.job.settings, pick(p.measured, rows, 1)
	s.Channel, s.NoiseVariance, s.SNR = nil, 0, 0
	if aside != nil {
		s.Score = nil
	}
	j, err := newJob(ctx, &counter{a, p.job.given.budget}, [][]float64{y}, s, p.job.progress)
	if err != nil {
		return nil, err
	}
	part := j.newProblem(y, p.index, p.workers)
	part.progress = p.progress
	return part.solveOnce(ctx)
}
