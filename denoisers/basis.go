package denoisers

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/internal/base/stream"
	"github.com/warmstart/warmstart/linop"
)

// InBasis denoises a signal's coefficients in an orthonormal basis B: it returns
// Bᵀ·g(Br). The noise is white in every such basis, and the divergence is g's
// own. It is not safe for concurrent use.
type InBasis struct {
	basis        linop.Operator
	inner        Differentiable
	noisy, clean []float64
}

// orthonormalTolerance is the relative error allowed in BᵀBx = x. A basis that
// was stored in single precision passes.
const orthonormalTolerance = 1e-5

// NewInBasis returns inner in the given basis, which is one of [linop.NewBasis]
// or any other square operator with BᵀB = I.
func NewInBasis(basis linop.Operator, inner Differentiable) (*InBasis, error) {
	if basis == nil || inner == nil {
		return nil, errorf("the basis or its denoiser is nil; give both")
	}
	m, n := basis.Dims()
	if m != n {
		return nil, errorf("the basis is %d×%d; want a square one", m, n)
	}
	d := &InBasis{basis, inner, make([]float64, n), make([]float64, n)}
	probe := stream.Gaussian(make([]float64, n), stream.New(0, "basis"))
	basis.Apply(d.noisy, probe)
	basis.Adjoint(d.clean, d.noisy)
	if off := floats.Distance(d.clean, probe, 2) / floats.Norm(probe, 2); off > orthonormalTolerance || math.IsNaN(off) {
		return nil, errorf("BᵀBx differs from x by %.2g of its norm; want an orthonormal basis", off)
	}
	return d, nil
}

// Denoise implements [Denoiser].
func (d *InBasis) Denoise(ctx context.Context, dst, r []float64, variance float64) error {
	_, err := d.DenoiseDivergence(ctx, dst, r, variance)
	return err
}

// DenoiseDivergence implements [Differentiable].
func (d *InBasis) DenoiseDivergence(ctx context.Context, dst, r []float64, variance float64) (float64, error) {
	if err := checkCall(len(d.noisy), dst, r, variance); err != nil {
		return 0, err
	}
	d.basis.Apply(d.noisy, r)
	divergence, err := d.inner.DenoiseDivergence(ctx, d.clean, d.noisy, variance)
	if err != nil {
		return 0, err
	}
	d.basis.Adjoint(dst, d.clean)
	return divergence, nil
}
