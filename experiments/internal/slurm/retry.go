package slurm

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/warmstart/warmstart/experiments/internal/shell"
)

// mark is the line by which Find knows what an array script computes.
func mark(jobName string, tasks int) string {
	return fmt.Sprintf("# Runs %s, in %d shards.\n", jobName, tasks)
}

// Find returns the newest scripts in the output folder that split the runs
// with that runner.JobName into that many tasks. No others can fill their shards.
func Find(out, jobName string, tasks int) (scripts Scripts, found bool) {
	root := filepath.Join(out, "slurm")
	folders, _ := os.ReadDir(root) // absent, unless Slurm has been used
	var newest time.Time
	for _, folder := range folders {
		candidate := scriptsIn(filepath.Join(root, folder.Name()))
		text, _ := os.ReadFile(candidate.Array)
		if !bytes.Contains(text, []byte(mark(jobName, tasks))) {
			continue
		}
		if info, err := os.Stat(candidate.Array); err == nil && (!found || info.ModTime().After(newest)) {
			scripts, found, newest = candidate, true, info.ModTime()
		}
	}
	return scripts, found
}

// Command returns the shell command that submits the given tasks of the array,
// as Ranges writes them, or all of them for "". It spells out the script's
// options, so that they can be changed in place: sbatch refuses a --mem that is
// added to a script's --mem-per-cpu.
func (s Scripts) Command(ranges string) string {
	text, _ := os.ReadFile(s.Array) // if it is gone, sbatch will say so
	args := arguments(string(text))
	for i, arg := range args {
		if indices, ok := strings.CutPrefix(arg, "--array="); ok && ranges != "" {
			all, _, _ := strings.Cut(indices, "%")
			args[i] = "--array=" + ranges + indices[len(all):]
		}
	}
	return shell.Join(slices.Concat([]string{"sbatch"}, args, []string{s.Array})...)
}

// Ranges writes ascending indices as sbatch's --array takes them: "0-2,5".
func Ranges(indices []int) string {
	var parts []string
	for first := 0; first < len(indices); {
		last := first
		for last+1 < len(indices) && indices[last+1] == indices[last]+1 {
			last++
		}
		part := strconv.Itoa(indices[first])
		if last > first {
			part += "-" + strconv.Itoa(indices[last])
		}
		parts, first = append(parts, part), last+1
	}
	return strings.Join(parts, ",")
}
