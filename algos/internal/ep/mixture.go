package ep

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/internal/base/normal"
)

// A Mixture is a prior of a few Gaussians. Their variances are those of one real value.
type Mixture struct {
	// Components starts with the spike at zero, if there is one.
	Components []denoisers.Component
	// NonNegative folds each Gaussian, whose mean must be zero, onto the positive side.
	NonNegative bool

	refit func(*table) // moves the components towards those that explain the table's r best
	table table        // kept for its memory
}

func (p *Mixture) infer(_ context.Context, it *Iteration, parts int) error {
	t := p.tabulate(&p.table, it.R, it.V, parts)
	p.refit(t)
	it.Evidence += t.moments(it.Mean, it.Variance)
	it.Mixture = &Mixture{Components: slices.Clone(p.Components), NonNegative: p.NonNegative}
	return nil
}

// Posterior returns what is known of x from r = x + N(0, v), where an entry has so
// many parts. Its Evidence is the log likelihood of r.
func (p *Mixture) Posterior(r, v []float64, parts int) *Posterior {
	const piece = 4096 // keeps the table small
	post, t := newPosterior(len(r)), new(table)
	for from := 0; from < len(r); from += piece {
		to := min(from+piece, len(r))
		p.tabulate(t, r[from:to], v[from:to], parts)
		post.Evidence += t.moments(post.Mean[from:to], post.Variance[from:to])
		t.signs(post.Positive[from:to], post.Negative[from:to])
	}
	post.Mixture = p
	return post
}

// A table has the likelihood of each entry of r = x + N(0, v) under each component of a prior.
type table struct {
	prior *Mixture
	r, v  []float64
	parts int
	// Each row has been divided by a factor that keeps it in range. The offset is the sum of their logs.
	likelihoods []float64
	offset      float64
}

// tabulate fills t, and returns it.
func (p *Mixture) tabulate(t *table, r, v []float64, parts int) *table {
	count := len(p.Components)
	*t = table{p, r, v, parts, slices.Grow(t.likelihoods[:0], count*len(r)/parts)[:count*len(r)/parts], 0}
	for i := 0; i < len(r); i += parts {
		row, top := t.likelihoods[i/parts*count:][:count], math.Inf(-1)
		for j, c := range p.Components {
			distance := square(r[i] - c.Mean)
			if parts == 2 {
				distance += square(r[i+1])
			}
			row[j] = -distance / (2 * (c.Variance + v[i]))
			if p.NonNegative && c.Variance > 0 {
				mean, variance := given(c, r[i], v[i])
				row[j] += math.Ln2 + normal.LogCDF(mean/math.Sqrt(variance))
			}
			if row[j] > top {
				top = row[j]
			}
		}
		for j, c := range p.Components {
			spread := c.Variance + v[i]
			if parts == 1 {
				spread = math.Sqrt(spread)
			}
			if exponent := row[j] - top; exponent > -250 {
				row[j] = math.Exp(exponent) / spread
			} else {
				row[j] = 0 // subnormal numbers are slow
			}
		}
		t.offset += top
	}
	return t
}

// given returns the mean and variance of a value from the Gaussian c, given r = x + N(0, v).
func given(c denoisers.Component, r, v float64) (mean, variance float64) {
	gain := c.Variance / (c.Variance + v)
	return c.Mean + gain*(r-c.Mean), gain * v
}

// shares sets dst to the probability that an entry is from each component, and returns its likelihood.
func (t *table) shares(dst []float64, entry int) (total float64) {
	for j, likelihood := range t.likelihoods[entry*len(dst):][:len(dst)] {
		dst[j] = t.prior.Components[j].Weight * likelihood
		total += dst[j]
	}
	floats.Scale(1/total, dst)
	return total
}

// moments sets the posterior means and variances, and returns the log likelihood of r.
func (t *table) moments(mean, variance []float64) float64 {
	components := t.prior.Components
	shares, means, logLikelihood := make([]float64, len(components)), make([]float64, len(components)), t.offset
	for entry := range len(t.r) / t.parts {
		logLikelihood += math.Log(t.shares(shares, entry))
		spread := 0.0
		for i := entry * t.parts; i < (entry+1)*t.parts; i++ {
			for j, c := range components {
				m, s := given(c, t.r[i], t.v[i])
				if t.prior.NonNegative && s > 0 {
					_, shifted, narrowed := normal.PositivePart(m / math.Sqrt(s))
					m, s = shifted*math.Sqrt(s), narrowed*s
				}
				means[j] = m
				spread += shares[j] * s
			}
			mean[i] = floats.Dot(shares, means)
			for j, m := range means {
				spread += shares[j] * square(m-mean[i])
			}
		}
		fill(variance[entry*t.parts:][:t.parts], spread/float64(t.parts))
	}
	return logLikelihood
}

// signs adds the probabilities of the two signs to its arguments. The spike has neither.
func (t *table) signs(positive, negative []float64) {
	shares := make([]float64, len(t.prior.Components))
	for i, r := range t.r {
		t.shares(shares, i/t.parts)
		for j, c := range t.prior.Components {
			mean, variance := given(c, r, t.v[i])
			switch z := mean / math.Sqrt(variance); {
			case mean == 0 && variance == 0:
			case t.parts == 2 || t.prior.NonNegative:
				positive[i] += shares[j]
			default:
				rarer := normal.CDF(-math.Abs(z))
				up, down := 1-rarer, rarer
				if z < 0 {
					up, down = down, up
				}
				positive[i], negative[i] = positive[i]+shares[j]*up, negative[i]+shares[j]*down
			}
		}
	}
}
