package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/warmstart/warmstart/experiments/internal/runner"
	"github.com/warmstart/warmstart/experiments/internal/shell"
	"github.com/warmstart/warmstart/experiments/internal/slurm"
	"github.com/warmstart/warmstart/experiments/internal/spec"
)

type collectCommand struct{ selection }

func (k collectCommand) Run(c console) error {
	j, err := k.resolve(c)
	if err != nil {
		return err
	}
	missing, err := runner.Missing(j.store, j.runs)
	if err != nil {
		return err
	}
	if len(missing) > 0 {
		return k.explain(j, missing)
	}
	_, err = k.publish(c, j)
	return err
}

// explain names the missing runs and the commands that compute them.
func (k collectCommand) explain(j job, missing []spec.Run) error {
	const most = 10
	var text strings.Builder
	fmt.Fprintf(&text, "%d of %d runs are missing from %s:", len(missing), len(j.runs), j.store.Dir)
	list := func(count int, line func(i int) string) {
		for i := range min(count, most) {
			text.WriteString("\n  " + line(i))
		}
		if count > most {
			fmt.Fprintf(&text, "\n  and %d more", count-most)
		}
	}
	list(len(missing), func(i int) string { return missing[i].String() })

	command := k.command(k.Names...)
	shards := runner.Lacking(j.runs, missing, j.store.Shards(runner.JobName(j.runs)))
	if len(shards) == 0 {
		fmt.Fprintf(&text, "\nTo compute them:\n  %s", command)
		return errors.New(text.String())
	}
	indices := make([]string, len(shards))
	for i, shard := range shards {
		indices[i] = fmt.Sprint(shard.Index)
	}
	fmt.Fprintf(&text, "\nMissing shards, of %d: %s. To compute them:", shards[0].Count, strings.Join(indices, ","))
	list(len(shards), func(i int) string { return command + " --shard " + shards[i].String() })
	if script := slurm.ArrayScript(k.Spec); script != "" {
		fmt.Fprintf(&text, "\nor, through Slurm:\n  %s", shell.Join("sbatch", "--array="+strings.Join(indices, ","), script))
	}
	return errors.New(text.String())
}
