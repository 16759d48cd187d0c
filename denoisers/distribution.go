package denoisers

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/linop"
)

// Prior is the posterior mean of independent entries whose distribution is known:
// a [BernoulliGaussian], a [NonNegative] or an [Alphabet].
type Prior interface {
	Separable
	// Distribution returns the distribution of one entry, or an error if the prior is not valid.
	Distribution() (Distribution, error)
}

// Distribution is the probability distribution of one entry of x. Take it from a
// [Prior]; the zero value is not valid. Its powers and variances are per real value,
// and so per part of a complex entry. It is safe for concurrent use.
type Distribution struct {
	field linop.Field
	terms []term
}

// term is one part of a mixture: a point, or a Gaussian around zero.
type term struct {
	weight   float64
	point    []float64 // nil for zero
	variance float64
	positive bool // the Gaussian is cut off below zero
}

// Distribution implements [Prior].
func (d BernoulliGaussian) Distribution() (Distribution, error) {
	variance := cmp.Or(d.Variance, 1/d.Sparsity) / float64(d.Field().Parts())
	return Distribution{d.Field(), []term{{weight: d.Sparsity, variance: variance}, {weight: 1 - d.Sparsity}}}, d.check()
}

// Distribution implements [Prior].
func (d NonNegative) Distribution() (Distribution, error) {
	x, err := BernoulliGaussian{Sparsity: d.Sparsity, Variance: d.Variance}.Distribution()
	x.terms[0].positive = true
	return x, err
}

// Distribution implements [Prior].
func (a Alphabet) Distribution() (Distribution, error) {
	if err := a.check(); err != nil {
		return Distribution{}, err
	}
	x := Distribution{field: a.Field()}
	for point := range slices.Chunk(slices.Clone(a.Points), a.Field().Parts()) {
		x.terms = append(x.terms, term{weight: 1 / float64(a.symbols()), point: point})
	}
	return x, nil
}

// Power returns the mean square of x.
func (x Distribution) Power() float64 {
	power := 0.0
	for _, t := range x.terms {
		power += t.weight * (t.variance + floats.Dot(t.point, t.point)/float64(x.field.Parts()))
	}
	return power
}

// Sample draws the given number of entries. The zeros and each symbol get their
// exact share, to the nearest entry, and the order is random.
func (x Distribution) Sample(entries int, rng *rand.Rand) []float64 {
	parts := x.field.Parts()
	sample, weights := make([]float64, entries*parts), make([]float64, len(x.terms))
	for k, t := range x.terms {
		weights[k] = t.weight
	}
	places := rng.Perm(entries)
	for i, k := range apportion(entries, weights) {
		t, entry := x.terms[k], sample[places[i]*parts:][:parts]
		copy(entry, t.point)
		for j := range entry {
			if entry[j] += math.Sqrt(t.variance) * rng.NormFloat64(); t.positive {
				entry[j] = math.Abs(entry[j])
			}
		}
	}
	return sample
}

// apportion returns count indices, each as often as its weight says. The weights sum to 1.
func apportion(count int, weights []float64) []int {
	indices, ends := make([]int, count), floats.CumSum(make([]float64, len(weights)), weights)
	for i := range indices {
		indices[i], _ = slices.BinarySearch(ends, (float64(i)+0.5)/float64(count))
	}
	return indices
}
