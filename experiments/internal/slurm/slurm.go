// Package slurm hands a job's shards to Slurm as an array, which Slurm schedules.
package slurm

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/warmstart/warmstart/experiments/internal/atomicfile"
	"github.com/warmstart/warmstart/experiments/internal/shell"
	"github.com/warmstart/warmstart/experiments/internal/spec"
)

// Job describes an array.
type Job struct {
	Experiments []*spec.Experiment
	// Out is the output folder, which every node must see at the same absolute path.
	Out   string
	Tasks int
	// Megabytes is what one run needs. Options may override it.
	Megabytes int
	// Options are sbatch's, as Directive returns them.
	Options []string
	Force   bool
}

// Scripts are a job's batch scripts, as written into its folder.
type Scripts struct {
	// Array is the array script's text.
	Array                  string
	ArrayPath, CollectPath string
}

var optionName = regexp.MustCompile(`^[a-zA-Z][a-zA-Z-]*$`)

// Directive turns "time=1:00:00", "--time 1:00:00" or "-t 60" into the text of
// an #SBATCH line.
func Directive(option string) (string, error) {
	name, value := strings.TrimLeft(strings.TrimSpace(option), "-"), ""
	if i := strings.IndexAny(name, "= "); i >= 0 {
		name, value = name[:i], strings.TrimSpace(name[i+1:])
	}
	if !optionName.MatchString(name) || strings.ContainsFunc(value, unicode.IsControl) {
		return "", fmt.Errorf("--sbatch %q: want one of sbatch's options, such as time=2:00:00", option)
	}
	switch {
	case name == "array" || name == "a":
		return "", errors.New("--sbatch: the array is set by --tasks")
	case len(name) == 1:
		return strings.TrimSpace("-" + name + " " + quote(value)), nil
	case value == "":
		return "--" + name, nil
	}
	return "--" + name + "=" + quote(value), nil
}

// quote protects a value from sbatch, whose rules are not the shell's.
func quote(value string) string {
	if !strings.ContainsAny(value, " \"'\\#") {
		return value
	}
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(value) + `"`
}

// MaxTasks returns the size of the largest array that the cluster accepts, or
// Slurm's default where there is no cluster to ask.
func MaxTasks(ctx context.Context) int {
	config, _ := exec.CommandContext(ctx, "scontrol", "show", "config").Output()
	limit := 1001
	for _, match := range regexp.MustCompile(`(?m)^MaxArraySize\s*=\s*(\d+)|max_array_tasks=(\d+)`).FindAllStringSubmatch(string(config), -1) {
		size, _ := strconv.Atoi(match[1] + match[2])
		if match[1] != "" || size < limit {
			limit = size
		}
	}
	return max(limit, 1)
}

