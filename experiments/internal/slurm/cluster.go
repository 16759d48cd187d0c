package slurm

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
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
	jobID = regexp.MustCompile(`(?m)^(\d+)(?:;(.*))?$`)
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
	array, cluster, err := sbatch(ctx, s.Array)
	if err != nil {
		return "", "", err
	}
	after := []string{"--dependency=afterany:" + array}
	if cluster != "" {
		// Slurm chose among several, and the array's id means nothing on the others.
		after = append(after, "--clusters="+cluster)
	}
	if collect, _, err = sbatch(ctx, s.Collect, after...); err != nil {
		return array, "", fmt.Errorf("%w\nThe array is queued, but no job collects it. When it has ended:\n  %s", err, shell.Join("sh", s.Collect))
	}
	return array, collect, nil
}

// sbatch submits a script, with options that beat its own. It returns the job's
// id, and its cluster if sbatch names one.
func sbatch(ctx context.Context, script string, options ...string) (id, cluster string, err error) {
	text, err := os.ReadFile(script)
	if err != nil {
		return "", "", err
	}
	cmd := exec.CommandContext(ctx, "sbatch", slices.Concat([]string{"--parsable"}, arguments(string(text)), options, []string{script})...)
	var complaint bytes.Buffer
	cmd.Stderr = &complaint
	reply, err := cmd.Output()
	if errors.Is(err, exec.ErrNotFound) {
		return "", "", errors.New("sbatch is not installed here; run this on the cluster, or leave out --submit")
	}
	said := strings.TrimSpace(string(reply) + complaint.String())
	if err != nil {
		return "", "", fmt.Errorf("sbatch refused %s (%w):\n%s", script, err, said)
	}
	match := jobID.FindSubmatch(reply)
	if match == nil {
		return "", "", fmt.Errorf("sbatch gave no job id for %s; see squeue before you submit again:\n%s", script, said)
	}
	return string(match[1]), strings.TrimSpace(string(match[2])), nil
}
