package algos

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// channelStage turns a channel's y into ỹ = Ax + white noise of variance ṽ, on
// which the loop then works as it would on y. It does for u = Ax what the
// denoiser does for x: p is u plus white noise of variance v_p, and ỹ is the
// part of u's posterior mean that p did not already tell.
type channelStage struct {
	state   *State
	channel *Channel
	cells   []int32
	power   float64 // of x
	vw      float64 // the true noise; the state holds ṽ

	p       []float64
	vp      float64
	targets archive   // ỹ_τ, in step with the estimates
	scaled  []float64 // the estimate at x's assumed power, if the channel loses its scale
}

func newChannelStage(s *State) *channelStage {
	channel := s.problem.Channel
	c := &channelStage{state: s, channel: channel, cells: make([]int32, s.m), power: channel.Power, vw: s.vw, p: make([]float64, s.m)}
	for i, y := range s.problem.Y {
		c.cells[i] = int32(channel.cell(y))
	}
	switch {
	case c.power > 0:
	case channel.LosesScale():
		c.power = 1
	default:
		total := c.fitVariance()
		c.power = s.delta() * max(total-c.vw, leastFirstVQ*max(total, c.vw))
	}
	if channel.LosesScale() {
		c.scaled = make([]float64, s.n)
	}
	c.vp = c.power / s.delta()
	if c.vw == 0 {
		c.vw = guessedNoise * c.vp
	}
	return c
}

// fitVariance returns the likeliest variance of Ax + w, as a Gaussian of mean
// zero, by expectation-maximization.
func (c *channelStage) fitVariance() float64 {
	const rounds = 100 // enough unless nearly all values are in the outer cells
	y, edges := c.state.problem.Y, c.channel.edges
	counts, known := make([]float64, len(edges)-1), 0.0
	for i, cell := range c.cells {
		if cell == unclipped {
			known += y[i] * y[i]
		} else {
			counts[cell]++
		}
	}
	variance := max(meanDot(y, y, len(y)), c.vw)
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

// linearize sets the state's y to the next ỹ, and its noise to ṽ.
func (c *channelStage) linearize() {
	s, edges := c.state, c.channel.edges
	target := c.targets.blank(s.m)
	sigma, gain := math.Sqrt(c.vp+c.vw), c.vp/(c.vp+c.vw)
	var meanVariance, meanSquare float64 // of (u + w − p)/σ, given y
	for i, cell := range c.cells {
		mean, variance := (s.problem.Y[i]-c.p[i])/sigma, 0.0
		if cell != unclipped {
			mean, variance = truncatedMoments((edges[cell]-c.p[i])/sigma, (edges[cell+1]-c.p[i])/sigma)
		}
		target[i] = gain * sigma * mean // ū − p
		meanVariance += variance / float64(s.m)
		meanSquare += (mean*mean + variance) / float64(s.m)
	}
	k := min(max(1-gain+gain*meanVariance, leastAlpha), mostAlpha) // u's posterior variance over v_p
	blend(target, 1/(1-k), target, 1, c.p)
	c.targets.push(target)
	s.y, s.vw = target, c.vp*k/(1-k)
	if s.problem.LearnNoise {
		c.vw *= gain + (1-gain)*meanSquare // the posterior mean of w²
	}
}

// update forms the next p from a linear step whose weights sum to total, and
// returns v_p over the least that an exact step would give.
func (c *channelStage) update(solution Solution, total float64, g *guard) (excess float64) {
	s := c.state
	s.a.Apply(c.p, solution.AdjointMu)
	floats.Add(c.p, s.y)
	floats.Sub(c.p, s.Residual()) // now As + Gμ
	weights := floats.ScaleTo(make([]float64, len(solution.Gamma)), -1/s.delta(), solution.Gamma)
	combine(c.p, 1/(1-total/s.delta()), c.p, weights, last(c.targets.vectors, len(weights)))

	rho := s.Rho()
	unexplained := g.rule.Trace(func(lambda float64) float64 { return rho / (rho + lambda) }) // δ − γ, without cancellation
	least := s.vw * exactGamma(g.rule, rho) / unexplained
	c.vp = max(meanSquareDistance(s.y, c.p)-s.vw, least)
	return c.vp / least
}

// report corrects what the loop would say of a step.
func (c *channelStage) report(step *Step) {
	step.NoiseVariance = c.vw
	if energy := floats.Dot(step.Estimate, step.Estimate); c.scaled != nil && energy > 0 {
		step.Estimate = floats.ScaleTo(c.scaled, math.Sqrt(c.power*float64(len(c.scaled))/energy), step.Estimate)
	}
}
