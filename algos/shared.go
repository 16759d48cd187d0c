package algos

import (
	"context"
	"sync"
	"time"

	"github.com/warmstart/warmstart/internal/base/stream"
	"github.com/warmstart/warmstart/linop"
)

// Shared holds what runs learn of one operator, so that the work is done once:
// G's factors for all runs, and the Lanczos rule and the probed moments for the
// runs with the same Seed. Each run may bring its own copy of the operator.
//
// Sharing changes no number. A run still counts the products that it would have
// made alone, and [Step.Saved] is the time that it was spared.
//
// The zero value is ready, and safe for concurrent use. It keeps a rule of up to
// 60 kB for every Seed that it has served, and nothing of the signal or the noise.
type Shared struct {
	mu      sync.Mutex
	m, n    int
	eigen   task[*linop.Eigen]
	rules   map[ruleKey]*task[countedRule]
	probing *probing // of the latest seed only, since it may hold a thousand vectors
}

// NewShared returns a Shared that starts with eigen, which is what [linop.Decompose]
// gave for the operator. With nil it starts empty.
func NewShared(eigen *linop.Eigen) *Shared {
	s := new(Shared)
	if eigen != nil {
		s.m, s.n = eigen.Dims()
		s.eigen.value, s.eigen.done = eigen, true
	}
	return s
}

// Eigen returns what [linop.Decompose] would, but factors a only once.
func (s *Shared) Eigen(ctx context.Context, a linop.Operator) (*linop.Eigen, error) {
	eigen, _, err := s.decompose(ctx, a)
	return eigen, err
}

func (s *Shared) decompose(ctx context.Context, a linop.Operator) (*linop.Eigen, time.Duration, error) {
	if err := s.check(a); err != nil {
		return nil, 0, err
	}
	if known, _ := linop.KnownGram(a); known != nil {
		// This costs nothing, and the result may use the workspace of this run's operator.
		eigen, err := linop.Decompose(ctx, a)
		return eigen, 0, err
	}
	return s.eigen.get(ctx, func() (*linop.Eigen, error) { return linop.Decompose(ctx, a) })
}

// check catches the one mix-up that can be seen cheaply.
func (s *Shared) check(a linop.Operator) error {
	m, n := a.Dims()
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.m == 0 {
		s.m, s.n = m, n
	}
	if m != s.m || n != s.n {
		return errorf("A is %d×%d, but this Shared belongs to an operator of %d×%d; make one for each operator", m, n, s.m, s.n)
	}
	return nil
}

type ruleKey struct {
	seed  uint64
	short bool
}

type countedRule struct {
	linop.Spectrum
	products int
}

func (s *Shared) rule(ctx context.Context, a linop.Operator, key ruleKey) (countedRule, time.Duration, error) {
	s.mu.Lock()
	if s.rules == nil {
		s.rules = map[ruleKey]*task[countedRule]{}
	}
	if s.rules[key] == nil {
		s.rules[key] = new(task[countedRule])
	}
	t := s.rules[key]
	s.mu.Unlock()
	return t.get(ctx, func() (countedRule, error) {
		counted, rng := countedOperator{Operator: a}, stream.New(key.seed, "lanczos")
		if key.short {
			rule, err := linop.EstimateSpectrumTo(ctx, &counted, 0, rng)
			return countedRule{rule, counted.products}, err
		}
		rule, err := linop.EstimateSpectrum(ctx, &counted, rng)
		return countedRule{rule, counted.products}, err
	})
}

func (s *Shared) probingOf(seed uint64) *probing {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.probing == nil || s.probing.seed != seed {
		s.probing = &probing{seed: seed}
	}
	return s.probing
}
