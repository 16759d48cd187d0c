package cli

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/experiments/internal/machine"
	"github.com/warmstart/warmstart/experiments/internal/recovery"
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
	shape := task.Shape
	// A normalized matrix keeps x's power, and a photograph's is about that of mid-grey.
	rms := floats.Norm(task.Matrix.Measurements(task.Y), 2) / math.Sqrt(float64(n))
	settings, err := r.resolve(shape, "fast", 2*rms)
	if err != nil {
		return err
	}
	method, err := recovery.Method(task.Matrix, r.Algorithm, *cmp.Or(r.Inner, new(int)), r.Iterations, settings)
	if err != nil {
		return badInput{err}
	}
	if err := machine.Require(method.Plan().Bytes, fmt.Sprintf("a run of %d iterations", r.Iterations)); err != nil {
		return badInput{err}
	}
	task.Algorithm = method.Plan().Algorithm
	var result recovery.Result
	if err := r.use(ctx, settings, shape, func(d denoisers.Denoiser) error {
		task.Denoiser = d
		result, err = task.Run(ctx)
		return err
	}); err != nil {
		return err
	}

	white := catalog.WhiteLevel(floats.Norm(result.Estimate, 2) / math.Sqrt(float64(n)))
	err = writeSignal(c, r.Output, result.Estimate, shape, white)
	if err == nil && r.Trace != "" {
		err = writeTrace(r.Trace, result.Trace)
	}
	printRecovery(c, task, method, settings, result)
	if err == nil {
		fmt.Fprintf(c.out, "Wrote %s\n", r.Output)
	}
	return err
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
	case r.Trace != "" && sameFile(r.Trace, r.Output):
		return fmt.Errorf("--trace and --output are both the file %s", r.Trace)
	}
	if _, err := os.Stat(filepath.Dir(r.Trace)); err != nil {
		return fmt.Errorf("--trace: %w", err)
	}
	return nil
}
