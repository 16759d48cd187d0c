package ep

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// manyEntries show the shape of their distribution. With fewer, a narrow Gaussian fits some of them by chance.
const manyEntries = 50

// leastSquares returns the solution of Ax = y if A determines x and y may be free of
// noise, and else nil. No run gets there, since a learned noise stops at what y cannot rule out.
func (c *contest) leastSquares(ctx context.Context, a *Matrix) (*Posterior, error) {
	// A model without noise has a parameter fewer, so it may be this much less likely.
	const margin = 3
	y, n := a.measurements(c.y), len(a.norms)
	if a.rows < n || c.options.NoiseVariance > 0 || y.rest > y.spare*leastNoise*floats.Dot(c.y, c.y)/float64(a.rows) {
		return nil, nil
	}
	eigen, err := a.decompose(ctx)
	if err != nil || floats.Min(eigen.Spectrum().Nodes) <= 0 {
		return nil, err
	}
	x := make([]float64, n)
	eigen.Ridge(x, a.a, y.y, 0)
	if c.options.NonNegative && floats.Min(x) < -1e-6*floats.Max(x) {
		return nil, nil
	}

	// A square A leaves no row to show the noise, and the evidence must decide. Without noise
	// it is exact: the likelihood of the solution under the prior, over A's determinant.
	best, isSquare := c.best(), a.rows == n
	if isSquare {
		lambdas, power := eigen.Spectrum().Nodes, floats.Dot(x, x)/float64(n)
		score := -float64(n) * (math.Log(power) + 1) / 2
		// Under an orthogonal A the narrowest Gaussian could be all the noise, and where many entries are in it, it is.
		if floats.Max(lambdas) > 2*floats.Min(lambdas) || n < manyEntries {
			score = max(score, mixtureScore(x, shape{power: power, entries: n / a.parts}))
		}
		for _, lambda := range lambdas {
			score -= math.Log(lambda) / 2
		}
		if score < best.score-margin {
			return nil, nil
		}
	}

	// The error bars are those of the most noise that y allows.
	models := plausible(a.ridges(eigen, y, 0), margin)
	p := a.ridgePosterior(eigen, y, models[len(models)-1], c.options.Workers)
	if p == nil {
		return nil, nil
	}
	for i, v := range x {
		p.Mean[i], p.Variance[i] = v, p.Variance[i]+square(v-p.Mean[i])
	}
	p.setGaussianSigns(a.parts)
	p.Mixture, p.NoiseUnknown = nil, isSquare
	p.Prior = None
	return a.signal(p), nil
}

// mixtureScore returns the best score of a mixture that is fitted to an x without noise.
func mixtureScore(x []float64, of shape) (best float64) {
	parts, v := len(x)/of.entries, slices.Repeat([]float64{leastNoise * of.power}, len(x))
	score := func(name PriorName, prior *Mixture) float64 {
		t := prior.tabulate(new(table), x, v, parts)
		for range 10 {
			prior.refit(t)
		}
		return prior.Posterior(x, v, parts).Evidence - name.price(of.entries)
	}
	if best = score(Scales, of.scales()); parts == 1 && of.entries >= manyEntries {
		best = max(best, score(Levels, of.levels(x)))
	}
	return best
}
