package linop

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/warmstart/warmstart/internal/base/dct"
)

// FIJL is the fast ill-conditioned Johnson–Lindenstrauss operator,
//
//	(Ax)_k = σ_k · DCT(d ⊙ x)[rows_k],  k = 0…M−1,
//
// where d holds signs and DCT is the orthonormal type II transform of length N.
// The singular values σ_k fall geometrically, by a factor κ from the first to
// the last, and Σσ_k² = N. (A single row has σ² = N whatever κ is.)
//
// A product takes O(N log N) time for every N, and with one worker allocates
// nothing. It is fastest when N is a multiple of 8 with no prime factor above 13;
// the operator then holds about 10N + 110M bytes. Other lengths take some seven
// times as long, and 90N + 32M bytes.
//
// A FIJL owns all its memory, which includes the workspace of its products, so
// it is not safe for concurrent use.
type FIJL struct {
	n    int
	gram []float64 // σ_k²
	plan *dct.Plan
}

// NewFIJL returns an m×n operator of condition number kappa, whose signs and
// rows are drawn from rng. The draws depend on n and m alone, so one seed gives
// the same signs and rows at every kappa.
func NewFIJL(n, m int, kappa float64, rng *rand.Rand) (*FIJL, error) {
	if err := checkFIJL(n, m, kappa); err != nil {
		return nil, err
	}
	if rng == nil {
		return nil, errorf("FIJL has no source of random numbers; pass one made by rand.New")
	}
	signs := RandomSigns(n, rng)
	return newFIJL(signs, drawRows(m, n, rng), kappa), nil
}

// NewFIJLFrom returns the operator of condition number kappa with the given
// signs, each 1 or −1, and rows, which are distinct and count from 0. It has
// len(signs) columns, and keeps neither slice.
func NewFIJLFrom(signs []float64, rows []int, kappa float64) (*FIJL, error) {
	n := len(signs)
	if err := checkFIJL(n, len(rows), kappa); err != nil {
		return nil, err
	}
	if err := cmp.Or(checkSigns("FIJL", signs, n), checkDistinctRows("FIJL", rows, n)); err != nil {
		return nil, err
	}
	return newFIJL(signs, rows, kappa), nil
}

func checkFIJL(n, m int, kappa float64) error {
	switch {
	case n < 1 || n > dct.MaxLen:
		return errorf("FIJL has %d columns; N must be from 1 to %d", n, dct.MaxLen)
	case m < 1 || m > n:
		return errorf("FIJL has %d rows; M must be from 1 to N = %d", m, n)
	}
	return checkKappa(kappa)
}

func newFIJL(signs []float64, rows []int, kappa float64) *FIJL {
	n, m := len(signs), len(rows)
	sigma := make([]float64, m)
	decay := math.Log(kappa) / float64(max(m-1, 1))
	var sum float64
	for k := m - 1; k >= 0; k-- { // smallest first, so that the sum loses least
		sigma[k] = math.Exp(-decay * float64(k))
		sum += sigma[k] * sigma[k]
	}
	scale := math.Sqrt(float64(n) / sum)
	gram := make([]float64, m)
	for k := range sigma {
		sigma[k] *= scale
		gram[k] = sigma[k] * sigma[k]
	}
	return &FIJL{n: n, gram: gram, plan: dct.New(signs, rows, sigma)}
}

// Dims returns the number of rows, M, and of columns, N.
func (a *FIJL) Dims() (m, n int) { return len(a.gram), a.n }

// Apply sets dst, of length M, to Ax.
func (a *FIJL) Apply(dst, x []float64) {
	checkLengths(a, dst, x)
	a.plan.Forward(dst, x)
}

// Adjoint sets dst, of length N, to Aᵀy.
func (a *FIJL) Adjoint(dst, y []float64) {
	checkLengths(a, y, dst)
	a.plan.Transpose(dst, y)
}

// GramDiagonal returns the σ_k² in a new slice, largest first. The rows of A
// are orthogonal, so G = AAᵀ is this diagonal.
func (a *FIJL) GramDiagonal() []float64 { return slices.Clone(a.gram) }

// SetWorkers lets one product use up to n goroutines; the default is 1, and a
// smaller n means 1. Short transforms use fewer than n, since they would gain
// nothing. The results are the same, bit for bit, for every n.
func (a *FIJL) SetWorkers(n int) { a.plan.SetWorkers(n) }
