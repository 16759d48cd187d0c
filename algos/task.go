package algos

import (
	"context"
	"sync"
	"time"
)

// cancellableLock is a mutex that a cancelled run need not wait for. Its zero value is unlocked.
type cancellableLock struct {
	once sync.Once
	slot chan struct{}
}

func (t *cancellableLock) lock(ctx context.Context) error {
	t.once.Do(func() { t.slot = make(chan struct{}, 1) })
	select {
	case t.slot <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (t *cancellableLock) unlock() { <-t.slot }

// task is work that the first run to need it does. If that fails, the next tries again.
type task[T any] struct {
	cancellableLock
	done  bool
	value T
	took  time.Duration
}

// get also returns the time that the work took, less the time spent in this call.
func (t *task[T]) get(ctx context.Context, work func() (T, error)) (value T, saved time.Duration, err error) {
	asked := time.Now()
	if err := t.lock(ctx); err != nil {
		return value, 0, err
	}
	defer t.unlock()
	if t.done {
		return t.value, t.took - time.Since(asked), nil
	}
	began := time.Now()
	if t.value, err = work(); err == nil {
		err = ctx.Err() // an operator that fails can say so only by cancelling
	}
	t.done, t.took = err == nil, time.Since(began)
	return t.value, asked.Sub(began), err
}
