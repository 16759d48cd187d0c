package denoisers

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/internal/base/normal"
	"github.com/warmstart/warmstart/linop"
)

// Observation describes a denoiser's input, r = Gain·(x + h), where h is white Gaussian noise.
type Observation struct {
	// Variance is that of h.
	Variance float64
	// Gain scales the whole input, as a channel that loses x's scale does. Zero means 1.
	Gain float64
	// Stated is the variance that the denoiser is told. Zero means Variance.
	Stated float64
}

// Averages are the means, over x and h, of what a denoiser g makes of an [Observation].
type Averages struct {
	// MSE is the mean of (g − x)².
	MSE float64
	// Divergence is the mean of ∂g/∂r.
	Divergence float64
	// Bias is the mean of (g − x)·x.
	Bias float64
	// Uncorrelated is the mean square of the part of g − x that is uncorrelated with h.
	Uncorrelated float64
}

// learner is a denoiser that fits a prior to its input, and then treats each entry alike.
type learner interface {
	Denoiser
	// fitted returns the denoiser of the prior that the last call used.
	fitted() Denoiser
	field() linop.Field
}

// Average integrates what d does to an observation of x. The denoiser must be
// [Separable], or one of [LearnedSparse], [LearnedNonNegative] and [Mixture]. These
// three first fit their prior to evenly spaced quantiles of r.
func (x Distribution) Average(ctx context.Context, d Denoiser, o Observation) (Averages, error) {
	o.Gain, o.Stated = cmp.Or(o.Gain, 1), cmp.Or(o.Stated, o.Variance)
	if err := cmp.Or(x.check(d), checkCall(0, nil, nil, o.Variance)); err != nil {
		return Averages{}, err
	}
	rule := x.newRule(o.Variance)
	floats.Scale(o.Gain, rule.r)
	if l, learns := d.(learner); learns {
		quantiles := rule.quantiles()
		if err := l.Denoise(ctx, make([]float64, len(quantiles)), quantiles, o.Stated); err != nil {
			return Averages{}, err
		}
		d = l.fitted()
	}
	e := make([]float64, len(rule.r))
	if err := d.Denoise(ctx, e, rule.r, o.Stated); err != nil {
		return Averages{}, err
	}
	floats.Sub(e, rule.x)

	// Given r, x and h differ from their means by opposite amounts, whose variance is rule.variance.
	slope := (rule.mean(e, rule.h) + rule.variance) / o.Variance // by Stein's lemma
	a := Averages{MSE: rule.mean(e, e) + rule.variance, Divergence: slope / o.Gain, Bias: rule.mean(e, rule.x) - rule.variance}
	floats.AddScaled(e, -slope, rule.h)
	a.Uncorrelated = rule.mean(e, e) + (1-slope)*(1-slope)*rule.variance
	return a, nil
}

func (x Distribution) check(d Denoiser) error {
	var field linop.Field
	switch d := d.(type) {
	case Separable:
		field = d.Field()
	case learner:
		field = d.field()
	default:
		return errorf("this denoiser is not known to treat each entry on its own, so its error is no integral over one entry; use a prior or a soft threshold, without a basis")
	}
	if x.terms == nil {
		return errorf("the distribution is empty; take one from a Prior")
	}
	if field == linop.Complex && x.field == linop.Real {
		return errorf("the denoiser takes complex entries, but those of x are real")
	}
	return nil
}

// rule is a quadrature rule for r = x + h. Each node belongs to one term of x's distribution.
type rule struct {
	parts    int
	weights  []float64 // one for each node
	r        []float64 // the nodes
	x, h     []float64 // the means of x and h, given r and the term
	variance float64   // of x, given r and the term, averaged over the nodes
}

const (
	// usualNodes is the size of a term's rule along a line or a radius.
	usualNodes = 1024
	// Around a complex symbol the error also depends on the angle, which takes more
	// nodes. The symbols share pointNodes, and each gets at least leastNodes.
	pointNodes, leastNodes = 1 << 15, 256
	// reach is how many standard deviations a rule covers. The mass beyond is under 1e-21.
	reach = 10
)

func (x Distribution) newRule(v float64) *rule {
	q := &rule{parts: x.field.Parts()}
	for _, t := range x.terms {
		nodes := usualNodes
		if t.point != nil && x.field == linop.Complex {
			nodes = max(pointNodes/len(x.terms), leastNodes)
		}
		q.add(t, v, nodes)
	}
	return q
}

// add appends the nodes of one term. A denoiser changes over distances of √v, which
// may be tiny beside the term's width. So the offsets from the term's centre are a
// sinh of evenly spaced values: dense near the centre, and sparse in the tails. In
// the complex plane they are radii, and the angle turns as in a sunflower.
func (q *rule) add(t term, v float64, nodes int) {
	const goldenAngle = math.Pi * (3 - 2.2360679774997896) // π(3 − √5)
	total, scale := t.variance+v, 3*math.Sqrt(v)
	gain, end := t.variance/total, math.Asinh(reach*math.Sqrt(total)/scale)
	start := -end
	if q.parts == 2 {
		start = 0
	}
	first, varianceSum, values := len(q.weights), 0.0, nodes*q.parts
	q.weights, q.r, q.x, q.h = slices.Grow(q.weights, nodes), slices.Grow(q.r, values), slices.Grow(q.x, values), slices.Grow(q.h, values)
	for k := range nodes {
		u := scale * math.Sinh(start+(end-start)*(float64(k)+0.5)/float64(nodes))
		weight, offset := math.Sqrt(scale*scale+u*u)*math.Exp(-u*u/(2*total)), [2]float64{u}
		if q.parts == 2 {
			sin, cos := math.Sincos(goldenAngle * float64(first+k))
			weight, offset = weight*u, [2]float64{u * cos, u * sin}
		}
		variance := gain * v
		for j, u := range offset[:q.parts] {
			r, x, h := u, gain*u, v/total*u
			if t.point != nil {
				r, x = t.point[j]+u, t.point[j]
			} else if t.positive {
				tau := math.Sqrt(variance)
				hazard, mean, spread := normal.PositivePart(x / tau)
				weight *= math.Erfc(-x / tau / math.Sqrt2)
				x, h, variance = tau*mean, h-tau*hazard, variance*spread
			}
			q.r, q.x, q.h = append(q.r, r), append(q.x, x), append(q.h, h)
		}
		q.weights, varianceSum = append(q.weights, weight), varianceSum+weight*variance
	}
	norm := t.weight / floats.Sum(q.weights[first:])
	floats.Scale(norm, q.weights[first:])
	q.variance += norm * varianceSum
}

// mean returns that of the product of two functions, which are given at the nodes.
func (q *rule) mean(a, b []float64) float64 {
	sum := 0.0
	for i := range a {
		sum += q.weights[i/q.parts] * a[i] * b[i]
	}
	return sum / float64(q.parts)
}

// quantiles returns equally likely values of r.
func (q *rule) quantiles() (r []float64) {
	const entries = 1 << 16
	for _, k := range apportion(entries, q.weights) {
		r = append(r, q.r[k*q.parts:][:q.parts]...)
	}
	return r
}
