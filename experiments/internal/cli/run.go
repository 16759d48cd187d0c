package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/warmstart/warmstart/experiments/internal/list"
	"github.com/warmstart/warmstart/experiments/internal/machine"
	"github.com/warmstart/warmstart/experiments/internal/output"
	"github.com/warmstart/warmstart/experiments/internal/runner"
	"github.com/warmstart/warmstart/experiments/internal/spec"
	"github.com/warmstart/warmstart/stats"
)

type jobsFlag struct {
	Jobs int `in:"[1, 4096]" placeholder:"N" help:"The cores to use. Default: all, but an experiment takes fewer if memory is short."`
}

// cores returns the number asked for, or else all.
func (f jobsFlag) cores() int { return cmp.Or(f.Jobs, machine.Cores()) }

// computeFlags is the part of the command line that says how to compute.
type computeFlags struct {
	jobsFlag
	DryRun bool `help:"Compute nothing; count the missing runs and estimate their memory."`
	Force  bool `help:"Compute stored runs again."`
}

type runCommand struct {
	selection
	computeFlags
	Shard    runner.Shard `placeholder:"K/N" help:"Do only part K of N, counting from 0, and draw nothing."`
	Export   string       `placeholder:"DIR" help:"Compute nothing; write each draw's x, y, v_w and A into DIR."`
	ExportAs string       `default:"npz" enum:"npz,mat" placeholder:"FORMAT" help:"The format of those files: npz (the default) or mat."`
	// CopyTo lets Python read one call's results while another call replaces those in --out.
	CopyTo string `hidden:""`
}

func (r runCommand) Run(ctx context.Context, c console) error {
	j, err := r.resolve(c)
	if err != nil {
		return err
	}
	if r.Export != "" {
		return r.export(ctx, c, j)
	} else if r.ExportAs != "npz" {
		return badInput{errors.New("--export-as needs --export DIR")}
	}
	if err := r.compute(ctx, c, j, r.Shard); err != nil || r.DryRun || r.Shard.Count > 0 {
		return err
	}
	_, err = r.publish(c, j, r.cores(), r.CopyTo)
	return err
}

type checkCommand struct {
	selection
	computeFlags
}

func (k checkCommand) Run(ctx context.Context, c console) error {
	j, err := k.resolve(c)
	if err != nil {
		return err
	}
	if !slices.ContainsFunc(j.experiments, func(e *spec.Experiment) bool { return len(e.Claims) > 0 }) {
		return badInput{errors.New("there is no claim to check; add one as [[experiment.NAME.claim]]")}
	}
	if err := k.compute(ctx, c, j, runner.Shard{}); err != nil || k.DryRun {
		return err
	}
	verdicts, err := k.publish(c, j, k.cores(), "")
	if err != nil {
		return err
	}
	count := map[stats.Outcome]int{}
	for _, v := range verdicts {
		count[v.Outcome]++
	}
	if count[stats.Holds] < len(verdicts) {
		return fmt.Errorf("not every claim holds: %d hold, %d fail, %d unclear", count[stats.Holds], count[stats.Fails], count[stats.Unclear])
	}
	return nil
}

// compute does the shard's runs that are not stored yet.
func (e computeFlags) compute(ctx context.Context, c console, j job, shard runner.Shard) (err error) {
	if !e.DryRun {
		if err := j.store.Create(); err != nil {
			return badInput{fmt.Errorf("--out: %w", err)}
		}
	}
	runs := shard.Of(j.runs)
	todo := runs
	if !e.Force {
		if todo, err = runner.Missing(j.store, runs); err != nil {
			return err
		}
	}
	footprint, memory, jobs := runner.FootprintOf(todo), machine.Memory(), cmp.Or(min(e.cores(), len(todo)), 1)
	if e.Jobs == 0 {
		jobs = footprint.Fit(jobs, memory)
	}
	plan := fmt.Sprintf("%s: %d stored, %d to compute", countOfRuns(len(runs)), len(runs)-len(todo), len(todo))
	if len(todo) > 0 {
		plan += fmt.Sprintf(", %d at a time, in about %s of memory", jobs, machine.Size(footprint.Total(jobs)))
	}
	if e.DryRun {
		printDryRun(c, plan, todo)
	}
	if err := footprint.Check(jobs, memory); err != nil {
		return badInput{err}
	}
	if e.DryRun {
		return nil
	}
	c.notef("%s", plan)
	if shard.Count > 0 {
		if err := j.store.NoteShards(runner.JobName(j.runs), shard.Count); err != nil {
			return err
		}
	}
	if len(todo) == 0 {
		return nil
	}
	footprint.TuneCollector()
	advance, finish := showRuns(c, todo)
	defer finish()
	return runner.Runner{Store: j.store, Jobs: jobs, Cores: e.cores(), Progress: advance}.Execute(ctx, todo)
}

func printDryRun(c console, plan string, todo []spec.Run) {
	fmt.Fprintln(c.out, plan)
	for _, runs := range list.Groups(todo, func(run spec.Run) *spec.Series { return run.Series }) {
		fmt.Fprintf(c.out, "  %6d  %s\n", len(runs), runs[0].SeriesName())
	}
}

// publish writes every experiment's files and then prints the results. Printing
// comes last, since a closed pipe ends the program.
func (s selection) publish(c console, j job, cores int, copyTo string) ([]output.Verdict, error) {
	var verdicts []output.Verdict
	var text strings.Builder
	defer func() { fmt.Fprint(c.out, text.String()) }()
	for _, e := range j.experiments {
		results, err := output.Load(e, j.store)
		if err != nil {
			return nil, err
		}
		results.CopyTo = copyTo
		if err := results.Print(&text); err != nil {
			return nil, err
		}
		report, err := results.Write(s.command(e.Name), cores)
		if err != nil {
			return nil, err
		}
		fmt.Fprintf(&text, "Report: %s, with the figures and tables beside it\n", report)
		verdicts = append(verdicts, results.Verdicts...)
	}
	return verdicts, nil
}
