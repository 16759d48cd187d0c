// Package matrix turns a user's matrix into an operator that the algorithms
// can work with.
//
// They need tr(AAᵀ)/N = 1, and no singular value far above the rest. A matrix
// with a non-zero mean, such as a mask of zeros and ones, has one; it dominates
// every product of residuals and so ruins the estimate of Ψ.
package matrix

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/warmstart/warmstart/internal/arrayio"
	"github.com/warmstart/warmstart/internal/lanczos"
	"github.com/warmstart/warmstart/internal/stream"
	"github.com/warmstart/warmstart/linop"
)

// Conditioned is the operator gain·T·A, where T shortens the left singular
// vectors of A's outliers and leaves all else. It is safe for concurrent use.
type Conditioned struct {
	stored        linop.Operator
	gain          float64 // over the user's values
	values, bytes int
	directions    [][]float64
	factors       []float64   // of T along each direction
	pinned        [][]float64 // for Pin: those directions or, without any, the one that findMean finds
}

// WorkingBytes returns the memory that it takes to work with a matrix, beyond
// its values. A sparse file can claim any size, so check this first.
func WorkingBytes(rows, cols int) float64 {
	// Finding outliers takes 64 short vectors, and a run about 32 long ones.
	return 8 * (64*float64(rows) + 32*float64(cols))
}

// Condition takes over a's values, and scales them in place.
func Condition(ctx context.Context, a *arrayio.Array) (*Conditioned, error) {
	values := a.Data
	for _, e := range a.Entries {
		values = append(values, e.Value)
	}
	norm := floats.Norm(values, 2)
	gain := math.Sqrt(float64(a.Cols)) / norm
	if !(gain > 0) || math.IsInf(gain, 0) {
		return nil, errors.New("the matrix is zero, or its values are beyond float64")
	}
	c := &Conditioned{gain: 1, values: len(values), bytes: 8*len(a.Data) + 16*len(a.Entries)}
	if err := c.scale(a, gain); err != nil {
		return nil, err
	}
	removed, err := c.findOutliers(ctx)
	if err != nil {
		return nil, err
	}
	if removed == 0 {
		c.findMean()
		return c, nil
	}
	c.pinned = c.directions
	return c, c.scale(a, 1/math.Sqrt(1-removed/float64(a.Cols)))
}

func (c *Conditioned) scale(a *arrayio.Array, by float64) error {
	c.gain *= by
	if !a.Sparse() {
		floats.Scale(by, a.Data)
		c.stored = linop.NewDense(mat.NewDense(a.Rows, a.Cols, a.Data))
		return nil
	}
	entries := make([]linop.Entry, len(a.Entries))
	for i := range entries {
		a.Entries[i].Value *= by
		entries[i] = linop.Entry(a.Entries[i])
	}
	var err error
	c.stored, err = linop.NewSparse(a.Rows, a.Cols, entries)
	return err
}

// findOutliers sets T, and returns how much it takes off the trace of AAᵀ.
// The outliers are the few top eigenvalues that lie above a gap.
func (c *Conditioned) findOutliers(ctx context.Context) (float64, error) {
	const steps, most, gap = 60, 10, 1.5
	m, _ := c.stored.Dims()
	ritz, err := lanczos.Run(ctx, c.stored, stream.Gaussian(make([]float64, m), stream.New(0, "outliers")), steps, true)
	if err != nil {
		return 0, err
	}
	top, count := len(ritz.Values)-1, 0
	for k := 1; k <= min(most, top, m/20); k++ {
		// Only a converged value is an eigenvalue, and only a small share of the
		// random start shows that it is not the many-fold one of a flat spectrum.
		above, below := top-k+1, top-k
		if ritz.Residual(above) > 1e-6*ritz.Values[above] || ritz.Share(above) > min(20/float64(m), 0.2) {
			break
		}
		if ritz.Values[above] > gap*ritz.Values[below] && ritz.Values[below] > 1e-12*ritz.Values[top] {
			count = k
		}
	}
	edge, removed := ritz.Values[top-count], 0.0
	for k := top - count + 1; k <= top; k++ {
		c.directions, c.factors = append(c.directions, ritz.Vector(k)), append(c.factors, math.Sqrt(edge/ritz.Values[k]))
		removed += ritz.Values[k] - edge
	}
	return removed, nil
}

// findMean notes the direction that measures x's mean, when that is a singular
// vector, as with the row of ones in a Hadamard matrix. It needs no taming, but
// must be pinned just as an outlier is.
func (c *Conditioned) findMean() {
	m, n := c.Dims()
	u, back := make([]float64, m), make([]float64, n)
	c.stored.Apply(u, slices.Repeat([]float64{1}, n))
	c.stored.Adjoint(back, u)
	if size := floats.Norm(u, 2); size > 0.1*math.Sqrt(float64(n)) && floats.Sum(back) > 0.999*math.Sqrt(float64(n))*floats.Norm(back, 2) && m > 1 {
		c.pinned = [][]float64{floats.ScaleTo(u, 1/size, u)}
	}
}

// Dims returns M and N.
func (c *Conditioned) Dims() (m, n int) { return c.stored.Dims() }

// Values returns how many values the matrix stores, which a product visits once each.
func (c *Conditioned) Values() float64 { return float64(c.values) }

// Bytes returns the memory that the matrix holds.
func (c *Conditioned) Bytes() float64 { return float64(c.bytes) }

// Gain returns the factor by which the matrix was scaled.
func (c *Conditioned) Gain() float64 { return c.gain }

// Outliers returns the number of singular values that were scaled down.
func (c *Conditioned) Outliers() int { return len(c.directions) }

// Measurements returns a copy of y, changed as the matrix was.
func (c *Conditioned) Measurements(y []float64) []float64 {
	out := slices.Clone(y)
	floats.Scale(c.gain, out)
	c.tame(out)
	return out
}

// Operator returns the conditioned matrix, for one goroutine.
func (c *Conditioned) Operator() linop.Operator {
	if c.Outliers() == 0 {
		return c.stored
	}
	m, n := c.Dims()
	work := make([]float64, m)
	return linop.Func{
		M: m, N: n,
		Forward: func(dst, x []float64) {
			c.stored.Apply(dst, x)
			c.tame(dst)
		},
		Transpose: func(dst, y []float64) {
			copy(work, y)
			c.tame(work)
			c.stored.Adjoint(dst, work)
		},
	}
}

// tame multiplies v by T.
func (c *Conditioned) tame(v []float64) {
	for k, u := range c.directions {
		floats.AddScaled(v, (c.factors[k]-1)*floats.Dot(u, v), u)
	}
}
