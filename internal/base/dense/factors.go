package dense

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
)

// resolution is the least eigenvalue, as a share of the largest, that can be
// told from the rounding of a Gram matrix. Smaller ones count as zero.
const resolution = 1e-14

// Factors holds a positive semidefinite matrix S as scale·QBQᵀ, with Q orthogonal
// and B a band, and its eigenvalues. It is safe for concurrent use.
type Factors struct {
	q      *Symmetric // overwritten by the panels of Q
	band   band
	scale  float64
	values []float64 // of B, ascending

	least float64 // the least eigenvalue that is not zero
	floor float64 // the least shift that makes B safely positive definite
	// Where B is singular, gap lies midway, by ratio, between the eigenvalues
	// that are zero and the others, and atGap factors B with that shift.
	gap   float64
	atGap *cholesky

	workspaces *sync.Pool
}

type workspace struct {
	cholesky      *cholesky
	x, null, rest []float64
	z, rotated    []float64 // the last z and Qᵀz, since callers often try several ρ
	panel         [2 * side]float64
}

// Factor factors the matrix in place, so it must not be used again.
func (s *Symmetric) Factor(ctx context.Context, workers int) (*Factors, error) {
	largest := 0.0
	for i := range s.n {
		largest = max(largest, *s.at(i, i))
	}
	// With its entries near 1 no square overflows, and a power of two rounds nothing.
	_, exponent := math.Frexp(largest)
	f := &Factors{q: s, scale: math.Ldexp(1, min(max(exponent, -1000), 1000))}
	floats.Scale(1/f.scale, s.data)
	if sum := floats.Sum(s.data); math.IsNaN(sum) || math.IsInf(sum, 0) {
		return nil, errors.New("the Gram matrix is not finite; look for NaN, infinite or huge entries")
	}

	var err error
	if f.band, err = s.reduce(ctx, workers); err != nil {
		return nil, err
	}
	if f.values, err = f.band.eigenvalues(ctx, s.kernels); err != nil {
		return nil, err
	}
	f.findNullSpace()
	f.workspaces = &sync.Pool{New: func() any {
		vector := func() []float64 { return make([]float64, (s.blocks+1)*side) }
		return &workspace{cholesky: newCholesky(s.n), x: vector(), null: vector(), rest: vector(), z: make([]float64, s.n), rotated: vector()}
	}}
	return f, nil
}

func (f *Factors) findNullSpace() {
	top := f.values[len(f.values)-1]
	if top <= 0 {
		top = 1 // of a matrix of zeros
	}
	f.floor, f.least = resolution*top-f.values[0], top
	for i, v := range f.values {
		if v >= resolution*top {
			f.least = v
			break
		}
		f.values[i] = 0
	}
	if f.values[0] == 0 {
		f.gap, f.atGap = max(math.Sqrt(resolution*top*f.least), f.floor), newCholesky(len(f.band))
		f.atGap.factor(f.q.kernels, f.band, f.gap)
	}
}

// Times returns the factors of c·S, for a positive c. They share their memory with f.
func (f *Factors) Times(c float64) *Factors {
	scaled := *f
	scaled.scale *= c
	return &scaled
}

// Values returns the eigenvalues in a new slice, in ascending order.
func (f *Factors) Values() []float64 {
	return floats.ScaleTo(make([]float64, len(f.values)), f.scale, f.values)
}

// Condition returns the condition number of ρI + S on the range of S.
func (f *Factors) Condition(rho float64) float64 {
	return (rho/f.scale + f.values[len(f.values)-1]) / (rho/f.scale + f.least)
}

// Solve sets dst to (ρI + S)⁻¹z. The two may be one slice.
func (f *Factors) Solve(dst, z []float64, rho float64) { f.solve(dst, z, rho, 1/rho) }

// SolveInRange is Solve for a caller to whom the null space of S is nothing, or
// rounding. Where ρ is so small that this part would swamp the rest, it is left out.
func (f *Factors) SolveInRange(dst, z []float64, rho float64) { f.solve(dst, z, rho, 0) }

func (f *Factors) solve(dst, z []float64, rho, nullGain float64) {
	w := f.workspaces.Get().(*workspace)
	defer f.workspaces.Put(w)
	k, panels, size := f.q.kernels, f.q.blocks-1, f.q.blocks*side
	if !slices.Equal(z, w.z) {
		copy(w.z, z)
		clear(w.rotated[copy(w.rotated, z):])
		for j := range panels {
			f.q.panel(j).apply(k, w.rotated[:size], w.panel[:], side, true)
		}
	}
	copy(w.x, w.rotated)

	shift := rho / f.scale
	split := f.atGap != nil && shift < f.gap
	if split {
		f.splitOffNull(w.x, w.null)
	}
	w.cholesky.factor(k, f.band, max(shift, f.floor))
	w.cholesky.solve(w.x)
	floats.Scale(1/f.scale, w.x)
	if split {
		f.splitOffNull(w.x, w.rest) // the solve has magnified its own rounding there
		floats.AddScaled(w.x[:f.q.n], nullGain, w.null[:f.q.n])
	}

	for j := panels - 1; j >= 0; j-- {
		f.q.panel(j).apply(k, w.x[:size], w.panel[:], side, false)
	}
	copy(dst, w.x[:f.q.n])
}

// splitOffNull moves to null the part of x that lies in the null space of B.
// It needs no eigenvectors: gap/(gap + λ) is near 1 for an eigenvalue that is
// zero to rounding and near 0 for the others, and its powers sharpen that.
func (f *Factors) splitOffNull(x, null []float64) {
	const power = 4
	copy(null, x)
	for range power {
		f.atGap.solve(null)
		floats.Scale(f.gap, null)
	}
	floats.Sub(x, null)
}
