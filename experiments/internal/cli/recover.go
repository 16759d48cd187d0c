package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"time"

	"github.com/alecthomas/kong"

	"github.com/warmstart/warmstart/algos/recovery"
	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/experiments/internal/measured"
	"github.com/warmstart/warmstart/experiments/internal/runner"
	"github.com/warmstart/warmstart/internal/base/fault"
)

type recoverCommand struct {
	measured.Request
	Output string `required:"" placeholder:"X" help:"The file to write: any of those formats or, for an image, a picture."`

	Algorithm     string  `group:"The method" placeholder:"NAME" help:"ep, ridge, lasso, or any algorithm that the command \"list\" shows. Default: whichever suits A and y, but ws-chebyshev if --inner or --set algorithm.KEY is given."`
	Inner         int     `group:"The method" in:"[1, 10000]" placeholder:"I" help:"Inner iterations. Without --algorithm it picks ws-chebyshev."`
	Iterations    int     `group:"The method" in:"[1, 10000]" placeholder:"N" help:"The most iterations of one run. Default: 200 for message passing, and 80 for the other methods."`
	MaxProducts   int     `group:"The method" in:"[1, inf]" placeholder:"N" help:"Stop after N products by A or its transpose, and write the best estimate so far."`
	MaxSeconds    float64 `group:"The method" in:"[0.001, 1e9]" placeholder:"S" help:"Stop after S seconds, and write the best estimate so far."`
	denoiserFlags `group:"The method"`

	SD         string `group:"Reports" name:"sd" placeholder:"FILE" help:"A file for each entry's standard deviation."`
	Confidence string `group:"Reports" placeholder:"FILE" help:"A file for the probability that each entry is not zero, and has the estimate's sign."`
	Truth      string `group:"Reports" placeholder:"X0" help:"The true x, to score the estimate."`
	Trace      string `group:"Reports" placeholder:"CSV" help:"A file for one row per iteration."`
	JSON       string `group:"Reports" name:"json" placeholder:"FILE" help:"A file for the method, the errors, and what was learned."`
	Progress   bool   `group:"Reports" help:"Print progress every second, even without a terminal."`

	// The values of --set, for each part but the denoiser, whose values stay in Set.
	operatorKeys, channelKeys, algorithmKeys []config.Setting
}

func (r recoverCommand) Run(ctx context.Context, c console, call *kong.Context) (err error) {
	r.routeKeys()
	if err := cmp.Or(r.checkFlags(), r.checkOperator(call.Flags()), r.checkOutputs()); err != nil {
		return badInput{err}
	}
	options := measured.Options{Truth: r.Truth, CanDetectReal: r.canDetectReal(), Limited: r.MaxProducts > 0 || r.MaxSeconds > 0, Note: c.note}
	if r.Operator == "command" {
		if options.Programs, err = r.startOperator(ctx); err != nil {
			return err
		}
		defer options.Programs.Close()
	}
	p, err := measured.Load(ctx, r.Request, options)
	if err != nil {
		return badInput{err}
	}
	if err := r.checkFormats(p); err != nil {
		return badInput{err}
	}
	programs := catalog.Programs{}
	defer programs.Close()
	settings, err := r.settings(ctx, p, programs)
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
	outcome := report{flags: r, problem: p, channel: settings.Channel, results: results, cutShort: failure != nil}
	return errors.Join(failure, outcome.deliver(c))
}

// solve may return results beside an error, if the work was cut short.
func (r recoverCommand) solve(ctx context.Context, c console, p *measured.Problem, s recovery.Settings) (results []recovery.Result, err error) {
	// The loaded problem is most of what the run will hold.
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
