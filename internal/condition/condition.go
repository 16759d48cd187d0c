// Package condition turns a user's operator into one that the algorithms can
// work with.
//
// They need tr(AAᵀ)/N = 1, and no singular value far above the rest. A matrix
// with a non-zero mean, such as a mask of zeros and ones, has one; it dominates
// every product of residuals and so ruins the estimate of Ψ.
package condition

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/linop"
)

// Settings chooses what is done besides normalizing.
type Settings struct {
	// Intercepts are orthogonal vectors, of which y holds unknown multiples that are to be removed.
	Intercepts [][]float64
	// Equalize gives the columns equal norms, if they differ much. The unknown is
	// then as sparse as x, but no longer an image.
	Equalize bool
	// Energy is the sum of the squares of A's entries, or zero to have it found.
	Energy float64
}

// Matrix is gain·L·A·D, and leaves A itself alone. L removes y's intercepts and
// shortens outlying singular vectors, and D is diagonal. Once its outliers are
// tamed, it is as safe for concurrent use as A is.
type Matrix struct {
	a       linop.Operator
	gain    float64
	columns []float64 // D, or nil for the identity
	// L applies the stretches in turn, and then drops the first rows: each of
	// the first few stretches is a reflection that moves an intercept into one.
	stretches []stretch
	dropped   int
	pinned    [][]float64 // left singular vectors; see Pin
}

// A stretch multiplies the part of a vector along the unit vector u by factor.
type stretch struct {
	u      []float64
	factor float64
	back   []float64 // uᵀ times the matrix that it acts on, for reading entries
}

func (s stretch) apply(v []float64) { floats.AddScaled(v, (s.factor-1)*floats.Dot(s.u, v), s.u) }

// ErrZero is the error for an operator that measures nothing.
var ErrZero = errors.New("the matrix is zero, or its values are beyond float64")

// New normalizes a. It takes one pass over stored entries, and else some products.
func New(ctx context.Context, a linop.Operator, s Settings) (*Matrix, error) {
	c := &Matrix{a: a, gain: 1}
	c.removeIntercepts(s.Intercepts)
	_, n := a.Dims()
	energy := s.Energy
	if energy == 0 {
		energies, err := columnEnergies(ctx, c.Operator(), s.Equalize)
		if err != nil {
			return nil, err
		}
		if c.discardRounding(energies); s.Equalize {
			c.equalize(energies)
		}
		energy = floats.Sum(energies)
	}
	if c.gain = math.Sqrt(float64(n) / energy); !(c.gain > 0) || math.IsInf(c.gain, 0) {
		return nil, ErrZero
	}
	return c, nil
}

// removeIntercepts reflects each constant vector onto a row of its own, which is
// dropped. Unlike centring, that leaves the noise white and G of full rank.
func (c *Matrix) removeIntercepts(directions [][]float64) {
	for row, direction := range directions {
		u := slices.Clone(direction)
		for _, s := range c.stretches {
			s.apply(u)
		}
		u[row] += math.Copysign(floats.Norm(u, 2), u[row])
		floats.Scale(1/floats.Norm(u, 2), u)
		c.stretch(u, -1)
	}
	c.dropped = len(directions)
}

// stretch appends one to L. The vector u has a value for each of A's rows.
func (c *Matrix) stretch(u []float64, factor float64) {
	_, n := c.a.Dims()
	work, back := slices.Clone(u), make([]float64, n)
	for _, s := range slices.Backward(c.stretches) {
		s.apply(work)
	}
	c.a.Adjoint(back, work)
	c.stretches = append(c.stretches, stretch{u, factor, back})
}

// Dims returns the rows that are left, and the columns.
func (c *Matrix) Dims() (m, n int) {
	m, n = c.a.Dims()
	return m - c.dropped, n
}

// Gain returns the factor by which the matrix was scaled.
func (c *Matrix) Gain() float64 { return c.gain }

// Outliers returns the number of singular values that were scaled down.
func (c *Matrix) Outliers() int { return len(c.stretches) - c.dropped }

// Equalized reports whether the columns were given equal norms.
func (c *Matrix) Equalized() bool { return c.columns != nil }

// Measurements returns a copy of y, changed as the matrix was.
func (c *Matrix) Measurements(y []float64) []float64 {
	out := floats.ScaleTo(make([]float64, len(y)), c.gain, y)
	for _, s := range c.stretches {
		s.apply(out)
	}
	return out[c.dropped:]
}

// Signal returns, in a new slice, the user's x for an unknown of this matrix.
func (c *Matrix) Signal(unknown []float64) []float64 {
	if c.columns == nil {
		return slices.Clone(unknown)
	}
	return floats.MulTo(make([]float64, len(unknown)), unknown, c.columns)
}

// SignalEnergy returns ‖Signal(u)‖² for an unknown u of ones.
func (c *Matrix) SignalEnergy() float64 {
	if c.columns == nil {
		_, n := c.Dims()
		return float64(n)
	}
	return floats.Dot(c.columns, c.columns)
}

// Unknown is the inverse of Signal.
func (c *Matrix) Unknown(x []float64) []float64 {
	if c.columns == nil {
		return slices.Clone(x)
	}
	return floats.DivTo(make([]float64, len(x)), x, c.columns)
}
