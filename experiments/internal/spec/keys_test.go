package spec

import (
	"cmp"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/experiments/internal/arrayio"
	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/internal/base/stream"
)

// candidates returns values that a key might take, as --set writes them. They
// come from the key's own type and tags, so that a new key is tried unasked.
func candidates(f config.Field, dir string) []string {
	if words := f.Tag.Get("of"); words != "" {
		return strings.Fields(words)
	}
	if _, isPath := f.Tag.Lookup("path"); isPath && f.Key != "dir" {
		return []string{filepath.Join(dir, "a.npy"), filepath.Join(dir, "b.npy"), filepath.Join(dir, "A.npz"), filepath.Join(dir, "B.npz")}
	}
	switch f.Value.(type) {
	case bool:
		return []string{"true", "false"}
	case int, *int:
		return []string{"1", "2", "3", "4", "8", "12", "16", "32", "64"}
	case float64:
		return []string{"0.25", "0.5", "1.5", "2"}
	case []float64:
		return []string{"[0.1]", "[0.1, 0.2]"}
	case [][]float64:
		return []string{"[-1, 1]", "[0, 1]"}
	case []string:
		return []string{`["one"]`, `["two"]`, fmt.Sprintf("[%q]", filepath.Join(dir, "a.npy")), fmt.Sprintf("[%q]", filepath.Join(dir, "b.npy"))}
	}
	return []string{"bpsk", "4pam", "bee", ".", dir}
}

// starts gives, for the kinds that need more than their name, tables that each
// key is varied from. The signal is a 16×16 image unless one says otherwise.
var starts = map[string][]string{
	"signal.image":                {"name = 'bee', size = 16", "path = 'a.npy'"},
	"signal.file":                 {"path = 'a.npy'"},
	"signal.bernoulli-gaussian":   {"n = 256, sparsity = 0.1"},
	"signal.non-negative":         {"n = 256, sparsity = 0.1"},
	"signal.alphabet":             {"n = 256, symbols = 'bpsk'", "n = 256, points = [1, 2]"},
	"operator.fijl":               {"kappa = 2, delta = 0.5"},
	"operator.gaussian":           {"delta = 0.5"},
	"operator.haar":               {"kappa = 2, delta = 0.5"},
	"operator.hadamard":           {"delta = 0.5"},
	"operator.fourier":            {"delta = 0.5", "mask = 'a.npy'"},
	"operator.file":               {"path = 'A.npz'"},
	"operator.command":            {"run = ['x'], parameters.a = 1.0"},
	"channel.quantize":            {"bits = 2", "thresholds = [0.5]"},
	"denoiser.bernoulli-gaussian": {"sparsity = 0.1"},
	"denoiser.non-negative":       {"sparsity = 0.1"},
	"denoiser.alphabet":           {"symbols = 'bpsk'", "points = [1, 2]"},
	"denoiser.command":            {"run = ['x']"},
	"curve.command":               {"run = ['x'], parameters.a = 1.0"},
}

// Keys that change no run, and why.
var idleKeys = map[string]string{
	"signal.image.name":     "only one image is bundled",
	"signal.image.fallback": "the image that is used stands in the hash",
	"curve.vamp.spectrum":   "it has one value",
}

func TestRunsThatDifferNeverShareAKey(t *testing.T) {
	dir := t.TempDir()
	for i, name := range []string{"a.npy", "b.npy", "A.npz", "B.npz"} {
		cols := []int{16, 256}[i/2]
		values := stream.Gaussian(make([]float64, 16*cols), stream.New(1, name))
		if err := arrayio.Write(filepath.Join(dir, name), &arrayio.Array{Rows: 16, Cols: cols, Data: values}); err != nil {
			t.Fatal(err)
		}
	}
	meaning := map[string]string{} // of each key that has been seen
	for name, part := range map[string]func(*Case) catalog.Part{
		"signal": signalOf, "operator": operatorOf, "denoiser": denoiserOf, "curve": algorithmOf, "channel": func(c *Case) catalog.Part { return c.Channel },
	} {
		registry := cmp.Or(registries[name], catalog.Algorithms)
		for _, kind := range registry.Kinds {
			if kind.Theory { // which has no keys, and no value for a file's signal
				continue
			}
			distinct := map[string]map[string]bool{} // the runs that each key has given
			from := starts[name+"."+kind.Name]
			if from == nil {
				from = []string{""}
			}
			for _, start := range from {
				tables := map[string]string{
					"signal": "kind = 'file', path = 'a.npy'", "operator": "kind = 'gaussian', delta = 0.5", "channel": "kind = 'none'",
					"denoiser": "kind = 'soft-threshold'", "curve": "algorithm = 'vamp'",
				}
				tables[name] = strings.TrimSuffix(fmt.Sprintf("%s = '%s', %s", registry.Key, kind.Name, start), ", ")
				text := "version = 2\n[experiment.e]\nrealizations = 1\n"
				for key, table := range tables {
					text += key + " = { " + table + " }\n"
				}
				base := mustResolve(t, dir, text, Overrides{})
				for _, f := range catalog.Settings(part(&base.Cases[0]))[1:] {
					if _, idle := f.Tag.Lookup("idle"); idle {
						continue
					}
					seen := map[string]bool{}
					for _, value := range candidates(f, dir) {
						e, err := resolve(dir, text, Overrides{}, strings.TrimPrefix(name+"."+f.Key, "curve.")+"="+value)
						if err != nil {
							continue
						}
						key, now := e.Runs()[0].Key, describeRun(&e.Cases[0])
						if before, ok := meaning[key]; ok && before != now {
							t.Errorf("one stored run serves both\n%s\n%s", before, now)
						}
						meaning[key], seen[key] = now, true
					}
					if len(seen) >= len(distinct[f.Key]) {
						distinct[f.Key] = seen
					}
				}
			}
			for key, runs := range distinct {
				if place := name + "." + kind.Name + "." + key; len(runs) < 2 && idleKeys[place] == "" {
					t.Errorf("%s gave %d different runs; does it enter the hash?", place, len(runs))
				}
			}
		}
	}
}

// describeRun writes out a case's settings, but not as the hash does. A stored
// signal stands there by its values, since its keys can give the same in many ways.
func describeRun(c *Case) string {
	text := fmt.Sprint(floats.Sum(c.Truth(0)), c.Shape())
	for _, part := range c.Parts()[1:] {
		for _, f := range catalog.Settings(part) {
			if f.Key != "dir" || part.Inputs() == nil { // with its files known, a program's folder does not count
				text += fmt.Sprintf(" %s=%v", f.Key, f.Value)
			}
		}
	}
	return text
}
