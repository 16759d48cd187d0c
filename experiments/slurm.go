package main

import (
	"context"
	"fmt"
	"math"

	"github.com/warmstart/warmstart/experiments/internal/runner"
	"github.com/warmstart/warmstart/experiments/internal/shell"
	"github.com/warmstart/warmstart/experiments/internal/slurm"
)

type slurmCommand struct {
	selection
	Tasks  int      `default:"100" placeholder:"N" help:"Array tasks; 100 by default, and no more than the runs or the cluster's limit."`
	Sbatch []string `placeholder:"OPTION" sep:"none" help:"An option for sbatch, such as time=2:00:00. Repeatable."`
	Force  bool     `help:"Compute stored runs again."`
	Submit bool     `help:"Submit the array, and a job that collects its results."`
}

func (s slurmCommand) Run(ctx context.Context, c console) error {
	if s.Tasks < 1 {
		return badInput{fmt.Errorf("--tasks %d: want at least 1", s.Tasks)}
	}
	array := slurm.Job{Force: s.Force}
	for _, option := range s.Sbatch {
		directive, err := slurm.Directive(option)
		if err != nil {
			return badInput{err}
		}
		array.Options = append(array.Options, directive)
	}
	j, err := s.resolve(c)
	if err != nil {
		return err
	}
	if err := j.store.Create(); err != nil {
		return badInput{fmt.Errorf("--out: %w", err)}
	}
	array.Experiments, array.Out, array.Tasks = j.experiments, j.store.Dir, min(s.Tasks, len(j.runs))
	// Slurm kills a task that passes its request, so ask for more than the estimate.
	array.Megabytes = int(math.Ceil((1.5*runner.FootprintOf(j.runs).Total(1) + 256e6) / (1 << 20)))
	if limit := slurm.MaxTasks(ctx); array.Tasks > limit {
		c.notef("note: Slurm allows arrays of %d tasks, so the runs are packed into that many", limit)
		array.Tasks = limit
	}
	scripts, err := array.Prepare()
	if err != nil {
		return err
	}
	if err := j.store.NoteShards(runner.JobName(j.runs), array.Tasks); err != nil {
		return err
	}
	if !s.Submit {
		fmt.Fprint(c.out, scripts.Array)
		c.notef("%d runs in %d tasks. To submit them, add --submit, or:\n  %s\nand afterwards:\n  %s",
			len(j.runs), array.Tasks, shell.Join("sbatch", scripts.ArrayPath), shell.Join("sh", scripts.CollectPath))
		return nil
	}
	arrayID, collectID, err := scripts.Submit(ctx)
	if arrayID != "" {
		fmt.Fprintf(c.out, "array job %s: %d runs in %d tasks, from %s\n", arrayID, len(j.runs), array.Tasks, scripts.ArrayPath)
	}
	if err == nil {
		fmt.Fprintf(c.out, "collect job %s: after the array, from %s\n", collectID, scripts.CollectPath)
	}
	return err
}
