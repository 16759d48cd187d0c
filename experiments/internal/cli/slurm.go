package cli

import (
	"context"
	"fmt"
	"math"
	"os"

	"github.com/warmstart/warmstart/experiments/internal/runner"
	"github.com/warmstart/warmstart/experiments/internal/shell"
	"github.com/warmstart/warmstart/experiments/internal/slurm"
	"github.com/warmstart/warmstart/internal/base/process"
)

type slurmCommand struct {
	selection
	Tasks    int      `default:"100" in:"[1, inf]" placeholder:"N" help:"Array tasks; 100 by default, and no more than the runs or the cluster's limit."`
	Throttle int      `in:"[0, inf]" placeholder:"N" help:"Run at most N tasks at once."`
	Sbatch   []string `placeholder:"OPTION" sep:"none" help:"An option for sbatch, such as time=2:00:00. Repeatable."`
	Force    bool     `help:"Compute stored runs again."`
	Submit   bool     `help:"Submit the array, and a job that collects its results."`
}

func (s slurmCommand) Run(ctx context.Context, c console) error {
	j, array, err := s.plan(ctx, c)
	if err != nil {
		return err
	}
	if err := j.store.Create(); err != nil {
		return badInput{fmt.Errorf("--out: %w", err)}
	}
	scripts, err := array.Prepare()
	if err != nil {
		return err
	}
	if err := j.store.NoteShards(runner.JobName(j.runs), array.Tasks); err != nil {
		return err
	}
	size := fmt.Sprintf("%d runs in %d tasks", len(j.runs), array.Tasks)
	if s.Submit {
		arrayID, collectID, err := scripts.Submit(ctx)
		if arrayID != "" {
			fmt.Fprintf(c.out, "array job %s: %s, from %s\n", arrayID, size, scripts.Array)
		}
		if collectID != "" {
			fmt.Fprintf(c.out, "collect job %s: after the array, from %s\n", collectID, scripts.Collect)
		}
		return err
	}
	text, err := os.ReadFile(scripts.Array)
	if err != nil {
		return err
	}
	fmt.Fprintf(c.out, "%s", text)
	c.notef("%s. To submit them, add --submit, or:\n  %s\nand when they have ended:\n  %s",
		size, scripts.Command(""), shell.Join("sh", scripts.Collect))
	return nil
}

// plan checks the command line and sizes the array. It writes no file.
func (s slurmCommand) plan(ctx context.Context, c console) (j job, array slurm.Job, err error) {
	for _, option := range s.Sbatch {
		directive, err := slurm.Directive(option)
		if err != nil {
			return j, array, badInput{err}
		}
		array.Options = append(array.Options, directive)
	}
	if j, err = s.resolve(c); err != nil {
		return j, array, err
	}
	if array.Out, err = slurm.Folder(j.store.Dir); err != nil {
		return j, array, badInput{fmt.Errorf("--out: %w", err)}
	}
	array.Experiments, array.Force, array.Throttle, array.Tasks = j.experiments, s.Force, s.Throttle, min(s.Tasks, len(j.runs))
	if limit := slurm.MaxTasks(ctx); array.Tasks > limit {
		c.notef("note: Slurm allows arrays of %d tasks, so the runs are packed into that many", limit)
		array.Tasks = limit
	}
	// Slurm kills a task that passes its request, so ask for more than the estimate.
	array.Megabytes = int(math.Ceil((1.5*runner.FootprintOf(j.runs).Total(1) + 256e6) / (1 << 20)))
	array.Python = os.Getenv(process.PythonVariable)
	array.Program, err = os.Executable()
	return j, array, err
}
