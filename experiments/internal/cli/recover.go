package cli

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"time"

	"github.com/warmstart/warmstart/algos/recovery"
	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/experiments/internal/measured"
	"github.com/warmstart/warmstart/experiments/internal/runner"
	"github.com/warmstart/warmstart/internal/base/fault"
)

type recoverCommand struct {
	Measurements string `required:"" placeholder:"Y" help:"The measurements: .npy, .npz:NAME, .mat:NAME, .mtx or delimited text. A table has a column for each problem."`
	Output       string `required:"" placeholder:"X" help:"The file to write: any of those formats or, for an image, a picture."`

	Matrix       string   `group:"The operator" placeholder:"A" help:"The matrix, or a stack of patterns, in any of those formats."`
	Operator     string   `group:"The operator" enum:",hadamard,fourier,command" default:"" placeholder:"KIND" help:"In place of a matrix: hadamard, fourier or command."`
	Rows         string   `group:"The operator" placeholder:"FILE" help:"hadamard: the rows that were measured, counted from 0."`
	RowOrder     string   `group:"The operator" enum:",natural,sequency" default:"" placeholder:"ORDER" help:"hadamard: natural (the default) or sequency."`
	ZeroOne      bool     `group:"The operator" help:"hadamard: the patterns have 0 in place of −1."`
	Mask         string   `group:"The operator" placeholder:"FILE" help:"fourier: 1 at each frequency that was measured. A single row or column is repeated to fill the shape."`
	Coils        string   `group:"The operator" placeholder:"FILE" help:"fourier: the coils' sensitivity maps, C×H×W."`
	Centred      bool     `group:"The operator" aliases:"centered" help:"fourier: the mask has been through fftshift."`
	CentredImage bool     `group:"The operator" aliases:"centered-image" help:"fourier: y = fftshift(fft2(ifftshift(x))), as in BART, SigPy and fastMRI."`
	Signs        string   `group:"The operator" placeholder:"FILE" help:"hadamard, fourier: the signs that multiply x first."`
	Program      []string `group:"The operator" name:"run" sep:"none" placeholder:"WORD" help:"command: the program and its arguments, as one list or a flag for each."`

	Shape         shapeFlag `group:"What is known" placeholder:"HxW" help:"The height and width of x, if it is an image; HxWx3 for colour; N for a vector's length."`
	Order         string    `group:"What is known" default:"row" enum:"row,column" placeholder:"ORDER" help:"How the image was flattened: row (the default) or column, as MATLAB does."`
	Real          bool      `group:"What is known" xor:"field" help:"x is real."`
	Complex       bool      `group:"What is known" xor:"field" help:"x is complex. By default x is complex if A or y is, unless it is an image that the data show to be real."`
	NonNegative   bool      `group:"What is known" help:"x is real, and has no negative entry."`
	NoiseVariance *float64  `group:"What is known" xor:"noise" placeholder:"V" help:"The noise's variance, as the mean of |w|². Default: learned."`
	SNR           *float64  `group:"What is known" xor:"noise" name:"snr-db" placeholder:"S" help:"‖Ax‖²/‖w‖², in decibels."`
	RowNoise      string    `group:"What is known" placeholder:"FILE" help:"The noise's standard deviation in each row, up to a common factor."`
	Intercept     bool      `group:"What is known" help:"y also holds an unknown constant."`
	Channel       string    `group:"What is known" placeholder:"KIND" help:"y has been through a converter: sign, quantize or clip."`

	Algorithm     string   `group:"The method" placeholder:"NAME" help:"ep, ridge, lasso, or any algorithm that the command \"list\" shows. Default: whichever suits A and y."`
	Inner         *int     `group:"The method" placeholder:"I" help:"Inner iterations. Without --algorithm it picks ws-chebyshev."`
	Iterations    *int     `group:"The method" placeholder:"N" help:"The most iterations of one run. Default: 200 for message passing, and 80 for the other methods."`
	MaxProducts   *int     `group:"The method" placeholder:"N" help:"Stop after N products by A or its transpose, and write the best estimate so far."`
	MaxSeconds    *float64 `group:"The method" placeholder:"S" help:"Stop after S seconds, and write the best estimate so far."`
	denoiserFlags `group:"The method"`

	SD         string `group:"Reports" name:"sd" placeholder:"FILE" help:"A file for each entry's standard deviation."`
	Confidence string `group:"Reports" placeholder:"FILE" help:"A file for the probability that each entry is not zero, and has the estimate's sign."`
	Truth      string `group:"Reports" placeholder:"X0" help:"The true x, to score the estimate."`
	Trace      string `group:"Reports" placeholder:"CSV" help:"A file for one row per iteration."`
	JSON       string `group:"Reports" name:"json" placeholder:"FILE" help:"A file for the method, the errors, and what was learned."`
	Progress   bool   `group:"Reports" help:"Print progress every second, even without a terminal."`
}

func (r recoverCommand) Run(ctx context.Context, c console) (err error) {
	keys, err := r.checkFlags()
	if err != nil {
		return badInput{err}
	}
	if err := r.checkOutputs(); err != nil {
		return err
	}
	request, err := r.request(ctx, c, keys)
	if err != nil {
		return err
	}
	if request.Programs != nil {
		defer func() { err = errors.Join(err, request.Programs.Close()) }()
	}
	p, err := measured.Load(ctx, request)
	if err != nil {
		return badInput{err}
	}
	if err := r.checkLayouts(p); err != nil {
		return err
	}
	programs := catalog.Programs{}
	defer func() { err = errors.Join(err, programs.Close()) }()
	settings, err := r.settings(ctx, p, keys, programs)
	if err != nil {
		return err
	}

	results, failure := r.solve(ctx, c, p, settings)
	if errors.Is(failure, recovery.ErrBadInput) {
		return badInput{fault.Plain(failure)}
	}
	if !slices.ContainsFunc(results, hasEstimate) {
		return failure
	}
	outcome := report{flags: r, problem: p, channel: settings.Channel, results: results, failed: failure != nil}
	return errors.Join(failure, outcome.deliver(c))
}

// solve may return results beside an error, if the work was cut short.
func (r recoverCommand) solve(ctx context.Context, c console, p *measured.Problem, s recovery.Settings) (results []recovery.Result, err error) {
	var loaded runtime.MemStats
	runtime.ReadMemStats(&loaded)
	runner.Footprint{PerRun: float64(loaded.HeapAlloc)}.TuneCollector()
	betweenLines := quietTime
	if r.Progress {
		betweenLines = time.Second
	}
	bar := startProgress(c, betweenLines)
	defer bar.end()
	s.Progress = func(doing string, done float64) {
		bar.show(fmt.Sprintf("%s, about %.0f%% done", doing, 100*done), done)
	}
	err = p.Guard(ctx, func(ctx context.Context) (err error) {
		results, err = recovery.RecoverAll(ctx, p.A, p.Ys, s)
		return err
	})
	for _, result := range results {
		p.ClearUnseen(result.X)
	}
	return results, err
}

func hasEstimate(r recovery.Result) bool { return r.X != nil }
