package recovery

import (
	"context"
	"fmt"
	"math"
	"slices"
)

const (
	// testRows set aside tell a squared error to about a fifth.
	testRows = 50
	// poor is the NMSE from which an estimate is worth trying to beat, and a warning.
	poor = 0.1
)

// choose returns the method to finish with, and the reason for it.
func (t *task) choose(ctx context.Context) (*candidate, string, error) {
	passing, err := t.tryPassing(ctx, t.first, t.Channel != nil)
	if err != nil {
		return nil, "", err
	}
	sure := passing.outcome.x != nil && passing.outcome.last.NMSE < poor && t.Channel == nil
	if sure && t.trusted && passing.outcome.settled {
		return passing, "it passed its test on the first vectors y", nil
	}
	if err := passing.test(ctx, testRows); err != nil {
		return nil, "", err
	}
	switch {
	case t.Algorithm != nil && passing.outcome.x == nil:
		return nil, "", errNoEstimate(passing.outcome.breakdown)
	case t.Algorithm != nil:
		t.passed = !passing.contradicted()
		return passing, "it was asked for", nil
	}
	// Message passing can also be as bad as it expects, by taking what it cannot fit for noise.
	t.passed = sure && !passing.contradicted()
	if t.Denoiser == nil {
		ridge, err := t.first.tryRidge(ctx)
		if err == nil {
			err = ridge.test(ctx, testRows)
		}
		if err != nil {
			return nil, "", err
		}
		t.passed = t.passed && meanSquare(passing.errors) < meanSquare(ridge.errors)
	}
	if t.passed {
		return passing, fmt.Sprintf("it predicts %d rows set aside as well as it expects to", len(passing.errors)), nil
	}
	if err := t.tryOthers(ctx); err != nil {
		return nil, "", err
	}
	for _, c := range t.candidates {
		if c.refit == nil {
			continue
		}
		if err := c.test(ctx, math.MaxInt); err != nil {
			return nil, "", err
		}
	}
	return t.best()
}

// tryOthers tests the methods that the settings allow, on each form of A.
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
		var err error
		if t.Denoiser == nil && p != t.first {
			_, err = p.tryRidge(ctx)
		}
		switch {
		case err != nil:
		case t.isImage() || t.Denoiser != nil:
			err = p.tryPath(ctx, "PnP-ADMM with "+p.denoiserName(), p.plugAndPlay)
		default:
			err = p.tryPath(ctx, "the lasso", p.lasso)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (t *task) best() (*candidate, string, error) {
	able := slices.DeleteFunc(slices.Clone(t.candidates), func(c *candidate) bool { return c.outcome != nil && c.outcome.x == nil })
	if len(able) == 0 {
		return nil, "", errNoEstimate(t.candidates[0].outcome.breakdown)
	}
	best := able[len(able)-1]
	for _, c := range able {
		if meanSquare(c.errors) < meanSquare(best.errors) {
			best = c
		}
	}
	return best, fmt.Sprintf("it predicts %d rows set aside best", len(best.errors)), nil
}
