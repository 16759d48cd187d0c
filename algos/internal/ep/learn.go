package ep

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// leastWeight lets a component come back.
const leastWeight = 1e-8

// refitWeights takes a round of expectation-maximization on the prior's weights.
func (t *table) refitWeights() {
	components := t.prior.Components
	weights, sums := make([]float64, len(components)), make([]float64, len(components))
	for j, c := range components {
		weights[j] = c.Weight
	}
	for row := range slices.Chunk(t.likelihoods, len(weights)) {
		floats.AddScaled(sums, 1/floats.Dot(weights, row), row)
	}
	for j, sum := range sums {
		components[j].Weight = max(weights[j]*sum/float64(len(t.r)/t.parts), leastWeight)
	}
}

// learning says which parameters of a spike and some Gaussians are free. Where the
// variances are not, each Gaussian is a point, blurred only by the error of its own mean.
type learning struct {
	x                         shape
	weights, means, variances bool
}

// refit takes three rounds that fit the distribution of r and take the noise off. With x
// as a hidden variable too, it would take hundreds for a Gaussian to narrow.
func (l learning) refit(t *table) {
	components := t.prior.Components
	count, energy := len(components), l.x.power*float64(len(t.r))
	shares := make([]float64, len(t.likelihoods))
	for range 3 {
		for entry := range len(t.r) / t.parts {
			t.shares(shares[entry*count:][:count], entry)
		}
		if l.weights {
			t.refitWeights()
		}
		for j := 1; j < count; j++ {
			c := &components[j]
			share := func(i int) float64 { return shares[i/t.parts*count+j] + 1e-100 } // an empty component gives no NaN
			var sum, total, precision float64
			for i, v := range t.v {
				u := share(i) / (c.Variance + v)
				sum, total, precision = sum+u*t.r[i], total+u, precision+share(i)/v
			}
			// A component that only unmeasured entries belong to could run away, so none may hold much more than all of x.
			if l.means {
				c.Mean = min(max(sum/total, -2*math.Sqrt(energy)), 2*math.Sqrt(energy))
			}
			width := 0.0
			if l.variances {
				sum, total = 0, 0
				for i, v := range t.v {
					u := share(i) / square(c.Variance+v)
					sum, total = sum+u*(square(t.r[i]-c.Mean)-v), total+u
				}
				width = min(max(sum/total, c.Variance/4), energy)
			}
			c.Variance = max(width, 1/(precision+1/l.x.power))
		}
		t.prior.tabulate(t, t.r, t.v, t.parts)
	}
}

// A student is Student's t of a scale s and ν degrees of freedom. It gives the
// Gaussian of variance s/u a weight in proportion to (u·exp(−u))^(ν/2).
type student struct {
	logScale, logFreedom float64
	stride               float64 // of the search, where it last ended
}

const (
	longestStride, shortestStride = 2, 0.02
	leastFreedom, mostFreedom     = 0.5, 16
)

// refit maximizes the likelihood by a compass search. Expectation-maximization would
// crawl, since most entries are hidden by the noise.
func (s *student) refit(t *table) {
	best := s.weigh(t)
	for s.stride = min(4*s.stride, longestStride); s.stride > shortestStride; {
		from := *s
		for _, move := range [][2]float64{{1, 0}, {-1, 0}, {0, 0.25}, {0, -0.25}, {1, 0.25}, {-1, -0.25}} {
			trial := from
			trial.logScale += from.stride * move[0]
			trial.logFreedom = min(max(from.logFreedom+from.stride*move[1], math.Log(leastFreedom)), math.Log(mostFreedom))
			if logLikelihood := trial.weigh(t); logLikelihood > best+1e-4 {
				*s, best = trial, logLikelihood
			}
		}
		if *s == from {
			s.stride /= 2
		}
	}
	s.weigh(t)
}

// weigh gives the table's prior the weights of s, and returns the log likelihood, less the table's offset.
func (s *student) weigh(t *table) (logLikelihood float64) {
	components := t.prior.Components
	weights := make([]float64, len(components))
	for j, c := range components {
		u := math.Exp(s.logScale) / c.Variance
		weights[j] = math.Exp(s.logFreedom) / 2 * (math.Log(u) - u)
	}
	total := floats.LogSumExp(weights)
	for j, w := range weights {
		weights[j] = max(math.Exp(w-total), 1e-12)
		components[j].Weight = weights[j]
	}
	product := 1.0 // spares most of the logarithms
	for row := range slices.Chunk(t.likelihoods, len(weights)) {
		if product *= floats.Dot(weights, row); product < 1e-100 || product > 1e100 {
			logLikelihood, product = logLikelihood+math.Log(product), 1
		}
	}
	return logLikelihood + math.Log(product)
}
