package cli

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/warmstart/warmstart/experiments/internal/machine"
	"github.com/warmstart/warmstart/experiments/internal/output"
)

func (r runCommand) export(ctx context.Context, c console, j job) error {
	if r.DryRun || r.Shard.Count > 0 {
		return badInput{errors.New("--export computes no run, so it cannot go with --dry-run or --shard")}
	}
	for _, run := range j.runs {
		if err := machine.Require(run.Fit.Bytes+32*float64(run.Shape().Len()), "one draw of "+run.Experiment.Name); err != nil {
			return badInput{err}
		}
	}
	if err := os.MkdirAll(r.Export, 0o777); err != nil {
		return badInput{fmt.Errorf("--export: %w", err)}
	}
	for _, e := range j.experiments {
		count, err := output.Export(ctx, e, r.Export, "."+r.ExportAs)
		if err != nil {
			return err
		}
		fmt.Fprintf(c.out, "%s: wrote %d draws to %s\n", e.Name, count, r.Export)
	}
	return nil
}
