package algos

import (
	"cmp"
	"context"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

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
	works   map[any]*sharedWork // by eigenKey or ruleKey
	probing *probing            // of the latest seed only, since it may hold a thousand vectors
}

// NewShared returns a Shared that starts with eigen, which is what [linop.Decompose]
// gave for the operator. With nil it starts empty.
func NewShared(eigen *linop.Eigen) *Shared {
	s := new(Shared)
	if eigen != nil {
		s.m, s.n = eigen.Dims()
		s.work(eigenKey{}).value = eigen
	}
	return s
}

// Eigen returns what [linop.Decompose] would, but factors a only once.
func (s *Shared) Eigen(ctx context.Context, a linop.Operator) (*linop.Eigen, error) {
	eigen, _, err := s.decompose(ctx, a)
	return eigen, err
}

func (s *Shared) decompose(ctx context.Context, a linop.Operator) (*linop.Eigen, cost, error) {
	if err := s.check(a); err != nil {
		return nil, cost{}, err
	}
	if known, _ := linop.KnownGram(a); known != nil {
		s = new(Shared) // it is quick, and the result may use the workspace of this run's operator
	}
	eigen, alone, err := once(ctx, s.work(eigenKey{}), func() (*linop.Eigen, int, error) {
		eigen, err := linop.Decompose(ctx, a)
		return eigen, 0, err
	})
	if err != nil {
		return nil, alone, err
	}
	return eigen.With(a), alone, nil // the copy that was factored may be in use, or no longer work
}

// Rule returns the [SpectrumLanczos] rule of the runs with that Seed, which the
// caller must not change, and the number of products that it cost.
func (s *Shared) Rule(ctx context.Context, a linop.Operator, seed uint64) (_ linop.Spectrum, products int, _ error) {
	if err := s.check(a); err != nil {
		return linop.Spectrum{}, 0, err
	}
	rule, alone, err := s.rule(ctx, a, ruleKey{seed: seed})
	return rule, alone.products, err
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

type eigenKey struct{}

type ruleKey struct {
	seed   uint64
	probes int
	short  bool
}

func (s *Shared) rule(ctx context.Context, a linop.Operator, key ruleKey) (linop.Spectrum, cost, error) {
	return once(ctx, s.work(key), func() (rule linop.Spectrum, products int, err error) {
		counted, rng := countedOperator{Operator: a}, stream.New(key.seed, "lanczos")
		if key.short {
			rule, err = linop.EstimateSpectrumTo(ctx, &counted, 0, rng)
		} else {
			rule, err = linop.ProbeSpectrum(ctx, &counted, key.probes, rng)
		}
		return rule, counted.products, err
	})
}

func (s *Shared) probingOf(seed uint64) *probing {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.probing == nil || s.probing.seed != seed {
		s.probing = &probing{turn: semaphore.NewWeighted(1), seed: seed}
	}
	return s.probing
}

// sharedWork is work that the first run to need it does. If that fails, the next tries again.
type sharedWork struct {
	turn  *semaphore.Weighted // a lock that a cancelled run need not wait for
	value any                 // nil until the work is done
	cost  cost
}

func (s *Shared) work(key any) *sharedWork {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.works == nil {
		s.works = map[any]*sharedWork{}
	}
	if s.works[key] == nil {
		s.works[key] = &sharedWork{turn: semaphore.NewWeighted(1)}
	}
	return s.works[key]
}

// once returns the result of do, and what it cost the run that did the work.
func once[T any](ctx context.Context, w *sharedWork, do func() (_ T, products int, _ error)) (none T, _ cost, _ error) {
	if err := w.turn.Acquire(ctx, 1); err != nil {
		return none, cost{}, err
	}
	defer w.turn.Release(1)
	if w.value == nil {
		began := time.Now()
		value, products, err := do()
		if err = cmp.Or(err, ctx.Err()); err != nil { // an operator that fails can say so only by cancelling
			return none, cost{}, err
		}
		w.value, w.cost = value, cost{products, time.Since(began)}
	}
	return w.value.(T), w.cost, nil
}
