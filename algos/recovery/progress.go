package recovery

import "sync"

// progress passes reports on one at a time.
type progress struct {
	tell  func(doing string, done float64)
	tasks int

	mu   sync.Mutex
	done float64 // in tasks
}

func (p *progress) report(doing string, gained float64) {
	if p.tell == nil {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.done += gained
	p.tell(doing, min(p.done/float64(p.tasks), 1))
}

// report counts one iteration. How many a task takes is not known beforehand, so
// each is taken for a fixed share of what is left.
func (t *task) report(doing string) {
	const share = 1.0 / 50
	gained := share * (1 - t.done)
	t.done += gained
	t.progress.report(doing, gained)
}
