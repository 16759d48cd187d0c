package cli

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/algos/recovery"
	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/experiments/internal/measured"
)

type recoverCommand struct {
	Measurements string `required:"" placeholder:"Y" help:"The measurements: .npy, .npz:NAME, .mat:NAME, .mtx or delimited text. A table has a column for each problem."`
	Output       string `required:"" placeholder:"X" help:"The file to write: any of those formats or, for an image, a picture."`

	Matrix   string   `group:"The operator" placeholder:"A" help:"The matrix, or a stack of patterns, in any of those formats."`
	Operator string   `group:"The operator" enum:",hadamard,fourier,command" default:"" placeholder:"KIND" help:"In place of a matrix: hadamard, fourier or command."`
	Rows     string   `group:"The operator" placeholder:"FILE" help:"hadamard: the rows that were measured, counted from 0."`
	RowOrder string   `group:"The operator" enum:",natural,sequency" default:"" placeholder:"ORDER" help:"hadamard: natural (the default) or sequency."`
	ZeroOne  bool     `group:"The operator" help:"hadamard: the patterns have 0 in place of −1."`
	Mask     string   `group:"The operator" placeholder:"FILE" help:"fourier: which frequencies were measured."`
	Centred  bool     `group:"The operator" aliases:"centered" help:"fourier: the mask has been through fftshift."`
	Signs    string   `group:"The operator" placeholder:"FILE" help:"hadamard, fourier: the signs that multiply x first."`
	Program  []string `group:"The operator" name:"run" sep:"none" placeholder:"WORD" help:"command: the program and its arguments, as one list or a flag for each."`

	Shape         measured.Shape `group:"What is known" placeholder:"HxW" help:"The height and width of x, if it is an image; HxWx3 for colour."`
	Order         string         `group:"What is known" default:"row" enum:"row,column" placeholder:"ORDER" help:"How the image was flattened: row (the default) or column, as MATLAB does."`
	Real          bool           `group:"What is known" xor:"field" help:"x is real."`
	Complex       bool           `group:"What is known" xor:"field" help:"x is complex. Default: if A is, and no --shape is given."`
	NoiseVariance *float64       `group:"What is known" xor:"noise" placeholder:"V" help:"The variance of each entry of the noise. Default: learned."`
	SNR           *float64       `group:"What is known" xor:"noise" name:"snr-db" placeholder:"S" help:"‖Ax‖²/‖w‖², in decibels."`
	Intercept     bool           `group:"What is known" help:"y also holds an unknown constant."`
	Channel       string         `group:"What is known" placeholder:"KIND" help:"y has been through a converter: sign, quantize or clip."`

	Algorithm     string `group:"The method" placeholder:"NAME" help:"Any that \"list\" shows. Default: whichever method best predicts rows set aside."`
	Inner         *int   `group:"The method" placeholder:"I" help:"Inner iterations. Without --algorithm it picks ws-chebyshev."`
	Iterations    int    `group:"The method" default:"200" placeholder:"N" help:"The most outer iterations. Default: 200."`
	denoiserFlags `group:"The method"`

	Truth string `group:"Reports" placeholder:"X0" help:"The true x, to score the estimate."`
	Trace string `group:"Reports" placeholder:"CSV" help:"A file for one row per iteration."`
	JSON  string `group:"Reports" name:"json" placeholder:"FILE" help:"A file for all that was chosen and learned."`
}

func (r recoverCommand) Run(ctx context.Context, c console) (err error) {
	keys, err := r.checkFlags()
	if err != nil {
		return badInput{err}
	}
	if err := r.checkOutputs(); err != nil {
		return err
	}
	request, err := r.request(ctx, c, keys.operator)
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
	if err := checkOutputAs(r.Output, p.Layout()); err != nil && bool(p.X) && !r.Complex {
		return badInput{fmt.Errorf("%w; if x is real, add --real", err)}
	} else if err != nil {
		return err
	}
	programs := catalog.Programs{}
	defer func() { err = errors.Join(err, programs.Close()) }()
	settings, err := r.settings(ctx, p, keys, programs)
	if err != nil {
		return err
	}

	bar := newRecoveryProgress(c)
	settings.Progress = bar.show
	var results []recovery.Result
	failure := p.Guard(ctx, func(ctx context.Context) (err error) {
		results, err = recovery.RecoverAll(ctx, p.A, p.Ys, settings)
		return err
	})
	bar.finish()
	if errors.Is(failure, recovery.ErrBadInput) {
		return badInput{errors.New(strings.NewReplacer("recovery: ", "", "algos: ", "").Replace(failure.Error()))}
	}
	if !slices.ContainsFunc(results, func(r recovery.Result) bool { return r.X != nil }) {
		return failure
	}
	return errors.Join(failure, r.deliver(c, account{r, p, settings.Channel, results, failure == nil}))
}

// deliver writes every file that it can, and prints the account in any case.
func (r recoverCommand) deliver(c console, a account) error {
	x := a.problem.Output(a.estimates())
	written := writeArray(c, r.Output, x, catalog.WhiteLevel(floats.Norm(x.Data, 2)/math.Sqrt(float64(len(x.Data)))))
	err := written
	if r.Trace != "" {
		err = errors.Join(err, a.writeTrace(r.Trace))
	}
	if r.JSON != "" {
		err = errors.Join(err, a.writeJSON(r.JSON))
	}
	a.print(c)
	if written == nil {
		fmt.Fprintf(c.out, "Wrote %s\n", r.Output)
	}
	return err
}
