package recovery

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/internal/condition"
	"github.com/warmstart/warmstart/linop"
)

// A job is what all the vectors y of one call have in common.
type job struct {
	Settings
	a        linop.Operator
	progress *progress

	// system is the form of A that is tried first. If its columns were equalized,
	// unequalized gives the other form: which is right depends on whether x's
	// entries are alike in A's units, or in what they add to y.
	system      *system
	mayEqualize bool
	unequalized func() (*system, error)
	// untamed keeps A's rows apart, as a channel needs.
	untamed func() (*system, error)
	// blind stays empty for an image, whose denoiser fills such gaps.
	blind blindColumns
}

// The rows to set aside, over all folds. An image's denoiser is too slow for as many as a vector gets.
const vectorRowsAside, imageRowsAside = 500, 150

func newJob(ctx context.Context, a linop.Operator, count int, s Settings) (*job, error) {
	if shared, ok := a.(*linop.Dense); ok {
		own := *shared // with the same entries, and workers of its own
		a = &own
	}
	j := &job{Settings: s, a: a, progress: &progress{tell: s.Progress, tasks: count}}
	j.Workers = max(j.Workers, 1)
	linop.SetWorkers(a, j.Workers)
	j.progress.report("examining A", 0)
	d, err := j.planeDenoiser(1, 1)
	if err != nil {
		return nil, err
	}
	j.mayEqualize = isScaleFree(d) && !ignoresDenoiser(j.Algorithm)
	if j.system, err = j.newSystem(ctx, j.mayEqualize, true); err != nil {
		return nil, err
	}
	if !j.isImage() {
		if j.blind, err = findBlindColumns(ctx, j.system.Operator()); err != nil {
			return nil, err
		}
	}
	j.unequalized = sync.OnceValues(func() (*system, error) { return j.newSystem(ctx, false, true) })
	j.untamed = sync.OnceValues(func() (*system, error) {
		if j.system.Pins() == 0 {
			return j.system, nil
		}
		return j.newSystem(ctx, j.mayEqualize, false)
	})
	return j, nil
}

func (j *job) newSystem(ctx context.Context, equalize, tame bool) (*system, error) {
	settings, aside := condition.Settings{Equalize: equalize}, vectorRowsAside
	if j.Intercept {
		settings.Intercepts = j.Y.Parts()
	}
	if j.isImage() {
		aside = imageRowsAside
	}
	c, err := condition.New(ctx, j.a, settings)
	switch {
	case errors.Is(err, condition.ErrZero) && j.Intercept:
		return nil, badInput("%w, once the intercept has taken the mean of each column", err)
	case errors.Is(err, condition.ErrZero):
		return nil, badInput("%w", err)
	case err == nil && tame:
		err = c.Tame(ctx, true)
	}
	if err != nil {
		return nil, fmt.Errorf("recovery: examining A: %w", err)
	}
	// A user who asks for another algorithm than VAMP does not want to wait for factors.
	const quicklyFactored = 1024
	budget := j.MaxBytes
	if j.system != nil && budget > 0 { // two more systems at most share what the first has left
		budget = max((budget-j.system.bytes)/2, 1)
	}
	s := newSystem(c, aside, budget)
	m, n := c.Dims()
	if _, vamp := j.Algorithm.(algos.VAMP); j.Algorithm != nil && !vamp && min(m, n) > quicklyFactored {
		known, _ := linop.KnownGram(c.Operator())
		s.factorable = known != nil
	}
	return s, nil
}

// probation is the number of vectors y on which message passing must pass its
// test in a batch. After that it is tested only where it is itself in doubt.
const probation = 3

// batch recovers each y. With an error it returns what it has.
func (j *job) batch(ctx context.Context, ys [][]float64) ([]Result, error) {
	results, passed := make([]Result, len(ys)), make([]bool, len(ys))
	if err := j.system.prepare(ctx, j.system.whole); err != nil { // while all the workers are free for it
		return results, err
	}
	together := 1
	switch j.a.(type) {
	case *linop.Dense, *linop.Sparse: // which are safe for concurrent use
		together = min(j.Workers, len(ys))
	}
	workers := j.Workers / together
	linop.SetWorkers(j.a, workers)

	run := func(from, to int, trusted bool) error {
		group, ctx := errgroup.WithContext(ctx)
		group.SetLimit(together)
		for k := from; k < to && ctx.Err() == nil; k++ {
			group.Go(func() (err error) {
				t := &task{job: j, index: k, measured: ys[k], workers: workers, trusted: trusted}
				results[k], err = t.run(ctx)
				passed[k] = t.passed
				return err
			})
		}
		return group.Wait()
	}
	first := min(probation, len(ys))
	if err := run(0, first, false); err != nil {
		return results, err
	}
	if err := run(first, len(ys), !slices.Contains(passed[:first], false)); err != nil {
		return results, err
	}
	return results, ctx.Err()
}
