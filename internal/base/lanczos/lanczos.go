// Package lanczos finds approximate eigenpairs of G = AAᵀ from products by A.
package lanczos

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"
)

// Operator is linop.Operator, which this package cannot import.
type Operator interface {
	Dims() (m, n int)
	Apply(dst, x []float64)
	Adjoint(dst, y []float64)
}

// Ritz holds the eigenpairs of the tridiagonal matrix that Run builds.
type Ritz struct {
	// Values are the approximate eigenvalues of G, in ascending order.
	Values []float64

	vectors []float64   // of the tridiagonal matrix, one a column
	beta    float64     // the norm of what the last step left over
	basis   [][]float64 // nil without reorthogonalization
}

// Run takes at most the given number of steps from start, which must not be
// zero. It stops sooner when the Krylov space is exhausted. With orthogonal
// set it keeps the basis and orthogonalizes each new vector against all of it.
func Run(ctx context.Context, a Operator, start []float64, steps int, orthogonal bool) (*Ritz, error) {
	return RunUntil(ctx, a, start, steps, orthogonal, Goal{})
}

// A Goal is met once conjugate gradients, after as many steps on
// (Shift·I + G)μ = start, would have cut the residual by the factor Residual.
// The Gauss rule's relative error for 1/(Shift + λ), or any larger shift, is
// then at most Residual² times the condition number. The zero Goal is never met.
type Goal struct{ Shift, Residual float64 }

// RunUntil is like Run, but also stops when the goal is met.
func RunUntil(ctx context.Context, a Operator, start []float64, steps int, orthogonal bool, goal Goal) (*Ritz, error) {
	m, n := a.Dims()
	var (
		r               Ritz
		diagonal, betas []float64
		v               = floats.ScaleTo(make([]float64, m), 1/floats.Norm(start, 2), start)
		previous, w     = make([]float64, m), make([]float64, m)
		back            = make([]float64, n)
		pivot, residual = 1.0, 1.0 // the last of the shifted tridiagonal matrix's LDLᵀ, and CG's
	)
	for range min(steps, m) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		a.Adjoint(back, v)
		a.Apply(w, back)
		floats.AddScaled(w, -r.beta, previous)
		alpha := floats.Dot(w, v)
		floats.AddScaled(w, -alpha, v)
		if orthogonal {
			r.basis = append(r.basis, slices.Clone(v))
			for _, u := range r.basis {
				floats.AddScaled(w, -floats.Dot(w, u), u)
			}
		}
		pivot = goal.Shift + alpha - r.beta*r.beta/pivot
		r.beta = floats.Norm(w, 2)
		residual *= r.beta / math.Abs(pivot)
		if math.IsNaN(r.beta) || math.IsInf(r.beta, 0) {
			return nil, errors.New("a product by the operator is not finite")
		}
		diagonal, betas = append(diagonal, alpha), append(betas, r.beta)
		if r.beta <= 1e-12*diagonal[0] || residual < goal.Residual {
			break
		}
		previous, v = v, floats.ScaleTo(previous, 1/r.beta, w)
	}

	k := len(diagonal)
	r.vectors = make([]float64, k*k)
	if !(gonum.Implementation{}).Dsteqr(lapack.EVTridiag, k, diagonal, betas, r.vectors, k, make([]float64, 2*k)) {
		return nil, errors.New("the eigenvalues of the Lanczos matrix did not converge")
	}
	for i, value := range diagonal {
		diagonal[i] = max(value, 0) // G has no negative eigenvalue; rounding can make one
	}
	r.Values = diagonal
	return &r, nil
}

// Share returns the part of the start vector's energy that falls on pair k.
// The shares sum to 1 and are the weights of a Gauss quadrature rule.
func (r *Ritz) Share(k int) float64 { return r.vectors[k] * r.vectors[k] }

// Residual bounds the distance from Values[k] to an eigenvalue of G.
func (r *Ritz) Residual(k int) float64 {
	size := len(r.Values)
	return r.beta * math.Abs(r.vectors[(size-1)*size+k])
}

// Vector returns the unit vector of pair k. Run must have kept its basis.
func (r *Ritz) Vector(k int) []float64 {
	u := make([]float64, len(r.basis[0]))
	for j, v := range r.basis {
		floats.AddScaled(u, r.vectors[j*len(r.Values)+k], v)
	}
	return u
}
