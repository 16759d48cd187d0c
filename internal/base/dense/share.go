package dense

import (
	"sync"
	"sync/atomic"
)

// share calls task(0) … task(n−1) on up to so many goroutines, and returns when
// all have ended. They start in order, so the long ones should come first.
func share(workers, n int, task func(i int)) {
	var (
		next    atomic.Int64
		helpers sync.WaitGroup
	)
	drain := func() {
		for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
			task(i)
		}
	}
	for range min(workers, n) - 1 {
		helpers.Go(drain)
	}
	drain()
	helpers.Wait()
}

// pieces returns how many pieces of the given size it takes to cover n.
func pieces(n, size int) int { return (n + size - 1) / size }