// Prepare copies the running program and the resolved spec into the output
// folder, so that later edits cannot reach queued tasks, and writes the scripts.
func (j Job) Prepare() (Scripts, error) {
	out, err := filepath.Abs(j.Out)
	if err != nil {
		return Scripts{}, err
	}
	if strings.ContainsFunc(out, func(r rune) bool { return unicode.IsControl(r) || r == '\\' }) {
		return Scripts{}, fmt.Errorf("--out %q: Slurm cannot log to a path with a backslash or a control character", out)
	}
	var names []string
	anchored := make([]*spec.Experiment, len(j.Experiments))
	for i, e := range j.Experiments {
		if anchored[i], err = e.Anchored(); err != nil {
			return Scripts{}, err
		}
		names = append(names, e.Name)
	}
	resolved, err := spec.Encode(anchored)
	if err != nil {
		return Scripts{}, err
	}
	self, err := os.Executable()
	if err != nil {
		return Scripts{}, err
	}
	binary, err := os.ReadFile(self)
	if err != nil {
		return Scripts{}, err
	}

	// Each job has a folder of its own, so that a second cannot disturb the first.
	id := sha256.Sum256(fmt.Appendf(nil, "%x %s %q %d %q %t", sha256.Sum256(binary), resolved, names, j.Tasks, j.Options, j.Force))
	dir := filepath.Join(out, "slurm", fmt.Sprintf("%s-%x", names[0], id[:4]))
	program, specPath := filepath.Join(dir, "warmstart"), filepath.Join(dir, "spec.toml")
	command := func(verb string) string {
		return "exec " + shell.Join(append([]string{program, verb, "--spec", specPath, "--out", out}, names...)...)
	}
	logs := filepath.Join(strings.ReplaceAll(dir, "%", "%%"), "logs")
	// The count is written out, since SLURM_ARRAY_TASK_COUNT is 1 when one task is retried.
	work := fmt.Sprintf(`%s --shard "$SLURM_ARRAY_TASK_ID/%d" --jobs "${SLURM_CPUS_PER_TASK:-1}"`, command("run"), j.Tasks)
	if j.Force {
		work += " --force"
	}
	s := Scripts{
		Array:     j.script(names[0], filepath.Join(logs, "%A_%a.log"), work, fmt.Sprintf("--array=0-%d", j.Tasks-1)),
		ArrayPath: filepath.Join(dir, "array.sh"), CollectPath: filepath.Join(dir, "collect.sh"),
	}
	collect := j.script(names[0]+"-collect", filepath.Join(logs, "collect_%j.log"), command("collect"))

	if err := os.MkdirAll(filepath.Join(dir, "logs"), 0o777); err != nil {
		return Scripts{}, err
	}
	for path, data := range map[string][]byte{program: binary, specPath: resolved, s.ArrayPath: []byte(s.Array), s.CollectPath: []byte(collect)} {
		if err := atomicfile.Write(path, data); err != nil {
			return Scripts{}, err
		}
	}
	return s, os.Chmod(program, 0o755)
}

func (j Job) script(name, log, command string, directives ...string) string {
	directives = append(directives, "--job-name=warmstart-"+name, "--output="+quote(log))
	// sbatch refuses two ways of giving the memory.
	if !slices.ContainsFunc(j.Options, func(option string) bool { return strings.HasPrefix(option, "--mem") }) {
		directives = append(directives, fmt.Sprintf("--mem-per-cpu=%dM", j.Megabytes))
	}
	return "#!/bin/sh\n#SBATCH " + strings.Join(append(directives, j.Options...), "\n#SBATCH ") + "\n" + command + "\n"
}

// Submit queues the array, and a job that collects whatever its tasks have left.
// The array's id is returned even when the second submission fails.
func (s Scripts) Submit(ctx context.Context) (array, collect string, err error) {
	if array, err = sbatch(ctx, s.ArrayPath); err != nil {
		return "", "", err
	}
	collect, err = sbatch(ctx, "--dependency=afterany:"+array, s.CollectPath)
	return array, collect, err
}

func sbatch(ctx context.Context, args ...string) (string, error) {
	cmd := exec.CommandContext(ctx, "sbatch", append([]string{"--parsable"}, args...)...)
	var complaint bytes.Buffer
	cmd.Stderr = &complaint
	reply, err := cmd.Output()
	if errors.Is(err, exec.ErrNotFound) {
		return "", errors.New("sbatch is not installed here; run this on the cluster, or leave out --submit")
	} else if err != nil {
		return "", fmt.Errorf("sbatch: %w: %s", err, bytes.TrimSpace(complaint.Bytes()))
	}
	id, _, _ := strings.Cut(strings.TrimSpace(string(reply)), ";") // the cluster's name may follow
	return id, nil
}

// ArrayScript returns the array script that Prepare wrote beside a spec, or ""
// if that spec is not a job's copy.
func ArrayScript(specPath string) string {
	script := filepath.Join(filepath.Dir(specPath), "array.sh")
	if _, err := os.Stat(script); err != nil || filepath.Base(specPath) != "spec.toml" {
		return ""
	}
	return script
}
