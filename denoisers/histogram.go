package denoisers

import (
	"math"
	"slices"
)

// A bin stands for count values by their mean and variance. Keeping the variance
// lets a fit resolve a cluster that is narrower than its bin.
type bin struct{ count, mean, variance float64 }

const (
	// binBits gives 2^binBits bins to each doubling of |r| + σ. A bin is then σ/64
	// wide near zero, and under 2% of |r| further out.
	binBits = 6
	// maxUnbinned is the most values that get a bin each. A histogram has about a
	// thousand, so it would save little.
	maxUnbinned = 2048
)

// histogram sorts r, which must be finite, into bins. It reuses the memory of bins.
func histogram(bins []bin, r []float64, sigma float64) []bin {
	bins = bins[:0]
	if len(r) <= maxUnbinned {
		for _, v := range r {
			bins = append(bins, bin{1, v, 0})
		}
		return bins
	}
	// The leading bits of a positive float grow as its logarithm does.
	level := func(v float64) int { return int(math.Float64bits(math.Abs(v)+sigma) >> (52 - binBits)) }
	lowest := level(0)
	for _, v := range r {
		i := 2*(level(v)-lowest) + int(math.Float64bits(v)>>63)
		if i >= len(bins) {
			bins = append(bins, make([]bin, i+1-len(bins))...)
		}
		// Welford's update. Until the end, variance holds a sum of squares.
		b := &bins[i]
		step := v - b.mean
		b.count++
		b.mean += step / b.count
		b.variance += step * (v - b.mean)
	}
	bins = slices.DeleteFunc(bins, func(b bin) bool { return b.count == 0 })
	for i := range bins {
		bins[i].variance /= bins[i].count
	}
	return bins
}
