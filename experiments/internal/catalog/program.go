package catalog

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/experiments/internal/list"
	"github.com/warmstart/warmstart/internal/base/process"
)

// program holds the keys of the kinds that run a program of the user's.
type program struct {
	part
	Run     []string `json:"run"`
	Files   []string `json:"files,omitempty"`
	Dir     string   `json:"dir,omitzero" path:""`
	Workers int      `json:"workers,omitzero" in:"[1, 1024]" idle:""`
	Timeout float64  `json:"timeout,omitzero" in:"(0, 1e6]" idle:""` // seconds

	home string // Dir, made absolute
}

// newProgram returns the defaults, in which no workers means one for each job.
func newProgram(workers int) program { return program{Workers: workers, Timeout: 60} }

// locate finds the program's folder and hashes its files.
func (p *program) locate(env *Env, t config.Table) (err error) {
	if len(p.Run) == 0 || p.Run[0] == "" {
		return errors.New(`"run" is missing; give the program and its arguments, such as ["python3", "script.py"]`)
	}
	if _, text := t["run"].Value.(string); text && strings.Contains(p.Run[0], " ") {
		return fmt.Errorf("no shell splits %q into words; write run as a list", p.Run[0])
	}
	// The default is the folder that the command was written in.
	if p.Dir == "" {
		p.Dir = env.Locate(".", t["run"])
	} else {
		p.Dir = env.Locate(p.Dir, t["dir"])
	}
	// A script that the command names counts too, whether or not it is listed.
	names := slices.Clone(p.Files)
	for i, word := range p.Run {
		info, err := os.Stat(p.path(word))
		if err == nil && info.Mode().IsRegular() && !slices.Contains(names, word) && (i == len(p.Run)-1 || !isInterpreter(word)) {
			names = append(names, word)
		}
	}
	for _, name := range names {
		sum, err := env.digestFile(p.path(name))
		if err != nil {
			return fmt.Errorf("files: %w", err)
		}
		p.inputs = append(p.inputs, Input{Name: name, SHA256: sum})
	}
	if p.home, err = filepath.Abs(p.Dir); err != nil {
		return err
	}
	if p.inputs == nil {
		env.Notef("%q names no file, so its runs are not computed again when it is edited; list its code in files", p.Run)
		return nil
	}
	// The folder is not in the hash, so that stored runs can move to another machine.
	first, _ := Once(&env.loaded, fmt.Sprintf("program %q %q", p.Run, list.Map(p.inputs, Input.identity)), func() (string, error) { return p.home, nil })
	if first != p.home {
		return fmt.Errorf("%q has the same files in %s as in %s, so the two would share their runs; list in files what differs", p.Run, first, p.home)
	}
	return nil
}

// isInterpreter reports whether a word with arguments after it is an installed
// program, whose upgrades should not discard results: an executable given by
// its absolute path, unless it is a script that the PATH does not know.
func isInterpreter(word string) bool {
	if _, err := exec.LookPath(word); err != nil || !filepath.IsAbs(word) {
		return false
	}
	if _, err := exec.LookPath(filepath.Base(word)); err == nil && filepath.Ext(word) == "" {
		return true // such as a version manager's python3, which is a shell script
	}
	file, err := os.Open(word)
	if err != nil {
		return true
	}
	defer file.Close()
	start, _ := io.ReadAll(io.LimitReader(file, 2))
	return string(start) != "#!"
}

func (p *program) path(name string) string {
	if filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(p.Dir, name)
}

// identity keeps only what decides the numbers: the command and its files'
// content or, when no file is known, the folder that it runs in.
func (p *program) identity(settings config.Fields) config.Fields {
	settings = settings.Without("workers", "timeout")
	if p.inputs == nil {
		return settings.With("dir", p.home)
	}
	return settings.Without("dir").With("files", list.Map(p.inputs, Input.identity))
}

func (p *program) settings() process.Settings {
	return process.Settings{Run: p.Run, Dir: p.Dir, Workers: p.Workers, Timeout: time.Duration(p.Timeout * float64(time.Second))}
}
