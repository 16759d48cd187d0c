package cli

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/warmstart/warmstart/experiments/internal/list"
	"github.com/warmstart/warmstart/experiments/internal/runner"
	"github.com/warmstart/warmstart/experiments/internal/shell"
	"github.com/warmstart/warmstart/experiments/internal/slurm"
	"github.com/warmstart/warmstart/experiments/internal/spec"
)

type collectCommand struct {
	selection
	jobsFlag
}

func (k collectCommand) Run(c console) error {
	j, err := k.resolve(c)
	if err != nil {
		return err
	}
	missing, err := runner.Missing(j.store, j.runs)
	if err != nil {
		return err
	}
	// A run from before a correction is shown with a note, since collect computes nothing.
	missing = slices.DeleteFunc(missing, func(run spec.Run) bool {
		_, err := j.store.Get(run.FormerKey())
		return err == nil
	})
	if len(missing) > 0 {
		return k.explain(j, missing)
	}
	_, err = k.publish(c, j, k.cores(), "")
	return err
}

// explain names the missing runs and the commands that compute them.
func (k collectCommand) explain(j job, missing []spec.Run) error {
	const most = 10
	var text strings.Builder
	fmt.Fprintf(&text, "%d of %d runs are missing from %s:", len(missing), len(j.runs), j.store.Dir)
	show := func(lines []string) {
		text.WriteString("\n  " + strings.Join(lines[:min(len(lines), most)], "\n  "))
		if len(lines) > most {
			fmt.Fprintf(&text, "\n  and %d more", len(lines)-most)
		}
	}
	show(list.Map(missing, spec.Run.String))

	command, name := k.command(k.Names...), runner.JobName(j.runs)
	count := j.store.Shards(name)
	shards := runner.Lacking(j.runs, missing, count)
	if len(shards) == 0 {
		fmt.Fprintf(&text, "\nTo compute them:\n  %s", command)
		return errors.New(text.String())
	}
	ranges := slurm.Ranges(list.Map(shards, func(s runner.Shard) int { return s.Index }))
	fmt.Fprintf(&text, "\nMissing shards, of %d: %s. To compute them:", count, ranges)
	show(list.Map(shards, func(s runner.Shard) string { return command + " --shard " + s.String() }))
	if len(shards) > 1 {
		fmt.Fprintf(&text, "\nor all in one process:\n  %s", command)
	}
	if scripts, found := slurm.Find(j.store.Dir, name, count); found {
		fmt.Fprintf(&text, "\nor, through Slurm:\n  %s\nand when that has ended:\n  %s",
			scripts.Command(ranges), shell.Join("sh", scripts.Collect))
	}
	return errors.New(text.String())
}
