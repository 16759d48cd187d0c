package linop

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/warmstart/warmstart/internal/stream"
)

// Dense is a matrix stored in full. It is safe for concurrent use.
type Dense struct{ a *mat.Dense }

// NewDense wraps a without copying it. The caller must not change a afterwards.
func NewDense(a *mat.Dense) *Dense { return &Dense{a} }

// NewGaussian draws an operator from n values to m (columns first, as in
// [NewFIJL]) with independent Gaussian entries, scaled so that tr(AAᵀ)/N is exactly 1.
func NewGaussian(n, m int, rng *rand.Rand) (*Dense, error) {
	if n < 1 || m < 1 || m > math.MaxInt/n {
		return nil, fmt.Errorf("linop: cannot make a Gaussian matrix with N = %d and M = %d", n, m)
	}
	data := stream.Gaussian(make([]float64, m*n), rng)
	floats.Scale(math.Sqrt(float64(n)/floats.Dot(data, data)), data)
	return NewDense(mat.NewDense(m, n, data)), nil
}

// Dims returns M and N.
func (d *Dense) Dims() (m, n int) { return d.a.Dims() }

// Apply sets dst to Ax.
func (d *Dense) Apply(dst, x []float64) {
	checkLengths(d, dst, x)
	d.multiply(blas.NoTrans, dst, x)
}

// Adjoint sets dst to Aᵀy.
func (d *Dense) Adjoint(dst, y []float64) {
	checkLengths(d, y, dst)
	d.multiply(blas.Trans, dst, y)
}

func (d *Dense) multiply(t blas.Transpose, dst, v []float64) {
	clear(dst)
	blas64.Gemv(t, 1, d.a.RawMatrix(), blas64.Vector{N: len(v), Data: v, Inc: 1}, 0, blas64.Vector{N: len(dst), Data: dst, Inc: 1})
}
