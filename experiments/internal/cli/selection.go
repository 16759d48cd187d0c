package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/warmstart/warmstart"
	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/experiments/internal/list"
	"github.com/warmstart/warmstart/experiments/internal/shell"
	"github.com/warmstart/warmstart/experiments/internal/spec"
	"github.com/warmstart/warmstart/experiments/internal/store"
)

type specFlag struct {
	Spec string `placeholder:"FILE" help:"The spec to read. Without it, paper_figures.toml from this folder or from inside the program."`
}

func (s specFlag) open() (*spec.File, error) {
	path := cmp.Or(s.Spec, "paper_figures.toml")
	data, err := os.ReadFile(path)
	if s.Spec == "" && errors.Is(err, fs.ErrNotExist) {
		data, err = []byte(warmstart.PaperFigures()), nil
	}
	if err != nil {
		return nil, err
	}
	return spec.Parse(data, path, filepath.Dir(path))
}

// selection is the part of the command line that says which runs are meant.
// Numbers are held as text, for the spec's one reader of numbers to check.
type selection struct {
	Names []string `arg:"" name:"name" help:"Experiments, such as fig1 or fig2."`
	specFlag
	Out          string           `placeholder:"DIR" help:"Where to write. Default: results; under --quick, results/quick."`
	Quick        bool             `help:"At most 512×512 pixels, n = 16384 and 4 realizations."`
	Image        []string         `placeholder:"FILE" sep:"none" help:"The image to recover, or a folder of them. Repeatable."`
	Realizations string           `placeholder:"N" help:"Realizations to average."`
	Iterations   string           `placeholder:"N" help:"Outer iterations."`
	Seed         string           `placeholder:"N" help:"The seed of every random draw."`
	Kappa        []string         `placeholder:"LIST" help:"Condition numbers, such as 10,100,1000. Several make a sweep."`
	Delta        []string         `placeholder:"LIST" help:"Sampling ratios M/N. Several make a sweep."`
	Set          []config.Setting `placeholder:"KEY=VALUE" sep:"none" help:"Any other key of the spec, such as denoiser.step=8. Repeatable."`
}

// job is a selection, resolved.
type job struct {
	experiments []*spec.Experiment
	runs        []spec.Run // each once
	store       store.Store
}

func (s selection) resolve(c console) (job, error) {
	overrides := spec.Overrides{Quick: s.Quick, Images: s.Image, Settings: slices.Clone(s.Set)}
	for _, flag := range s.keyFlags() {
		if strings.Contains(flag.value, ",") && (flag.name == "kappa" || flag.name == "delta") {
			// Quoted, so that the spec reads forms such as .05 too.
			flag.value = `["` + strings.ReplaceAll(strings.Trim(flag.value, "[], "), ",", `","`) + `"]`
		}
		overrides.Settings = append(overrides.Settings, config.Setting{Flag: "--" + flag.name, Key: flag.name, Value: flag.value})
	}
	file, err := s.open()
	if err != nil {
		return job{}, badInput{err}
	}
	j := job{store: store.Store{Dir: cmp.Or(s.Out, "results")}}
	if s.Quick && s.Out == "" {
		j.store.Dir = filepath.Join("results", "quick")
	}
	var notes []string
	for _, name := range list.DistinctBy(s.Names, strings.ToLower) {
		if strings.HasSuffix(name, ".toml") {
			return job{}, badInput{fmt.Errorf("%s is a spec, not an experiment in it; use: NAME --spec %[1]s", name)}
		}
		e, err := file.Resolve(name, overrides)
		if err != nil {
			return job{}, badInput{err}
		}
		j.experiments, notes = append(j.experiments, e), append(notes, e.Notes...)
	}
	for _, note := range list.Distinct(notes) {
		c.note(note)
	}
	j.runs = spec.Distinct(j.experiments)
	return j, nil
}

// keyFlags returns the flags given that stand for a key of the spec.
func (s selection) keyFlags() []flagText {
	return given([]flagText{{"realizations", s.Realizations}, {"iterations", s.Iterations}, {"seed", s.Seed}, {"kappa", strings.Join(s.Kappa, ",")}, {"delta", strings.Join(s.Delta, ",")}})
}

// command returns the command line that runs the named experiments as selected.
func (s selection) command(names ...string) string {
	words := append([]string{"run"}, names...)
	if s.Quick {
		words = append(words, "--quick")
	}
	images := list.Map(s.Image, func(path string) flagText { return flagText{"image", path} })
	keys := list.Map(s.Set, func(key config.Setting) flagText { return flagText{"set", key.Key + "=" + key.Value} })
	for _, flag := range slices.Concat(given([]flagText{{"spec", s.Spec}, {"out", s.Out}}), images, s.keyFlags(), keys) {
		words = append(words, "--"+flag.name, flag.value)
	}
	return program() + " " + shell.Join(words...)
}
