package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/experiments/internal/arrayio"
	"github.com/warmstart/warmstart/experiments/internal/matrix"
	"github.com/warmstart/warmstart/experiments/internal/recovery"
	"github.com/warmstart/warmstart/experiments/internal/spec"
)

type recoverCommand struct {
	Matrix        string   `required:"" placeholder:"A" help:"The matrix: .npy, .npz:NAME, .mat:NAME, .mtx or delimited text."`
	Measurements  string   `required:"" placeholder:"Y" help:"The measurements, in any of those formats."`
	Output        string   `required:"" placeholder:"X" help:"The file to write: any of those formats or, with --shape, an image."`
	NoiseVariance *float64 `xor:"noise" placeholder:"V" help:"The variance of each entry of the noise. Default: learned."`
	SNR           *float64 `xor:"noise" name:"snr-db" placeholder:"S" help:"‖Ax‖²/‖w‖², in decibels."`
	Algorithm     string   `placeholder:"NAME" help:"Default: ws-cg, or vamp where factoring A is cheaper."`
	Inner         *int     `placeholder:"I" help:"Inner iterations. Default: 10."`
	Iterations    int      `default:"200" placeholder:"N" help:"The most outer iterations. Default: 200."`
	Shape         shape    `placeholder:"HxW" help:"The height and width of x, if it is an image."`
	Order         string   `default:"row" enum:"row,column" placeholder:"ORDER" help:"How the image was flattened: row (the default) or column, as MATLAB does."`
	Truth         string   `placeholder:"X0" help:"The true x, to score the estimate."`
	Trace         string   `placeholder:"CSV" help:"A file for one row per iteration."`
	denoiserFlags
}

func (r recoverCommand) Run(ctx context.Context, c console) error {
	if err := r.checkFlags(); err != nil {
		return badInput{err}
	}
	inputs := []string{r.Matrix, r.Measurements, r.Truth}
	if err := cmp.Or(checkOutput(r.Output, r.Shape.Shape, inputs...), checkDistinct(r.Trace, inputs...)); err != nil {
		return err
	}
	task, err := r.load(ctx, c)
	if err != nil {
		return err
	}
	_, n := task.Matrix.Dims()
	shape := cmp.Or(r.Shape.Shape, spec.Shape{Height: n})
	// A normalized matrix keeps x's power, and a photograph's is about that of mid-grey.
	rms := floats.Norm(task.Matrix.Measurements(task.Y), 2) / math.Sqrt(float64(n))
	settings, err := r.resolve(shape, "fast", 2*rms)
	if err != nil {
		return err
	}
	method, err := recovery.Method(task.Matrix, r.Algorithm, *cmp.Or(r.Inner, new(int)), settings)
	if err != nil {
		return badInput{err}
	}
	task.Algorithm = method.Build()
	var result recovery.Result
	if err := r.use(ctx, settings, shape, func(d denoisers.Denoiser) error {
		task.Denoiser = d
		result, err = task.Run(ctx)
		return err
	}); err != nil {
		return err
	}

	printRecovery(c, task, method, settings, result)
	white := spec.WhiteLevel(floats.Norm(result.Estimate, 2) / math.Sqrt(float64(n)))
	if err := writeSignal(c, r.Output, result.Estimate, shape, white); err != nil {
		return err
	}
	fmt.Fprintf(c.out, "Wrote %s\n", r.Output)
	if r.Trace != "" {
		return writeTrace(r.Trace, result.Trace)
	}
	return nil
}

func (r recoverCommand) checkFlags() error {
	switch {
	case r.NoiseVariance != nil && !(*r.NoiseVariance >= 0 && *r.NoiseVariance < math.Inf(1)):
		return fmt.Errorf("--noise-variance %v: want zero or a positive number", *r.NoiseVariance)
	case r.SNR != nil && !(*r.SNR >= -100 && *r.SNR <= 200):
		return fmt.Errorf("--snr-db %v is outside the allowed range, [-100, 200]", *r.SNR)
	case r.Inner != nil && (*r.Inner < 1 || *r.Inner > 10000):
		return fmt.Errorf("--inner %d is outside the allowed range, [1, 10000]", *r.Inner)
	case r.Iterations < 1 || r.Iterations > 10000:
		return fmt.Errorf("--iterations %d is outside the allowed range, [1, 10000]", r.Iterations)
	case r.Order == "column" && !r.Shape.IsImage():
		return fmt.Errorf("--order %s needs --shape", r.Order)
	case r.Trace != "" && filepath.Clean(r.Trace) == filepath.Clean(r.Output):
		return fmt.Errorf("--trace and --output are both %s", r.Output)
	}
	if _, err := os.Stat(filepath.Dir(r.Trace)); err != nil {
		return fmt.Errorf("--trace: %w", err)
	}
	return nil
}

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
	own := spec.ShapeOf(truth)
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
