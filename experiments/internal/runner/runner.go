// Package runner computes runs, several at a time, and stores them.
package runner

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/experiments/internal/list"
	"github.com/warmstart/warmstart/experiments/internal/machine"
	"github.com/warmstart/warmstart/experiments/internal/spec"
	"github.com/warmstart/warmstart/experiments/internal/store"
)

// Runner does runs. Their numbers do not depend on Jobs, Cores or their order.
type Runner struct {
	Store store.Store
	// Jobs is how many runs go at once. When there are more Cores than that,
	// or fewer runs, each run uses several.
	Jobs, Cores int
	// Progress is told of iterations and runs as they are finished, by several
	// goroutines. A run that breaks down reports its remaining iterations too.
	Progress func(iterations, runs int)
}

// Execute computes and stores the runs. A failure does not stop the others,
// except those that would fail the same way: the runs of the same series, or,
// if it runs programs of the user's, all that run the same ones. A program
// that cannot start ends the job before any run.
func (r Runner) Execute(ctx context.Context, runs []spec.Run) (err error) {
	host := catalog.Host{Programs: catalog.Programs{}, Workers: max(r.Cores/max(min(r.Jobs, len(runs)), 1), 1)}
	defer host.Programs.Close()
	for _, run := range runs {
		for _, part := range run.Parts() {
			if err := host.Programs.Start(ctx, part, r.Jobs); err != nil {
				return err
			}
		}
	}
	var (
		workers   errgroup.Group
		groups    = map[any]failureGroup{}
		order     []failureGroup
		sharing   = sharing{known: map[string]*algos.Shared{}}
		processor = machine.Processor() + "; " + machine.Kernels()
	)
	workers.SetLimit(r.Jobs)
	for _, run := range runs {
		g, ok := groups[groupOf(run)]
		if !ok {
			g.ctx, g.fail = context.WithCancelCause(ctx)
			defer g.fail(nil)
			groups[groupOf(run)], order = g, append(order, g)
		}
		t := &task{Run: run, host: host, shared: sharing.of(run), tick: func() { r.Progress(1, 0) }}
		workers.Go(func() error {
			if g.ctx.Err() == nil {
				if err := r.do(g.ctx, t, processor); err != nil {
					g.fail(fmt.Errorf("%s: %w", run, err))
				}
			}
			return ctx.Err()
		})
	}
	if err := workers.Wait(); err != nil {
		return err
	}
	for _, g := range order {
		err = errors.Join(err, context.Cause(g.ctx))
	}
	return err
}

func (r Runner) do(ctx context.Context, t *task, processor string) (err error) {
	defer func() {
		if fault := recover(); fault != nil { // perhaps in a method that the user has added
			err = fmt.Errorf("the program failed: %v", fault)
		}
	}()
	if err := t.compute(ctx); err != nil {
		return err
	}
	t.record.Processor = processor
	if err := r.Store.Put(t.Key, t.record, t.estimate); err != nil {
		return err
	}
	r.Progress(t.Iterations-t.record.Len(), 1)
	return nil
}

// sharing lets runs on one operator share its factors and its probed spectrum.
// A file's are kept for the whole job. A drawn operator's last only while
// consecutive runs use it, so that memory does not grow with a sweep.
type sharing struct {
	known map[string]*algos.Shared
	drawn string // the key of the last drawn operator
}

func (s *sharing) of(run spec.Run) *algos.Shared {
	key := run.OperatorKey(run.Realization)
	if s.known[key] == nil {
		s.known[key] = new(algos.Shared)
		if !run.Fit.Fixed {
			delete(s.known, s.drawn)
			s.drawn = key
		}
	}
	return s.known[key]
}

// failureGroup is the context of runs that would fail alike. The first failure ends it, as its cause.
type failureGroup struct {
	ctx  context.Context
	fail context.CancelCauseFunc
}

// groupOf returns what such runs have in common.
func groupOf(run spec.Run) any {
	if programs := strings.Join(list.Map(run.Parts(), catalog.ProgramOf), ""); programs != "" {
		return programs
	}
	return run.Series
}
