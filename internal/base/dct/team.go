package dct

import (
	"sync"
	"sync/atomic"
)

// A team shares numbered tasks among goroutines, none of which outlives a call
// of run. The tasks of one call write to disjoint memory, and how a product is
// cut into tasks does not depend on the team, so neither does its result.
type team struct {
	size  int
	task  func(i int)
	tasks int
	next  atomic.Int64
	done  sync.WaitGroup
	help  func() // made once, since a closure made in run would be allocated
}

func (t *team) init() {
	t.help = func() {
		defer t.done.Done()
		t.drain()
	}
}

// run calls task(0) … task(n−1) and returns when all have ended.
func (t *team) run(n int, task func(i int)) {
	t.task, t.tasks = task, n
	t.next.Store(0)
	for w := 1; w < min(t.size, n); w++ {
		t.done.Add(1)
		go t.help()
	}
	t.drain()
	t.done.Wait()
}

func (t *team) drain() {
	for {
		i := int(t.next.Add(1)) - 1
		if i >= t.tasks {
			return
		}
		t.task(i)
	}
}
