package slurm

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/warmstart/warmstart/experiments/internal/shell"
)

const defaultMaxArraySize = 1001

var (
	maxArraySize  = regexp.MustCompile(`(?m)^MaxArraySize\s*=\s*(\d{1,9})\b`)
	maxArrayTasks = regexp.MustCompile(`\bmax_array_tasks=(\d{1,9})\b`)
	// The cluster's name may follow the id, and a site's wrapper may add lines.
	jobID = regexp.MustCompile(`(?m)^(\d+)(;.*)?$`)
)

// MaxTasks returns the size of the largest array that the cluster accepts, or
// Slurm's default where there is no cluster to ask.
func MaxTasks(ctx context.Context) int {
	ctx, cancel := context.WithTimeout(ctx, 15*time.Second)
	defer cancel()
	config, _ := exec.CommandContext(ctx, "scontrol", "show", "config").Output()
	setting := func(pattern *regexp.Regexp, otherwise int) int {
		match := pattern.FindSubmatch(config)
		if match == nil {
			return otherwise
		}
		value, _ := strconv.Atoi(string(match[1])) // nine digits always fit
		return value
	}
	size := setting(maxArraySize, defaultMaxArraySize)
	// Where arrays are turned off the limit is 0, and sbatch will say so.
	return max(min(size, setting(maxArrayTasks, size)), 1)
}

// Submit queues the array, and a job that collects whatever its tasks have left.
// The array's id is returned even when the second submission fails.
func (s Scripts) Submit(ctx context.Context) (array, collect string, err error) {
	if array, err = sbatch(ctx, s.Array); err != nil {
		return "", "", err
	}
	if collect, err = sbatch(ctx, "--dependency=afterany:"+array, s.Collect); err != nil {
		return array, "", fmt.Errorf("%w\nThe array is queued, but no job collects it. When it has ended:\n  %s", err, shell.Join("sh", s.Collect))
	}
	return array, collect, nil
}

// sbatch submits a script and returns the job's id.
func sbatch(ctx context.Context, args ...string) (string, error) {
	cmd := exec.CommandContext(ctx, "sbatch", append([]string{"--parsable"}, args...)...)
	var complaint bytes.Buffer
	cmd.Stderr = &complaint
	reply, err := cmd.Output()
	if errors.Is(err, exec.ErrNotFound) {
		return "", errors.New("sbatch is not installed here; run this on the cluster, or leave out --submit")
	}
	said := strings.TrimSpace(string(reply) + complaint.String())
	if err != nil {
		return "", fmt.Errorf("sbatch refused %s (%w):\n%s", args[len(args)-1], err, said)
	}
	match := jobID.FindSubmatch(reply)
	if match == nil {
		return "", fmt.Errorf("sbatch gave no job id for %s; see squeue before you submit again:\n%s", args[len(args)-1], said)
	}
	return string(match[1]), nil
}
