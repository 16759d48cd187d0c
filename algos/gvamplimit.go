package algos

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/linop"
)

// channelLimit is the state evolution of VAMP through a channel. Unless the denoiser
// is the true posterior mean, the variances that a run believes are not the true
// ones, and ỹ is not Ax plus noise but βAx plus noise. So it follows both the
// beliefs and the true second moments, which agree for the true prior.
type channelLimit struct {
	channel      *Channel
	rule         linop.Spectrum
	vw, delta    float64
	power        float64 // of x
	assumedPower float64

	vp     float64 // as the run believes it
	dd, du float64 // the means of d² and d·u, where u = Ax and d = p − u
}

func newChannelLimit(channel *Channel, m Model, power float64) *channelLimit {
	c := &channelLimit{channel: channel, rule: m.Spectrum, vw: m.NoiseVariance, delta: floats.Sum(m.Spectrum.Weights), power: power}
	if c.assumedPower = cmp.Or(channel.Power, power); channel.LosesScale() {
		c.assumedPower = cmp.Or(channel.Power, 1)
	}
	c.vp, c.dd, c.du = c.assumedPower/c.delta, power/c.delta, -power/c.delta // p = 0
	return c
}

// next is a linearLimit. It mirrors the methods of throughChannel.
func (c *channelLimit) next(_ context.Context, t int, last denoised) (denoisers.Observation, LimitStep, error) {
	vw, beta, noise := c.linearize()
	vq, alpha := c.assumedPower, last.Divergence
	if t > 0 {
		vq = max(last.Stated*alpha/(1-alpha), leastAlpha*c.vw)
	}
	// The error q = s − βx is a multiple of x, plus the uncorrelated part of g − x over 1 − α.
	multiple := (1-alpha*last.Gain)/(1-alpha) - beta
	qx := multiple*c.power + last.Bias/(1-alpha)
	qq := multiple*(qx+last.Bias/(1-alpha)) + last.vq()

	// Along an eigenvector of G, z = ỹ − As has the variance λ·qq + noise.
	rho := vw / vq
	gamma, unexplained := exactGamma(c.rule, rho), c.rule.Trace(func(lambda float64) float64 { return rho / (rho + lambda) })
	omega := c.rule.Trace(func(lambda float64) float64 { return lambda * (lambda*qq + noise) / ((rho + lambda) * (rho + lambda)) })
	vh := max(omega/(gamma*gamma)-qq, roundingOfVH*qq)

	// Along the same eigenvector p = ỹ − w·z, where the weight w has a mean of 1.
	var distance float64 // ‖ỹ − p‖²/M
	c.dd, c.du = 0, 0
	for k, lambda := range c.rule.Nodes {
		share, w := c.rule.Weights[k]/c.delta, rho/(rho+lambda)*c.delta/unexplained
		du := lambda * ((beta-1)*c.power + w*qx)
		c.du += share * du
		c.dd += share * ((beta-1)*du + lambda*w*((beta-1)*qx+w*qq) + (1-w)*(1-w)*noise)
		distance += share * w * w * (lambda*qq + noise)
	}
	c.vp = max(distance-vw, exactVP(c.rule, vw, vq))

	o := denoisers.Observation{Variance: vh / (beta * beta), Gain: beta, Stated: max(vh+qq-vq, exactVH(c.rule, vw, vq))}
	return o, LimitStep{VQ: vq, GammaSum: gamma}, nil
}

// linearize returns the ṽ that the run believes, and the truth: ỹ is β·u plus
// noise of the given variance.
func (c *channelLimit) linearize() (believed, beta, noise float64) {
	// With ξ and η standard normal, p = sp·ξ and u + w = slope·ξ + spread·η.
	uu := c.power / c.delta
	pp, slope, unknown := max(uu+2*c.du+c.dd, 0), 0.0, uu // unknown is u's variance, given p
	sp := math.Sqrt(pp)
	if pp > roundingOfVH*uu {
		slope, unknown = (uu+c.du)/sp, max(uu*c.dd-c.du*c.du, 0)/pp
	}
	spread := math.Sqrt(unknown + c.vw)
	outcomes := c.outcomes(sp, slope, spread)

	gain, unresolved := c.vp/(c.vp+c.vw), 0.0
	for _, o := range outcomes {
		unresolved += o.weight * o.believedVariance
	}
	explained := gain * max(1-unresolved, leastUnexplained) // 1 − k

	// Given ξ and η, u − p has the mean (slope − sp)·ξ + fromEta·η and the variance rest.
	fromEta, rest := unknown/spread, unknown*c.vw/(spread*spread)
	square, withU := rest, -rest // the means of (ỹ − u)² and (ỹ − u)·u
	for _, o := range outcomes {
		perEta := gain/explained*o.perEta - fromEta
		mean := gain/explained*o.offset - (slope-sp)*o.xi + perEta*o.eta
		square += o.weight * (mean*mean + perEta*perEta*o.etaVariance)
		withU += o.weight * (mean*(slope*o.xi+fromEta*o.eta) + perEta*fromEta*o.etaVariance)
	}
	k := c.vw/(c.vp+c.vw) + gain*unresolved
	return c.vp * k / explained, 1 + withU/uu, square - withU*withU/uu
}

// outcome is a value of ξ together with a cell of the channel.
type outcome struct {
	weight, xi       float64
	eta, etaVariance float64 // the true moments of η
	// The run believes u + w − p to have the mean offset + perEta·η, and a variance of
	// believedVariance·(v_p + v_w).
	offset, perEta, believedVariance float64
}

// outcomes returns a quadrature rule over ξ and the cells, whose weights sum to 1.
func (c *channelLimit) outcomes(sp, slope, spread float64) (outcomes []outcome) {
	const nodes, reach = 64, 8 // the nodes of one piece, and the standard deviations that are covered
	var u, w [nodes]float64
	quad.Legendre{}.FixedLocations(u[:], w[:], 0, 1)
	edges, sigma, total := c.channel.edges, math.Sqrt(c.vp+c.vw), 0.0
	for cell := range len(edges) - 1 {
		// A cell's probability changes only while ξ is near one of its two edges.
		low, high := edges[cell], edges[cell+1]
		cuts := []float64{-reach, reach}
		if slope != 0 {
			cuts = []float64{low - reach*spread, low + reach*spread, high - reach*spread, high + reach*spread}
			for k, cut := range cuts {
				cuts[k] = min(max(cut/slope, -reach), reach)
			}
			slices.Sort(cuts)
			cuts = slices.Compact(cuts)
		}
		for piece := range len(cuts) - 1 {
			width := cuts[piece+1] - cuts[piece]
			for k := range nodes {
				o := outcome{xi: cuts[piece] + width*u[k]}
				a, b := (low-slope*o.xi)/spread, (high-slope*o.xi)/spread
				o.weight = width * w[k] * math.Exp(-o.xi*o.xi/2) * (math.Erfc(a/math.Sqrt2) - math.Erfc(b/math.Sqrt2))
				if !(o.weight > 0) {
					continue
				}
				o.eta, o.etaVariance = truncatedMoments(a, b)
				if c.channel.clips && cell == 1 {
					o.offset, o.perEta = (slope-sp)*o.xi, spread
				} else {
					o.offset, o.believedVariance = truncatedMoments((low-sp*o.xi)/sigma, (high-sp*o.xi)/sigma)
					o.offset *= sigma
				}
				outcomes, total = append(outcomes, o), total+o.weight
			}
		}
	}
	for k := range outcomes {
		outcomes[k].weight /= total
	}
	return outcomes
}
