package recovery

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
)

const (
	// Squared errors have heavier tails than a Gaussian likelihood assumes, so each
	// row set aside counts as only this much of one. From 0.1 to 0.5 it matters little.
	rowWorth = 0.25
	// Under leastWeight, relative to the best's, a method is dropped. From sureWeight,
	// message passing that has passed its test is taken alone: where noise hides the
	// difference, it may be ten decibels ahead.
	leastWeight, sureWeight = 0.1, 0.5
)

// loss scores errors in the rows set aside, as the mean of each fold's log mean
// square. So one fold that lacks a vital row does not decide.
func (t *task) loss(errors []float64) float64 {
	const leastRows = 5 // a mean of fewer squares is too often near zero
	folds, sum, all := t.system.folds, 0.0, float64(len(errors))
	if len(errors) == 0 {
		return 0
	}
	if len(folds[0].aside) < leastRows || t.Channel != nil {
		return logMeanSquare(errors)
	}
	for _, fold := range folds {
		rows := min(len(fold.aside), len(errors))
		if rows > 0 {
			sum, errors = sum+logMeanSquare(errors[:rows])*float64(rows)/all, errors[rows:]
		}
	}
	return sum
}

// weightOf returns the likelihood of so many rows under a loss that is higher by excess, over that under the least.
func weightOf(excess float64, rows int) float64 {
	return math.Exp(-rowWorth * float64(rows) / 2 * excess)
}

// logMeanSquare is finite even for errors that are zero, or not finite.
func logMeanSquare(errors []float64) float64 {
	mean := meanSquare(errors)
	if !(mean < math.MaxFloat64) {
		mean = math.MaxFloat64
	}
	return math.Log(max(mean, math.SmallestNonzeroFloat64))
}

// best returns the candidate that predicts best or, where the rows cannot tell
// several apart, their weighted mean. Its error is no more than the mean of theirs.
// It returns nil if none has an estimate.
func (t *task) best() *candidate {
	able := slices.DeleteFunc(slices.Clone(t.candidates), func(c *candidate) bool { return c.outcome != nil && c.outcome.x == nil })
	if len(able) == 0 {
		return nil
	}
	slices.SortStableFunc(able, func(a, b *candidate) int { return cmp.Compare(t.loss(a.errors), t.loss(b.errors)) })
	least := t.loss(able[0].errors)
	weights := make([]float64, len(able))
	for k, c := range able {
		if weights[k] = weightOf(t.loss(c.errors)-least, len(c.errors)); weights[k] >= sureWeight && c.isSure() {
			return t.allowForTail(c, able)
		}
	}
	t.hedge(able, weights)
	var members []*candidate
	kept := weights[:0]
	for k, c := range able {
		if weights[k] >= leastWeight && (k == 0 || !c.blindSpots()) {
			members, kept = append(members, c), append(kept, weights[k])
		}
	}
	if first := members[0]; (first.ridge || first.lurches()) && first.blindSpots() && len(members) > 1 {
		members, kept = members[1:], kept[1:]
	}
	return meanOf(members, kept)
}

// meanOf returns the weighted mean of some candidates.
func meanOf(members []*candidate, weights []float64) *candidate {
	if len(members) == 1 {
		return members[0]
	}
	floats.Scale(1/floats.Sum(weights), weights)
	mean := &candidate{problem: members[0].problem, errors: make([]float64, len(members[0].errors)), members: members, weights: weights}
	var names []string
	for k, c := range members {
		names = append(names, c.title())
		floats.AddScaled(mean.errors, weights[k], c.errors)
	}
	mean.name, mean.finish = "a mean of "+strings.Join(names, " and "), mean.average
	return mean
}

// closeLasso returns the place of the best lasso among the ranked, if it predicts nearly as well as c, and else −1.
func (t *task) closeLasso(c *candidate, ranked []*candidate) int {
	const farBehind = math.Ln2
	k := slices.IndexFunc(ranked, func(c *candidate) bool { return c.refit == nil })
	if !t.isPlainVector() || k < 0 || t.loss(ranked[k].errors) >= t.loss(c.errors)+farBehind {
		return -1
	}
	return k
}

// allowForTail takes the mean with the lasso where x may have many small entries. A learned
// prior puts those at zero, and may be several decibels behind while it predicts as well.
func (t *task) allowForTail(passing *candidate, ranked []*candidate) *candidate {
	const muchHidden = 0.01 // an error under which a tail could lie unseen, if few entries stand out
	o := passing.outcome
	if lasso := t.closeLasso(passing, ranked); lasso >= 0 && (o.tail || o.freedom < leastFreedom && o.last.NMSE > muchHidden) {
		return meanOf([]*candidate{passing, ranked[lasso]}, []float64{1, 1})
	}
	return passing
}

// hedge raises the weight of a cautious method where the best predictions, which
// come first, say little about the error in x.
func (t *task) hedge(ranked []*candidate, weights []float64) {
	const (
		// Message passing that has failed its test may have chosen among like columns, and
		// wrongly. The lasso shares between them.
		lassoWeight = 1.5
		// Predictions that miss this share are no reason to drop what ridge finds in the rows themselves.
		useless = 0.5
	)
	if !t.isPlainVector() {
		return
	}
	best := ranked[0]
	if lasso := t.closeLasso(best, ranked); lasso > 0 && best.contradicted() {
		weights[lasso] = lassoWeight
	}
	ridge := slices.IndexFunc(ranked, func(c *candidate) bool { return c.ridge && !c.blindSpots() })
	if ridge > 0 && t.heldOutNMSE(best) > useless {
		weights[ridge] = 1
	}
}

// blindSpots reports a method whose estimate may be wild where no row set aside
// would show it: message passing that never settled, lurches or met a structured A, or
// ridge regression that has blown up the weakest columns.
func (c *candidate) blindSpots() bool {
	if c.passing {
		return !c.outcome.settled || c.lurches() || c.structure != likeRandom
	}
	return c.ridge && c.problem.Equalized()
}

// lurches reports message passing that a tenth of the rows moves by many times its own figure for its error.
func (c *candidate) lurches() bool {
	const manyTimes = 5
	return c.passing && c.overFolds(foldFigures.move) > manyTimes
}

// average finishes the members. Its trace is that of the first, which predicts best.
func (c *candidate) average() (*outcome, error) {
	_, n := c.problem.Dims()
	x, figure := make([]float64, n), math.NaN()
	for k, member := range c.members {
		if err := member.complete(); err != nil {
			return nil, err
		}
		floats.AddScaled(x, c.weights[k], member.outcome.x)
		if own := member.outcome.last.NMSE; own > poor && !(own > figure) { // good news goes unchecked, but bad news is passed on
			figure = own
		}
	}
	o := c.problem.plainOutcome(x)
	o.last.NMSE = figure
	o.trace = c.problem.endingWith(c.members[0].outcome.trace, o.last)
	return o, nil
}
