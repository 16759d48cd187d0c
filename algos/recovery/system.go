package recovery

import (
	"context"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/internal/base/stream"
	"github.com/warmstart/warmstart/internal/condition"
	"github.com/warmstart/warmstart/linop"
)

// A system is A in the form that the methods with rows set aside work on. It is as
// safe for concurrent use as A is.
type system struct {
	matrix     *condition.Matrix
	factorable bool
	whole      *rowSet
	folds      []*rowSet
	strong     []int // the rows that no fold sets aside, since they hold most of an image
}

// A rowSet is some of a system's rows. It is factored on first use.
type rowSet struct {
	kept, aside []int // both nil for all of the rows

	once  sync.Once
	err   error
	eigen *linop.Eigen // nil if the system is not factorable
	// gain normalizes the kept rows, and shared is what message passing knows of them after that.
	gain   float64
	shared *algos.Shared
}

func (j *job) newSystem(ctx context.Context) (*system, error) {
	s := j.settings
	passes := s.Method == "" && (s.Algorithm != nil || s.Channel != nil || !j.isShortOfProducts() && j.looksRandom())
	form := condition.Settings{Intercepts: j.intercepts(), Equalize: !s.isImage() && s.Method == "" && j.prior.scaleFree && !j.traits.IgnoresDenoiser}
	if !passes && (s.isImage() || j.isShortOfProducts()) {
		form.Energy, form.Equalize = j.energy, false // only message passing needs the exact scale
	}
	matrix, err := condition.New(ctx, j.rows.operator(), form)
	if err == nil && passes && s.Channel == nil { // taming mixes the rows, which a channel must see apart
		err = matrix.Tame(ctx, true)
	}
	if err != nil {
		return nil, errorf("examining A: %w", err)
	}
	sys := &system{matrix: matrix, whole: new(rowSet)}
	sys.folds, sys.strong = j.split()
	sys.factorable = j.mayFactor(matrix.Operator(), 1+len(sys.folds))
	return sys, nil
}

// split returns folds that each set a tenth of the rows aside, and as many as it takes to judge a
// method. Twins stay together, or one would give the other away. An image cannot be
// recovered without the rows that hold most of it, so the strongest fifth always stay.
func (j *job) split() (folds []*rowSet, strong []int) {
	s, wanted := j.settings, 40 // rows tell a squared error to about a fifth, which serves for a test
	if s.Method != "" || s.Algorithm != nil || s.isImage() || s.Channel != nil || !j.prior.separable {
		wanted = 150 // to choose between methods or strengths, or where no other method stands behind a test that fails by chance
	}
	m, _ := j.centred.Dims()
	sketches, strengths := make([][]float64, len(j.sketches)), make([]float64, m)
	for k, sketch := range j.sketches {
		sketches[k] = sketch[len(sketch)-m:] // an intercept takes the first rows
		for i, v := range sketches[k] {
			strengths[i] += v * v
		}
	}
	strongest := math.Inf(1) // of the rows that may be set aside
	if s.isImage() {
		// The mean holds most of a picture, far more than it does of a sketch, whose pixels have a power of about 20.
		floats.AddScaled(strengths, 400, floats.MulTo(make([]float64, m), j.constants[0], j.constants[0]))
		strongest = slices.Sorted(slices.Values(strengths))[m*4/5]
	}
	firsts, _ := findTwins(sketches)
	sizes, foldOf := make([]int, m), slices.Repeat([]int{-1}, m)
	for i, first := range firsts {
		sizes[first]++
		if strengths[first] > strongest {
			strong = append(strong, i)
		}
	}
	tenth, count, aside := max(m/10, 1), 0, 0
	for _, i := range stream.New(0, "folds").Perm(m) {
		if sizes[i] == 0 || sizes[i] == m || strengths[i] > strongest {
			continue
		}
		if aside >= count*tenth {
			if aside >= wanted || count == 10 {
				break
			}
			count++
		}
		foldOf[i], aside = count-1, aside+sizes[i]
	}
	for k := range count {
		fold := new(rowSet)
		for i, first := range firsts {
			if foldOf[first] == k {
				fold.aside = append(fold.aside, i)
			} else {
				fold.kept = append(fold.kept, i)
			}
		}
		folds = append(folds, fold)
	}
	return folds, strong
}

// mayFactor reports whether so many sets of a's rows are worth factoring.
func (j *job) mayFactor(a linop.Operator, sets int) bool {
	// Without stored entries it takes 2·min(M, N) products, and beyond longestProbed a warm start takes
	// fewer. Beyond quicklyFactored it is not done for an algorithm that has no need of it.
	const longestProbed, quicklyFactored = 2048, 1024
	if known, _ := linop.KnownGram(a); known != nil {
		return true
	}
	s := j.settings
	m, n := a.Dims()
	bytes, err := linop.DecomposeBytes(m, n)
	return err == nil && (s.MaxBytes == 0 || float64(bytes)*float64(sets) <= s.MaxBytes) &&
		(linop.EntriesOf(a).Read != nil || min(m, n) <= longestProbed) && j.mayRead(2*min(m, n)) &&
		(s.Algorithm == nil || j.traits.Factors || min(m, n) <= quicklyFactored)
}

// operator returns the rows that r keeps, for one goroutine.
func (s *system) operator(r *rowSet) linop.Operator {
	if r.kept == nil {
		return s.matrix.Operator()
	}
	a, _ := linop.Subset(s.matrix.Operator(), r.kept) // the rows are in range
	return a
}

// normalized is operator with tr(AAᵀ)/N = 1, once r has been factored.
func (s *system) normalized(r *rowSet) linop.Operator { return linop.Scale(s.operator(r), r.gain) }

// factor prepares r for message passing and for exact solves, unless that has been done.
func (s *system) factor(ctx context.Context, r *rowSet) error {
	if r != s.whole {
		if err := s.factor(ctx, s.whole); err != nil {
			return err
		}
	}
	r.once.Do(func() {
		switch {
		case !s.factorable || r.eigen != nil:
		case r == s.whole && len(s.folds) > 0: // the first fold is always wanted, and comes cheaper now
			s.folds[0].eigen, r.eigen, r.err = linop.DecomposeSplit(ctx, s.operator(r), s.folds[0].kept)
		default:
			r.eigen, r.err = linop.Decompose(ctx, s.operator(r))
		}
		if r.gain = 1; r.kept != nil {
			r.gain = math.Sqrt(float64(len(r.kept)+len(r.aside)) / float64(len(r.kept)))
		}
		if r.shared = algos.NewShared(nil); r.eigen == nil {
			return
		}
		// Nothing may be left, if the rows set aside were the only ones not zero.
		if trace := r.eigen.Spectrum().Trace(func(lambda float64) float64 { return lambda }); trace > 0 {
			r.gain = 1 / math.Sqrt(trace)
		}
		r.shared = algos.NewShared(r.eigen.Scaled(r.gain))
	})
	return r.err
}
