package linop

import (
	"context"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/warmstart/warmstart/internal/base/dense"
)

// MaxDecomposeRows is a number of rows that [Decompose] always accepts.
//
// Deprecated: The limit is higher, and is on the shorter side. Ask [DecomposeBytes].
const MaxDecomposeRows = 4096

// maxShorterSide takes about a minute to factor on one core, with the other
// side twice as long. The time grows as its cube.
const maxShorterSide = 8192

// DecomposeBytes returns the memory that [Decompose] takes for an m×n operator,
// or the error with which it refuses that size. Neither applies to an operator
// that has a [KnownGram].
func DecomposeBytes(m, n int) (int64, error) {
	if shorter := min(m, n); shorter < 1 || shorter > maxShorterSide {
		return 0, errorf("cannot factor a %d×%d operator; its shorter side must be from 1 to %d", m, n, maxShorterSide)
	}
	const vectors = 4 // the eigenvalues, and the workspace of a solve
	return dense.Bytes(min(m, n)) + vectors*8*(int64(m)+int64(n)), nil
}

// Decompose factors G = AAᵀ. An operator with a [KnownGram] skips the work.
// For any other it forms and factors the smaller of AAᵀ and AᵀA, which takes
// 2·min(M, N) products unless the operator is [Stored].
func Decompose(ctx context.Context, a Operator) (*Eigen, error) {
	if values, vectors := KnownGram(a); values != nil {
		e := newEigen(a, values)
		e.vectors = vectors
		return e, nil
	}
	g, err := gram(ctx, a)
	if err != nil {
		return nil, err
	}
	return factor(ctx, a, g, EntriesOf(a).Workers)
}

// DecomposeSplit returns [Decompose] of the [Subset] of a with the given rows,
// and of a itself, as a fit that is checked on the other rows needs. It forms
// their Gram matrices in the time of one, and takes the memory of two.
func DecomposeSplit(ctx context.Context, a Operator, rows []int) (part, whole *Eigen, err error) {
	sub, err := Subset(a, rows)
	if err != nil {
		return nil, nil, err
	}
	partGram, wholeGram, err := splitGrams(ctx, a, sub, rows)
	if err != nil {
		return nil, nil, err
	}
	if wholeGram == nil {
		if whole, err = Decompose(ctx, a); err == nil {
			part, err = Decompose(ctx, sub)
		}
	} else {
		// Side by side, the stages that only one worker can do overlap too.
		var both errgroup.Group
		workers := max(EntriesOf(a).Workers, 1)
		both.SetLimit(workers)
		both.Go(func() (err error) {
			whole, err = factor(ctx, a, wholeGram, (workers+1)/2)
			return err
		})
		both.Go(func() (err error) {
			part, err = factor(ctx, sub, partGram, workers/2)
			return err
		})
		err = both.Wait()
	}
	if err != nil {
		return nil, nil, err
	}
	return part, whole, nil
}

// splitGrams returns the Gram matrices of sub, which is the given rows of a, and
// of a. They are nil if they can share no work.
func splitGrams(ctx context.Context, a, sub Operator, rows []int) (part, whole *dense.Symmetric, err error) {
	m, n := a.Dims()
	taken := make([]bool, m)
	for _, row := range rows {
		taken[row] = true
	}
	others := slices.DeleteFunc(inOrder(m), func(row int) bool { return taken[row] })
	if known, _ := KnownGram(a); known != nil || len(rows)+len(others) > m { // the second, if rows repeat
		return nil, nil, nil
	}
	switch entries := EntriesOf(a); {
	case m <= n: // a submatrix of AAᵀ
		if whole, err = gram(ctx, a); err != nil {
			return nil, nil, err
		}
		return whole.Submatrix(rows), whole, nil
	case len(rows) > n && entries.Read != nil: // AᵀA is a sum over the rows
		if part, err = gram(ctx, sub); err != nil {
			return nil, nil, err
		}
		whole = part.Clone()
		return part, whole, whole.AddColumnProducts(ctx, EntriesOf(subset(a, others)).Read, len(others), entries.Workers)
	}
	return nil, nil, nil
}

// gram returns AᵀA if M > N, and else AAᵀ.
func gram(ctx context.Context, a Operator) (*dense.Symmetric, error) {
	m, n := a.Dims()
	if _, err := DecomposeBytes(m, n); err != nil {
		return nil, err
	}
	g := dense.NewSymmetric(min(m, n))
	switch entries := EntriesOf(a); {
	case entries.Read != nil && m > n:
		return g, g.AddColumnProducts(ctx, entries.Read, m, entries.Workers)
	case entries.Read != nil:
		return g, g.AddRowProducts(ctx, entries.Read, n, entries.Workers)
	}
	first, second := a.Adjoint, a.Apply
	if m > n {
		first, second = second, first
	}
	column, long := make([]float64, min(m, n)), make([]float64, max(m, n))
	for j := range column {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		clear(column)
		column[j] = 1
		first(long, column)
		second(column, long)
		g.SetColumn(j, column)
	}
	return g, nil
}

func factor(ctx context.Context, a Operator, g *dense.Symmetric, workers int) (*Eigen, error) {
	factors, err := g.Factor(ctx, workers)
	if err != nil {
		return nil, errorf("factoring the operator: %w", err)
	}
	e := newEigen(a, factors.Values())
	if e.factors = factors; e.m > e.n {
		e.tall = a
	}
	return e, nil
}
