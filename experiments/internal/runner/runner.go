// Package runner computes runs, several at a time, and stores them.
package runner

import (
	"context"
	"errors"
	"fmt"

	"golang.org/x/sync/errgroup"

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

// Missing returns the runs that the store lacks.
func Missing(s store.Store, runs []spec.Run) ([]spec.Run, error) {
	var missing []spec.Run
	for _, run := range runs {
		if _, err := s.Get(run.Key); errors.Is(err, store.ErrMissing) {
			missing = append(missing, run)
		} else if err != nil {
			return nil, err
		}
	}
	return missing, nil
}

// Execute computes and stores the runs. A failure does not stop the others,
// except those that would fail the same way: the runs of the same series, or,
// when a shared denoiser has failed, all that use it.
func (r Runner) Execute(ctx context.Context, runs []spec.Run) (err error) {
	supplies, err := openSupplies(ctx, runs)
	defer func() { err = errors.Join(err, supplies.close()) }()
	if err != nil {
		return err
	}
	var (
		group     errgroup.Group
		fates     = map[kinship]fate{}
		order     []fate
		processor = machine.Processor() + "; " + machine.Kernels()
		workers   = max(r.Cores/max(min(r.Jobs, len(runs)), 1), 1)
	)
	group.SetLimit(r.Jobs)
	for _, run := range runs {
		supply := supplies[run.Series]
		kin := kinship{series: run.Series}
		if supply.Close != nil {
			kin = kinship{supply: supply}
		}
		f, ok := fates[kin]
		if !ok {
			f.ctx, f.fail = context.WithCancelCause(ctx)
			defer f.fail(nil)
			fates[kin], order = f, append(order, f)
		}
		group.Go(func() error {
			if f.ctx.Err() == nil {
				if err := r.do(f.ctx, run, supply, workers, processor); err != nil {
					f.fail(fmt.Errorf("%s: %w", run, err))
				}
			}
			return ctx.Err()
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	for _, f := range order {
		err = errors.Join(err, context.Cause(f.ctx))
	}
	return err
}

func (r Runner) do(ctx context.Context, run spec.Run, supply *spec.Supply, workers int, processor string) (err error) {
	defer func() {
		if fault := recover(); fault != nil { // perhaps in a method that the user has added
			err = fmt.Errorf("the program failed: %v", fault)
		}
	}()
	d, err := supply.New(run.Experiment.Signal.Shape, workers)
	if err != nil {
		return err
	}
	record, estimate, err := compute(ctx, run, d, workers, func() { r.Progress(1, 0) })
	if err != nil {
		return err
	}
	record.Processor = processor
	if err := r.Store.Put(run.Key, record, estimate); err != nil {
		return err
	}
	r.Progress(run.Experiment.Iterations-len(record.Steps), 1)
	return nil
}

// kinship is what runs that would fail alike have in common.
type kinship struct {
	series *spec.Series
	supply *spec.Supply
}

// fate is the context of such runs. The first failure ends it, as its cause.
type fate struct {
	ctx  context.Context
	fail context.CancelCauseFunc
}
