package linop

import (
	"context"
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"
)

// MaxDecomposeRows is the largest M at which [Decompose] factors a general
// operator. The time grows as M³ and is many minutes at this size.
const MaxDecomposeRows = 4096

// Eigen is the eigendecomposition of G = AAᵀ. It is not safe for concurrent use.
type Eigen struct {
	m, n    int
	values  []float64
	vectors Operator // as from KnownGram
	work    []float64
}

// Decompose factors G. An operator with a [KnownGram] skips the work.
func Decompose(ctx context.Context, a Operator) (*Eigen, error) {
	m, n := a.Dims()
	if values, vectors := KnownGram(a); values != nil {
		return &Eigen{m: m, n: n, values: values, vectors: vectors, work: make([]float64, len(values))}, nil
	}
	if m > MaxDecomposeRows {
		return nil, fmt.Errorf("linop: cannot factor an operator of %d rows; the limit is %d", m, MaxDecomposeRows)
	}
	g, err := gram(ctx, a)
	if err != nil {
		return nil, err
	}
	var factors mat.EigenSym
	if !factors.Factorize(g, true) {
		return nil, errors.New("linop: the eigenvalues of AAᵀ did not converge")
	}
	var vectors mat.Dense
	factors.VectorsTo(&vectors)
	values := factors.Values(nil)
	for i, v := range values {
		if v < 1e-14*values[m-1] {
			values[i] = 0 // as all but N are when M > N, were it not for rounding
		}
	}
	return &Eigen{m: m, n: n, values: values, vectors: NewDense(&vectors), work: make([]float64, m)}, nil
}

func gram(ctx context.Context, a Operator) (*mat.SymDense, error) {
	m, n := a.Dims()
	g := mat.NewSymDense(m, nil)
	if d, ok := a.(*Dense); ok {
		g.SymOuterK(1, d.a)
		return g, nil
	}
	unit, back := make([]float64, m), make([]float64, n)
	for i := range m {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		unit[i] = 1
		a.Adjoint(back, unit)
		a.Apply(g.RawSymmetric().Data[i*m:(i+1)*m], back)
		unit[i] = 0
	}
	return g, nil
}

// Solve sets dst to (ρI + G)⁻¹z.
func (e *Eigen) Solve(dst, z []float64, rho float64) {
	if e.vectors == nil {
		for k, lambda := range e.values {
			dst[k] = z[k] / (rho + lambda)
		}
		return
	}
	e.vectors.Adjoint(e.work, z)
	if len(e.values) < e.m { // the other eigenvalues are zero
		for k, lambda := range e.values {
			e.work[k] *= lambda / (rho + lambda)
		}
		e.vectors.Apply(dst, e.work)
		for i := range dst {
			dst[i] = (z[i] - dst[i]) / rho
		}
		return
	}
	for k, lambda := range e.values {
		e.work[k] /= rho + lambda
	}
	e.vectors.Apply(dst, e.work)
}

// Spectrum returns the exact rule: a copy of the eigenvalues, each of weight 1/N.
func (e *Eigen) Spectrum() Spectrum {
	values := make([]float64, e.m)
	copy(values, e.values)
	return NewSpectrum(values, e.n)
}
