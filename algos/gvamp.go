package algos

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/linop"
)

// throughChannel is generalized VAMP. It turns a channel's y into ỹ = Ax + white
// noise of variance ṽ, which it puts in the state's y and v_w for the loop to work
// on. It does for u = Ax what the denoiser does for x: it knows u to be p, give or
// take a variance v_p, and ỹ is the part of u's posterior mean that p did not tell.
type throughChannel struct {
	*guarded
	channel    *Channel
	memoryless bool
	power      float64 // of x
	trueVW     float64

	p       []float64
	vp      float64
	targets archive   // ỹ_τ, in step with the estimates
	scaled  []float64 // the estimate at x's assumed power, if the channel loses its scale
}

func newThroughChannel(g *guarded, memoryless bool) *throughChannel {
	channel := g.problem.Channel
	c := &throughChannel{guarded: g, channel: channel, memoryless: memoryless, power: channel.Power, trueVW: g.vw, p: make([]float64, g.m)}
	if channel.LosesScale() {
		c.power, c.scaled = cmp.Or(c.power, 1), make([]float64, c.n)
	} else if c.power == 0 {
		total := c.fitVariance()
		c.power = c.delta() * max(total-c.trueVW, leastFirstVQ*max(total, c.trueVW))
	}
	c.vp = c.power / c.delta()
	c.trueVW = cmp.Or(c.trueVW, guessedNoise*c.vp)
	return c
}

// fitVariance returns the likeliest variance of Ax + w, as a Gaussian of mean
// zero, by expectation-maximization.
func (c *throughChannel) fitVariance() float64 {
	const rounds = 100 // enough unless nearly all values are in the outer cells
	y, edges := c.problem.Y, c.channel.edges
	counts, known := make([]float64, len(edges)-1), 0.0
	for _, value := range y {
		if cell := c.channel.cell(value); cell == unclipped {
			known += value * value
		} else {
			counts[cell]++
		}
	}
	variance := max(meanDot(y, y, len(y)), c.trueVW)
	if variance == 0 {
		return 1
	}
	for range rounds {
		sum, sigma := known, math.Sqrt(variance)
		for k, count := range counts {
			if count > 0 {
				mean, spread := truncatedMoments(edges[k]/sigma, edges[k+1]/sigma)
				sum += count * variance * (mean*mean + spread)
			}
		}
		variance = sum / float64(len(y))
	}
	return variance
}

// updateY sets the state's y to the next ỹ, and its noise to ṽ.
func (c *throughChannel) updateY() {
	target := c.targets.blank(c.m)
	k, meanSquare := c.channel.innovation(target, c.problem.Y, c.p, c.vp, c.trueVW)
	k = min(max(k, leastAlpha), mostAlpha)
	blend(target, 1/(1-k), target, 1, c.p)
	c.targets.push(target)
	if c.memoryless {
		c.targets.keep(1)
	}
	c.y, c.vw = target, c.vp*k/(1-k)
	if c.problem.LearnNoise {
		gain := c.vp / (c.vp + c.trueVW)
		c.trueVW *= gain + (1-gain)*meanSquare // the posterior mean of w²
	}
}

// findVQ goes by the expected v_q alone, since ṽ is too rough to measure against.
func (c *throughChannel) findVQ(context.Context) (float64, error) {
	c.measureVQ() // for a linear step that reads Ψ
	vq := c.power
	if c.t > 0 {
		// No v_h is truly below v_w. But ṽ follows v_p down, so without this floor the
		// two would shrink each other for ever.
		vq = max(c.expectedVQ, leastAlpha*c.trueVW)
	}
	return vq, checkVariance(c.t, vq, VQNotPositive)
}

// findVH also forms the next p = (As + Gμ − Σγ_τ·ỹ_τ/δ)/(1 − C/δ), and its v_p.
func (c *throughChannel) findVH(solution Solution, total, distance float64) float64 {
	c.a.Apply(c.p, solution.AdjointMu)
	floats.Add(c.p, c.y)
	floats.Sub(c.p, c.Residual())
	weights := floats.ScaleTo(make([]float64, len(solution.Gamma)), -1/c.delta(), solution.Gamma)
	combine(c.p, 1/(1-total/c.delta()), c.p, weights, c.targets.latest(len(weights)))
	least := exactVP(c.rule, c.vw, c.vq)
	c.vp = max(meanSquareDistance(c.y, c.p)-c.vw, least)
	if len(solution.Fold) > 0 {
		c.targets.replace(solution.Fold)
	}

	vh := c.floorVH(c.measured.findVH(solution, total, distance), exactVH(c.rule, c.vw, c.vq))
	c.excess = max(c.excess, c.vp/least)
	return vh
}

// exactVP returns the v_p of an exact linear step, which no other step can beat.
func exactVP(rule linop.Spectrum, vw, vq float64) float64 {
	rho := vw / vq
	unexplained := rule.Trace(func(lambda float64) float64 { return rho / (rho + lambda) }) // δ − γ, without cancellation
	return vw * exactGamma(rule, rho) / unexplained
}

// report gives the true noise in place of ṽ, and the estimate at x's assumed power.
func (c *throughChannel) report(step Step) Step {
	step.NoiseVariance = c.trueVW
	if energy := floats.Dot(step.Estimate, step.Estimate); c.scaled != nil && energy > 0 {
		step.Estimate = floats.ScaleTo(c.scaled, math.Sqrt(c.power*float64(c.n)/energy), step.Estimate)
	}
	return step
}
