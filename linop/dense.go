package linop

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/warmstart/warmstart/internal/base/dense"
)

// Dense is a matrix stored in full. It is safe for concurrent use.
type Dense struct {
	a       *mat.Dense
	workers int
}

// NewDense wraps a without copying it. The caller must not change a afterwards.
func NewDense(a *mat.Dense) *Dense { return &Dense{a: a} }

// NewGaussian draws an operator from n values to m (columns first, as in
// [NewFIJL]) with independent Gaussian entries, scaled so that tr(AAᵀ)/N is exactly 1.
func NewGaussian(n, m int, rng *rand.Rand) (*Dense, error) {
	return RandomMatrix{Rows: m, Columns: n}.Gaussian(0, 0, rng)
}

// Dims returns M and N.
func (d *Dense) Dims() (m, n int) { return d.a.Dims() }

// Apply sets dst to Ax.
func (d *Dense) Apply(dst, x []float64) {
	checkLengths(d, dst, x)
	dense.Apply(dst, d.a.RawMatrix(), x, d.workers)
}

// Adjoint sets dst to Aᵀy.
func (d *Dense) Adjoint(dst, y []float64) {
	checkLengths(d, y, dst)
	dense.Adjoint(dst, d.a.RawMatrix(), y, d.workers)
}

// SetWorkers lets one product, or [Decompose], use up to n goroutines; the
// default is 1. The results are the same, bit for bit, for every n. Call it
// before the matrix is shared among goroutines.
func (d *Dense) SetWorkers(n int) { d.workers = n }

// Entries implements [Stored].
func (d *Dense) Entries() Entries {
	read := func(dst []float64, row, col int) { copy(dst, d.a.RawRowView(row)[col:]) }
	return Entries{Read: read, Workers: d.workers, owner: d}
}
