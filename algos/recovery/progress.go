package recovery

import "sync"

// progress passes reports on one at a time.
type progress struct {
	tell     func(doing string, done float64)
	problems int

	mu   sync.Mutex
	done float64 // in problems
}

// A share is the progress of one problem.
type share struct {
	all  *progress
	done float64
}

func (p *progress) newShare() *share { return &share{all: p} }

// report counts one iteration. How many a problem takes is not known beforehand, so
// each is taken for a fixed part of what is left.
func (s *share) report(doing string) { s.advance(doing, 1.0/50) }

func (s *share) end() { s.advance("recovering", 1) }

func (s *share) advance(doing string, part float64) {
	p := s.all
	if p.tell == nil {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	gained := part * (1 - s.done)
	s.done, p.done = s.done+gained, p.done+gained
	p.tell(doing, min(p.done/float64(p.problems), 1))
}
