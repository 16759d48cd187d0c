package spec

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/experiments/internal/config"
)

const sparseDefaults = `
[defaults]
realizations = 2
signal   = { kind = "bernoulli-gaussian", n = 256, sparsity = 0.1 }
operator = { kind = "fijl", kappa = 10, delta = 0.5 }
denoiser = { kind = "bernoulli-gaussian" }
[experiment.e]
`

const oneCurve = "\ncurve = [{ algorithm = \"ws-cg\" }]\n"

// resolve returns experiment e of a spec in dir. Each assignment is a --set.
func resolve(dir, text string, o Overrides, assignments ...string) (*Experiment, error) {
	for _, assignment := range assignments {
		key, value, _ := strings.Cut(assignment, "=")
		o.Settings = append(o.Settings, config.Setting{Flag: "--set", Key: key, Value: value})
	}
	file, err := Parse([]byte(text), "study.toml", dir)
	if err != nil {
		return nil, err
	}
	return file.Resolve("e", o)
}

func mustResolve(t *testing.T, dir, text string, o Overrides, assignments ...string) *Experiment {
	t.Helper()
	e, err := resolve(dir, text, o, assignments...)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

// sparse resolves sparseDefaults followed by text.
func sparse(t *testing.T, text string, assignments ...string) *Experiment {
	t.Helper()
	return mustResolve(t, ".", sparseDefaults+text, Overrides{}, assignments...)
}

func keySet(e *Experiment) map[string]bool {
	keys := map[string]bool{}
	for _, run := range e.Runs() {
		keys[run.Key] = true
	}
	return keys
}

func keyList(e *Experiment) (keys []string) {
	for _, run := range e.Runs() {
		keys = append(keys, run.Key)
	}
	return keys
}

// setting returns the value of one of a part's keys, or nil.
func setting(p catalog.Part, key string) any {
	f, _ := catalog.Settings(p).Get(key)
	return f.Value
}

func innerOf(c *Case) int {
	inner, _ := setting(c.Algorithm, "inner").(int)
	return inner
}

func writeFile(t *testing.T, dir, name string, data []byte) {
	t.Helper()
	if err := os.WriteFile(filepath.Join(dir, name), data, 0o644); err != nil {
		t.Fatal(err)
	}
}
