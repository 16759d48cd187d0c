package cli

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/experiments/internal/machine"
	"github.com/warmstart/warmstart/experiments/internal/recovery"
	"github.com/warmstart/warmstart/internal/arrayio"
	"github.com/warmstart/warmstart/internal/matrix"
)

// load reads the files, and returns a task that lacks its algorithm and denoiser.
func (r recoverCommand) load(ctx context.Context, c console) (recovery.Task, error) {
	task := recovery.Task{Iterations: r.Iterations}
	measurements, err := readArray(c, r.Measurements, arrayio.Vector)
	if err != nil {
		return task, err
	}
	if task.Y, err = measurements.Vector(); err != nil {
		return task, badInput{err}
	}
	a, err := readArray(c, r.Matrix, arrayio.Matrix)
	if err != nil {
		return task, err
	}
	if err := r.checkSizes(a, task.Y); err != nil {
		return task, badInput{err}
	}
	if err := machine.Require(matrix.WorkingBytes(a.Rows, a.Cols), fmt.Sprintf("working with a %d×%d matrix", a.Rows, a.Cols)); err != nil {
		return task, badInput{fmt.Errorf("%s: %w", r.Matrix, err)}
	}
	if r.Truth != "" {
		if task.Truth, err = r.loadTruth(c, a.Cols); err != nil {
			return task, badInput{err}
		}
	}
	if r.Order == "column" {
		r.Shape.toRowOrder(a)
	}
	power := floats.Dot(task.Y, task.Y) / float64(a.Rows)
	switch {
	case r.SNR != nil:
		task.NoiseVariance = power / (1 + math.Pow(10, *r.SNR/10))
	case r.NoiseVariance != nil && *r.NoiseVariance >= power:
		return task, badInput{fmt.Errorf("--noise-variance %g leaves no signal, since the mean square of y is %g", *r.NoiseVariance, power)}
	case r.NoiseVariance != nil:
		task.NoiseVariance = max(*r.NoiseVariance, 1e-12*power) // the method needs some
	}
	task.Shape = cmp.Or(r.Shape.Shape, catalog.Shape{Height: a.Cols})
	if kind := r.kind(task.Shape); kind == "bernoulli-gaussian" || kind == "soft-threshold" {
		task.ColumnNorms = matrix.Equalize(a) // these denoisers treat each entry alone
	}
	if task.Matrix, err = matrix.Condition(ctx, a); err != nil {
		return task, badInput{fmt.Errorf("%s: %w", r.Matrix, err)}
	}
	return task, nil
}

func (r recoverCommand) checkSizes(a *arrayio.Array, y []float64) error {
	switch power := floats.Dot(y, y); {
	case len(y) == a.Cols && len(y) != a.Rows:
		return fmt.Errorf("%s has %d values but %s has %d rows (it is %d×%d); is the matrix transposed?", r.Measurements, len(y), r.Matrix, a.Rows, a.Rows, a.Cols)
	case len(y) != a.Rows:
		return fmt.Errorf("%s has %d values but %s has %d rows (it is %d×%d)", r.Measurements, len(y), r.Matrix, a.Rows, a.Rows, a.Cols)
	case r.Shape.IsImage() && r.Shape.Len() != a.Cols:
		return fmt.Errorf("--shape %dx%d has %d pixels but %s has %d columns", r.Shape.Height, r.Shape.Width, r.Shape.Len(), r.Matrix, a.Cols)
	case power == 0 || math.IsInf(power, 0):
		return fmt.Errorf("%s: ‖y‖² is %g, so there is nothing to recover", r.Measurements, power)
	}
	return nil
}

// loadTruth returns the true x, flattened by rows.
func (r recoverCommand) loadTruth(c console, n int) ([]float64, error) {
	want := arrayio.Vector
	if r.Shape.IsImage() {
		want = arrayio.Any
	}
	truth, err := readArray(c, r.Truth, want)
	if err != nil {
		return nil, err
	}
	own := catalog.ShapeOf(truth)
	if own.Len() != n || own.IsImage() && own != r.Shape.Shape {
		return nil, fmt.Errorf("%s is %d×%d, which is neither a vector of %d values nor the --shape", r.Truth, truth.Rows, truth.Cols, n)
	}
	x, err := truth.Dense()
	if err != nil {
		return nil, err
	}
	if floats.Dot(x, x) == 0 {
		return nil, fmt.Errorf("%s is zero, so the NMSE is undefined", r.Truth)
	}
	if r.Order == "column" && !own.IsImage() {
		r.Shape.toRowOrder(&arrayio.Array{Rows: 1, Cols: n, Data: x})
	}
	return x, nil
}
