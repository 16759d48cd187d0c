// Package parallel shares numbered tasks among goroutines.
package parallel

import (
	"sync"
	"sync/atomic"
)

// For runs the tasks 0 … n−1 on up to so many workers, and returns when all have
// ended. The calling goroutine is worker 0, and a worker runs one task at a time.
// Tasks start in order, so the long ones should come first.
//
// With one worker it allocates nothing, though a closure that is made for the call does.
func For(workers, n int, task func(worker, i int)) {
	if min(workers, n) <= 1 {
		for i := range n {
			task(0, i)
		}
		return
	}
	var (
		next    atomic.Int64
		helpers sync.WaitGroup
	)
	drain := func(worker int) {
		for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
			task(worker, i)
		}
	}
	for worker := 1; worker < min(workers, n); worker++ {
		helpers.Go(func() { drain(worker) })
	}
	drain(0)
	helpers.Wait()
}
