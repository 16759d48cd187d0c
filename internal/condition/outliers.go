package condition

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/internal/base/lanczos"
	"github.com/warmstart/warmstart/internal/base/stream"
)

// The outliers are the few top eigenvalues of G that lie above a gap.
const (
	mostOutliers = 10
	outlierGap   = 1.5
	// In glanceSteps of Lanczos such a gap has opened to glanceGap at least, and
	// in searchSteps the values above it have converged.
	glanceSteps, glanceGap = 14, 1.3
	searchSteps            = 60
)

func (c *Matrix) ritz(ctx context.Context, steps int) (*lanczos.Ritz, error) {
	m, _ := c.Dims()
	return lanczos.Run(ctx, c.Operator(), stream.Gaussian(make([]float64, m), stream.New(0, "outliers")), steps, true)
}

// mayHaveOutliers is false for most matrices, after a quarter of the search's work.
func (c *Matrix) mayHaveOutliers(ctx context.Context) (bool, error) {
	ritz, err := c.ritz(ctx, glanceSteps)
	if err != nil {
		return false, err
	}
	m, _ := c.Dims()
	share := 0.0 // of the random start, of which each eigenvalue has about 1/M
	for k := len(ritz.Values) - 1; k > 0; k-- {
		if share += ritz.Share(k); share > 4*mostOutliers/float64(m) {
			break
		}
		if ritz.Values[k] > glanceGap*ritz.Values[k-1] {
			return true, nil
		}
	}
	return false, nil
}

// Tame scales the outliers down to the edge of the other singular values, and
// chooses the directions to [Matrix.Pin]. With quick it first glances at the
// spectrum, and searches only if that shows a gap.
func (c *Matrix) Tame(ctx context.Context, quick bool) (err error) {
	search := true
	if quick {
		search, err = c.mayHaveOutliers(ctx)
	}
	if search {
		err = c.tameOutliers(ctx)
	}
	if err == nil && c.pinned == nil {
		c.findMean()
	}
	return err
}

func (c *Matrix) tameOutliers(ctx context.Context) error {
	ritz, err := c.ritz(ctx, searchSteps)
	if err != nil {
		return err
	}
	m, n := c.Dims()
	top, count := len(ritz.Values)-1, 0
	for k := 1; k <= min(mostOutliers, top, m/20); k++ {
		// Only a converged value is an eigenvalue, and only a small share of the
		// random start shows that it is not the many-fold one of a flat spectrum.
		above, below := top-k+1, top-k
		if ritz.Residual(above) > 1e-6*ritz.Values[above] || ritz.Share(above) > min(20/float64(m), 0.2) {
			break
		}
		if ritz.Values[above] > outlierGap*ritz.Values[below] && ritz.Values[below] > 1e-12*ritz.Values[top] {
			count = k
		}
	}
	edge, removed := ritz.Values[top-count], 0.0
	for k := top - count + 1; k <= top; k++ {
		u := ritz.Vector(k)
		c.pinned = append(c.pinned, u)
		c.stretch(append(make([]float64, c.dropped), u...), math.Sqrt(edge/ritz.Values[k]))
		removed += ritz.Values[k] - edge
	}
	c.gain /= math.Sqrt(1 - removed/float64(n))
	return nil
}

// findMean notes the direction that measures x's mean, when that is a singular
// vector, as with the row of ones in a Hadamard matrix. It needs no taming, but
// must be pinned just as an outlier is.
func (c *Matrix) findMean() {
	m, n := c.Dims()
	a, u, back := c.Operator(), make([]float64, m), make([]float64, n)
	a.Apply(u, slices.Repeat([]float64{1}, n))
	a.Adjoint(back, u)
	if size := floats.Norm(u, 2); size > 0.1*math.Sqrt(float64(n)) && floats.Sum(back) > 0.999*math.Sqrt(float64(n))*floats.Norm(back, 2) && m > 1 {
		c.pinned = [][]float64{floats.ScaleTo(u, 1/size, u)}
	}
}
