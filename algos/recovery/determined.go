package recovery

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// whereDetermined chooses where A determines x and y may be free of noise. Rows set aside
// cannot speak for a method there: without them a square A determines nothing. It
// returns nil if the best of their predictions stands.
func (t *task) whereDetermined(best *candidate) (c *candidate, reason string) {
	const muchBetter, noNoise = math.Ln2, "it fits y exactly, and y shows no noise"
	i := slices.IndexFunc(t.candidates, (*candidate).isExact)
	if i < 0 {
		return nil, ""
	}
	switch exact, first := t.candidates[i], t.candidates[0]; {
	case !t.isImage() && exact.smallEntriesAreWhite():
		return exact, noNoise
	case first.passing && first.rounds():
		first.determined = true
		return first, "A determines x, and most of x is within the noise of a few values"
	case t.loss(exact.errors) < t.loss(best.errors)+muchBetter, len(best.errors) <= 2*foldsOfRows && !best.isSure():
		return exact, noNoise
	}
	return nil, ""
}

// smallEntriesAreWhite reports that the small entries of the solution of a square system
// are x's own. If they were noise, they would lie along A's weakest singular vectors, and A would shrink them.
func (c *candidate) smallEntriesAreWhite() bool {
	const (
		// An entry is small up to three standard deviations of the bulk, which is so many medians.
		smallSize = 4.5
		// Where A would not shrink noise below this share, the two cannot be told apart.
		mostOfNoise = 0.6
	)
	p := c.problem
	m, n := p.Dims()
	if m != n {
		return false
	}
	small, sizes, left := slices.Clone(p.Unknown(c.outcome.x)), make([]float64, n), 0.0
	for j, v := range small {
		sizes[j] = math.Abs(v)
	}
	limit := smallSize * median(sizes)
	for j, v := range small {
		if math.Abs(v) > limit {
			small[j], left = 0, left+1/float64(n)
		}
	}
	// The gaps that the large entries leave are white.
	ofNoise := left + (1-left)/p.gaussian.spectrum.Trace(func(lambda float64) float64 { return 1 / lambda })
	p.Operator().Apply(sizes, small)
	return ofNoise < mostOfNoise && floats.Dot(sizes, sizes) > (1+ofNoise)/2*floats.Dot(small, small)
}

// rounds reports message passing that has put most entries of x on a few values, and
// that fails without all the rows. Where those determine x, the folds pose a far
// harder problem, and say nothing against it.
func (c *candidate) rounds() bool {
	const freeShare, farHarder = 0.5, 5
	o := c.outcome
	return o.x != nil && o.prior != nil && o.settled && !o.tail && o.last.NMSE < poor && o.last.Alpha < freeShare &&
		c.overFolds(foldFigures.excess) > farHarder
}

func (c *candidate) isExact() bool { return c.ridge && c.problem.gaussian.exact }
