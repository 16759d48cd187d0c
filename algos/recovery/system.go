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

// A system is A in one conditioned form, and all the work on it that serves
// every y. It is as safe for concurrent use as A is.
type system struct {
	*condition.Matrix
	factorable bool
	bytes      float64 // of all its factors
	whole      *rowSet
	folds      []*rowSet
}

// A rowSet is some of a system's rows, normalized anew. It is factored on first use.
type rowSet struct {
	kept, aside []int // both nil for all of the rows

	once   sync.Once
	err    error
	gain   float64
	eigen  *linop.Eigen // nil if the system is not factorable
	shared *algos.Shared
}

const (
	// foldsOfRows is the number of parts that the rows are split into, of which
	// one at a time is set aside. Up to twice as many rows are set aside one by one.
	foldsOfRows = 10
	// longestProbedSide bounds the 2·min(M, N) products that it takes to factor an
	// operator with no stored entries. Probing its spectrum would take about as many.
	longestProbedSide = 2048
)

// newSystem takes enough folds to set the wanted number of rows aside in all, if there are so many.
func newSystem(c *condition.Matrix, wanted int, maxBytes float64) *system {
	m, n := c.Dims()
	s := &system{Matrix: c, whole: new(rowSet)}
	count := foldsOfRows
	if m <= 2*foldsOfRows {
		count = m
	}
	order := stream.New(0, "folds").Perm(m)
	for k := 0; k < count && k*m/count < wanted && m > 1; k++ {
		from, to := k*m/count, (k+1)*m/count
		fold := &rowSet{kept: slices.Concat(order[:from], order[to:]), aside: order[from:to]}
		slices.Sort(fold.kept)
		s.folds = append(s.folds, fold)
	}

	a := c.Operator()
	known, _ := linop.KnownGram(a)
	bytes, err := linop.DecomposeBytes(m, n)
	all := float64(bytes) * float64(1+len(s.folds))
	fits := err == nil && (maxBytes == 0 || all <= maxBytes)
	s.factorable = known != nil || fits && (linop.EntriesOf(a).Read != nil || min(m, n) <= longestProbedSide)
	if s.factorable && known == nil {
		s.bytes = all
	}
	return s
}

// operator returns the rows of r, not yet normalized, for one goroutine.
func (s *system) operator(r *rowSet) (linop.Operator, error) {
	if r.kept == nil {
		return s.Operator(), nil
	}
	return linop.Subset(s.Operator(), r.kept)
}

// prepare factors r, unless that has been done.
func (s *system) prepare(ctx context.Context, r *rowSet) error {
	if r != s.whole {
		if err := s.prepare(ctx, s.whole); err != nil {
			return err
		}
	}
	r.once.Do(func() { r.err = s.factor(ctx, r) })
	return r.err
}

func (s *system) factor(ctx context.Context, r *rowSet) error {
	a, err := s.operator(r)
	switch {
	case err != nil:
	case !s.factorable || r.eigen != nil:
	case r == s.whole && len(s.folds) > 0: // the first fold is always wanted, and comes cheaper now
		s.folds[0].eigen, r.eigen, err = linop.DecomposeSplit(ctx, a, s.folds[0].kept)
	default:
		r.eigen, err = linop.Decompose(ctx, a)
	}
	if err != nil {
		return err
	}

	m, _ := s.Dims()
	kept, _ := a.Dims()
	trace := float64(kept) / float64(m)
	if r.eigen != nil && r != s.whole {
		// Nothing may be left, if the rows set aside were the only ones not zero.
		if exact := r.eigen.Spectrum().Trace(func(lambda float64) float64 { return lambda }); exact > 0 {
			trace = exact
		}
	}
	r.gain = 1 / math.Sqrt(trace)
	if r.eigen != nil {
		r.eigen = r.eigen.Scaled(r.gain)
	}
	r.shared = algos.NewShared(r.eigen)
	return nil
}

// pick returns the given entries of y times gain, or all of them if rows is nil.
func pick(y []float64, rows []int, gain float64) []float64 {
	if rows == nil {
		return floats.ScaleTo(make([]float64, len(y)), gain, y)
	}
	out := make([]float64, len(rows))
	for k, row := range rows {
		out[k] = gain * y[row]
	}
	return out
}
