// Package slurm hands a job's shards to Slurm as an array, which Slurm schedules.
package slurm

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/warmstart/warmstart/experiments/internal/atomicfile"
	"github.com/warmstart/warmstart/experiments/internal/list"
	"github.com/warmstart/warmstart/experiments/internal/runner"
	"github.com/warmstart/warmstart/experiments/internal/shell"
	"github.com/warmstart/warmstart/experiments/internal/spec"
	"github.com/warmstart/warmstart/internal/base/process"
)

// Job describes an array.
type Job struct {
	Experiments []*spec.Experiment
	// Program is the file that tasks are to run a copy of.
	Program string
	// Out is the output folder, as Folder returns it.
	Out   string
	Tasks int
	// Throttle is the most tasks that may run at once, or 0 for any number.
	Throttle int
	// Megabytes is what one run needs. Options may override it.
	Megabytes int
	// Options are sbatch's, as Directive returns them.
	Options []string
	Force   bool
	// Python, unless it is empty, is the interpreter that python3 stands for in the tasks.
	Python string
}

// Scripts are the paths of a job's batch scripts.
type Scripts struct{ Array, Collect string }

func scriptsIn(dir string) Scripts {
	return Scripts{Array: filepath.Join(dir, "array.sh"), Collect: filepath.Join(dir, "collect.sh")}
}

// Folder returns the absolute path at which every node must see the output folder.
func Folder(out string) (string, error) {
	out, err := filepath.Abs(out)
	if err != nil {
		return "", err
	}
	// A backslash turns off sbatch's %A and %a, and is itself dropped.
	if strings.ContainsFunc(filepath.ToSlash(out), func(r rune) bool { return unicode.IsControl(r) || r == '\\' }) {
		return "", fmt.Errorf("%q has a backslash or a control character, so Slurm cannot log there; choose another folder", out)
	}
	return out, nil
}

// Prepare copies the program and the resolved spec into the output folder, so
// that later edits cannot reach queued tasks, and writes the scripts.
func (j Job) Prepare() (Scripts, error) {
	resolved, err := spec.Encode(j.Experiments)
	if err != nil {
		return Scripts{}, err
	}
	binary, err := os.ReadFile(j.Program)
	if err != nil {
		return Scripts{}, err
	}
	// Each job has a folder of its own, so that a second cannot disturb the first.
	names := j.names()
	id := sha256.Sum256(fmt.Appendf(nil, "%x %s %q %s %q %t %q", sha256.Sum256(binary), resolved, names, j.indices(), j.Options, j.Force, j.Python))
	dir := filepath.Join(j.Out, "slurm", fmt.Sprintf("%s-%x", names[0], id[:4]))
	if err := os.MkdirAll(filepath.Join(dir, "logs"), 0o777); err != nil {
		return Scripts{}, err
	}
	program, specPath, scripts := filepath.Join(dir, "warmstart"), filepath.Join(dir, "spec.toml"), scriptsIn(dir)
	command := func(verb string) string {
		return "exec " + shell.Join(append([]string{program, verb, "--spec", specPath, "--out", j.Out}, names...)...)
	}
	logs := filepath.Join(strings.ReplaceAll(dir, "%", "%%"), "logs")
	collect := j.header(names[0]+"-collect", filepath.Join(logs, "collect_%j.log")) + command("collect") + "\n"
	// The count is written out, since SLURM_ARRAY_TASK_COUNT is 1 when one task is retried.
	array := j.header(names[0], filepath.Join(logs, "%A_%a.log"), "--array="+j.indices()) +
		mark(runner.JobName(spec.Distinct(j.Experiments)), j.Tasks) + j.countJobs() + j.exportPython() +
		fmt.Sprintf(`%s --shard "$SLURM_ARRAY_TASK_ID/%d" --jobs "$jobs"`, command("run"), j.Tasks)
	if j.Force {
		array += " --force"
	}
	// The array's script comes last, so that it exists only if all that it needs does.
	if err := install(program, binary); err != nil {
		return Scripts{}, err
	}
	if err := atomicfile.Write(specPath, resolved); err != nil {
		return Scripts{}, err
	}
	if err := atomicfile.Write(scripts.Collect, []byte(collect)); err != nil {
		return Scripts{}, err
	}
	return scripts, atomicfile.Write(scripts.Array, []byte(array+"\n"))
}

func (j Job) exportPython() string {
	if j.Python == "" {
		return ""
	}
	return "export " + process.PythonVariable + "=" + shell.Join(j.Python) + "\n"
}

// indices returns the value of sbatch's --array.
func (j Job) indices() string {
	if j.Throttle > 0 {
		return fmt.Sprintf("0-%d%%%d", j.Tasks-1, j.Throttle)
	}
	return fmt.Sprintf("0-%d", j.Tasks-1)
}

func (j Job) names() []string {
	return list.Map(j.Experiments, func(e *spec.Experiment) string { return e.Name })
}

// install writes a program, unless it is there already: on NFS, replacing a
// program kills the tasks that are running it.
func install(path string, binary []byte) error {
	if old, _ := os.ReadFile(path); !bytes.Equal(old, binary) {
		if err := atomicfile.Write(path, binary); err != nil {
			return err
		}
	}
	return os.Chmod(path, 0o755)
}

// header returns a script's first lines. The user's options come last, and so win.
func (j Job) header(name, log string, directives ...string) string {
	directives = append(directives, "--job-name=warmstart-"+name, "--output="+quote(log))
	if !slices.ContainsFunc(j.Options, setsMemory) {
		directives = append(directives, fmt.Sprintf("--mem-per-cpu=%dM", j.Megabytes))
	}
	return "#!/bin/sh\n#SBATCH " + strings.Join(append(directives, j.Options...), "\n#SBATCH ") + "\n"
}
