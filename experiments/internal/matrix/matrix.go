// Package matrix makes an operator of a matrix that was read from a file.
package matrix

import (
	"context"
	"iter"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/experiments/internal/arrayio"
	"github.com/warmstart/warmstart/internal/condition"
	"github.com/warmstart/warmstart/linop"
)

// Operator returns a matrix as an operator from x to y that is safe for concurrent use.
// y must be complex if a or x is. For a real y it keeps a's slices. A sparse a must be
// sorted by row, as [arrayio.Options.Read] returns it.
func Operator(a *arrayio.Array, x, y linop.Field) (linop.Operator, error) {
	values, cols, starts := a.Data, a.Entries.Cols, make([]int, a.Rows+1)
	for i := range starts {
		if starts[i] = i * a.Cols; a.Sparse() {
			starts[i], _ = slices.BinarySearch(a.Entries.Rows, int32(i))
		}
	}
	if a.Sparse() {
		values = a.Entries.Values
	}
	if y == linop.Complex {
		starts, cols, values = realForm(starts, cols, values, linop.Field(a.Complex).Parts(), x.Parts())
	}
	if a.Sparse() {
		return linop.NewCSR(a.Cols*x.Parts(), starts, cols, values)
	}
	return linop.NewDense(mat.NewDense(a.Rows*y.Parts(), a.Cols*x.Parts(), values)), nil
}

// realForm takes and returns compressed rows, of which dense ones list no columns. It turns each value
// u + iv, which has the given number of parts, into the first so many columns of the block [u −v; v u].
func realForm(starts []int, cols []int32, values []float64, given, width int) (newStarts []int, newCols []int32, newValues []float64) {
	newStarts, newCols, newValues = []int{0}, make([]int32, 0, 2*width*len(cols)), make([]float64, 0, 2*width*len(values)/given)
	for i := range 2 * (len(starts) - 1) {
		for k := starts[i/2]; k < starts[i/2+1]; k++ {
			u, v := values[k*given], 0.0
			if given == 2 {
				v = values[2*k+1]
			}
			block := [2][2]float64{{u, -v}, {v, u}}
			for j := range width {
				if newValues = append(newValues, block[i%2][j]); len(cols) > 0 {
					newCols = append(newCols, cols[k]*int32(width)+int32(j))
				}
			}
		}
		newStarts = append(newStarts, len(newValues))
	}
	return newStarts, newCols, newValues
}

// WorkingBytes returns the memory that it takes to work with a matrix, beyond
// its values. A sparse file can claim any size, so check this first.
func WorkingBytes(rows, cols int) float64 {
	// Finding outliers takes 64 short vectors, and a run about 32 long ones.
	return 8 * (64*float64(rows) + 32*float64(cols))
}

// Conditioned is a matrix that has been normalized, and whose outlying singular values may
// have been scaled down. It is safe for concurrent use.
type Conditioned struct{ *condition.Matrix }

// Condition takes a as [Operator] does, and leaves it unchanged. Without tame it only normalizes.
func Condition(ctx context.Context, a *arrayio.Array, x, y linop.Field, tame bool) (*Conditioned, error) {
	energy := floats.Dot(a.Data, a.Data) + floats.Dot(a.Entries.Values, a.Entries.Values) // one of the two is empty
	operator, err := Operator(a, x, y)
	if err != nil {
		return nil, err
	}
	c, err := condition.New(ctx, operator, condition.Settings{Energy: energy * float64(x.Parts())}) // each entry acts on every part of x
	if err == nil && tame {
		err = c.Tame(ctx, false)
	}
	return &Conditioned{c}, err
}

// Pin adapts an algorithm to problems on c's operator, as [condition.Matrix.Pin] describes.
func (c *Conditioned) Pin(a algos.Algorithm) algos.Algorithm {
	if c.Pins() == 0 {
		return a
	}
	return pinnedAlgorithm{a, c.Matrix}
}

type pinnedAlgorithm struct {
	inner  algos.Algorithm
	matrix *condition.Matrix
}

func (a pinnedAlgorithm) Iterate(ctx context.Context, p algos.Problem, d denoisers.Denoiser) iter.Seq2[algos.Step, error] {
	return func(yield func(algos.Step, error) bool) {
		pinned, rest := a.matrix.Pin(p.Y, nil), p
		rest.Y = pinned.Y
		estimate, noisy := make([]float64, len(pinned.Known)), make([]float64, len(pinned.Known))
		for step, err := range a.inner.Iterate(ctx, rest, pinned.Denoiser(d)) {
			if err == nil {
				step.Estimate = floats.AddTo(estimate, step.Estimate, pinned.Known)
			}
			if step.Noisy != nil {
				step.Noisy = floats.AddTo(noisy, step.Noisy, pinned.Known)
			}
			if !yield(step, err) {
				return
			}
		}
	}
}
