package dense

import (
	"sync"
	"sync/atomic"
)

// share calls task(0) … task(n−1) on up to so many goroutines, and returns when
// all have ended. They start in order, so the long ones should come first.
func share(workers, n int, task func(i int)) {
	shareAmong(workers, n, func(_, i int) { task(i) })
}

// shareAmong is share for tasks that need to know which worker runs them.
func shareAmong(workers, n int, task func(worker, i int)) {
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

// pieces returns how many pieces of the given size it takes to cover n.
func pieces(n, size int) int { return (n + size - 1) / size }
