package recovery

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/warmstart/warmstart/denoisers"
)

const (
	// testRows set aside tell a squared error to about a fifth.
	testRows = 50
	// poor is the NMSE from which an estimate is worth trying to beat, and a warning.
	poor = 0.1
	// With fewer rows than these, message passing is often a decibel or two behind
	// another method even when it passes its test, and trying them all takes little time.
	manyRowsOfVector, manyRowsOfImage = 400, 2000
)

// choose returns the method to finish with, and the reason for it.
func (t *task) choose(ctx context.Context) (*candidate, string, error) {
	if skip, err := t.rulesOutPassing(ctx); err != nil {
		return nil, "", err
	} else if skip {
		t.first.blurred = true
		return t.compare(ctx)
	}
	passing, err := t.first.tryPassing(ctx, t.Channel != nil)
	if err != nil {
		return nil, "", err
	}
	if t.trusted && passing.isSure() && passing.outcome.settled {
		return passing, "it passed its test on the first vectors y", nil
	}
	if err := passing.test(ctx, testRows); err != nil {
		return nil, "", err
	}
	switch {
	case t.Algorithm != nil && passing.outcome.x == nil:
		return nil, "", errNoEstimate(passing.outcome.breakdown)
	case t.Algorithm != nil:
		return passing, "it was asked for", nil
	}
	if enough, err := t.suffices(ctx, passing); enough || err != nil {
		return passing, passing.reason(), err
	}
	return t.compare(ctx)
}

// compare tries all methods, and returns the best.
func (t *task) compare(ctx context.Context) (*candidate, string, error) {
	if err := t.tryOthers(ctx); err != nil {
		return nil, "", err
	}
	// The others take clipped values for true ones. A constant predicts those well, and so can win.
	if i := slices.IndexFunc(t.candidates, func(c *candidate) bool { return c.unclipped && c.outcome.settled && c.hopeful }); i >= 0 && !t.candidates[0].isSure() {
		return t.candidates[i], "the rows that were not clipped are enough", nil
	}
	best := t.best()
	if best == nil {
		return nil, "", errNoEstimate(nil)
	}
	if c, reason := t.whereDetermined(best); c != nil {
		return c, reason, nil
	}
	return best, best.reason(), nil
}

func (c *candidate) reason() string {
	switch rows := len(c.errors); {
	case rows == 0:
		return "one measurement can test no method"
	case c.isSure() && c.problem.Channel == nil:
		return fmt.Sprintf("it predicts %d rows set aside as well as it expects to", rows)
	case c.members != nil:
		return fmt.Sprintf("they predict %d rows set aside nearly as well as one another", rows)
	default:
		return fmt.Sprintf("it predicts %d rows set aside best", rows)
	}
}

// rulesOutPassing reports an image under an A that is too structured. Message
// passing would take hundreds of slow denoisings there, and lose.
func (t *task) rulesOutPassing(ctx context.Context) (bool, error) {
	// A linear step is at about this ρ once an image's error is ten times the noise.
	const usualRho = 0.1
	if !t.isImage() || t.Algorithm != nil || t.Channel != nil || len(t.system.folds) == 0 {
		return false, nil
	}
	d, err := t.first.newDenoiser()
	if _, prior := d.(denoisers.Differentiable); prior || err != nil { // which is quick, and may have no other method
		return false, err
	}
	s, err := t.first.structure(ctx, usualRho)
	return s != likeRandom, err
}

// suffices reports whether message passing has done so well that no other method need be tried.
func (t *task) suffices(ctx context.Context, passing *candidate) (bool, error) {
	many := manyRowsOfVector
	if t.isImage() {
		many = manyRowsOfImage
	}
	if m, _ := t.system.Dims(); m < many || !passing.isSure() || t.Channel != nil || passing.outcome.tail && t.Denoiser == nil {
		return false, nil
	}
	if t.Denoiser != nil {
		return true, nil
	}
	// It can be as bad as it expects to be, by taking what it cannot fit for noise.
	ridge, err := t.first.tryRidge(ctx)
	if err == nil {
		err = ridge.test(ctx, testRows)
	}
	return err == nil && t.loss(passing.errors) < t.loss(ridge.errors) && !ridge.isExact() && !t.maySparse(), err
}

// tryOthers tests, on all folds, each method that the settings allow.
func (t *task) tryOthers(ctx context.Context) error {
	problems := []*problem{t.first}
	if t.system.Equalized() {
		s, err := t.unequalized()
		if err != nil {
			return err
		}
		problems = append(problems, newProblem(t, s))
	}
	for _, p := range problems {
		if err := p.tryBaselines(ctx); err != nil {
			return err
		}
	}
	if t.Channel != nil && t.system.Pins() > 0 && len(t.system.folds) > 0 {
		if err := t.tryAroundChannel(ctx); err != nil {
			return err
		}
	}
	if t.maySparse() {
		p := t.first.unpinned()
		p.asVector = true
		if _, err := p.tryPassing(ctx, false); err != nil {
			return err
		}
		if err := p.tryPath(ctx, "the lasso", p.lasso); err != nil {
			return err
		}
	}
	for _, c := range t.candidates {
		if err := c.test(ctx, math.MaxInt); err != nil {
			return err
		}
	}
	return nil
}

// tryBaselines adds the methods that assume nothing of A.
func (p *problem) tryBaselines(ctx context.Context) error {
	if p.Denoiser == nil && p.gaussian == nil {
		if _, err := p.tryRidge(ctx); err != nil {
			return err
		}
	}
	if !p.isImage() && p.Denoiser == nil {
		return p.tryPath(ctx, "the lasso", p.lasso)
	}
	d, err := p.newDenoiser()
	if err != nil {
		return err
	}
	if _, symbols := d.(denoisers.Alphabet); symbols {
		return nil // it would lock in its first decisions
	}
	return p.tryPath(ctx, "PnP-ADMM with "+nameOf(d), p.plugAndPlay)
}

// maySparse reports an image that is mostly black, such as a field of stars. A
// sparse prior may then suit it far better than BM3D, which smooths stars away.
func (t *task) maySparse() bool {
	const dark = 0.5 // a photograph's mean holds more of its energy than this
	if !t.isImage() || t.Denoiser != nil || t.guide != nil || t.Channel != nil {
		return false
	}
	return slices.ContainsFunc(t.candidates, func(c *candidate) bool {
		return c.outcome != nil && c.outcome.x != nil && meanSquare(t.first.pinned.Known) < dark*meanSquare(c.outcome.x)
	})
}
