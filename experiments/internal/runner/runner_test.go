package runner

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/experiments/internal/spec"
	"github.com/warmstart/warmstart/experiments/internal/store"
)

const study = `
[defaults]
realizations = 1
iterations = 4
operator = { kind = "fijl", kappa = 10, delta = 0.5 }

[experiment.sparse]
signal = { kind = "bernoulli-gaussian", n = 2000, sparsity = 0.1 }
denoiser = { kind = "bernoulli-gaussian" }
curve = [
  { algorithm = "vamp", predict = true, divergence = "polynomial" },
  { algorithm = "cg-vamp", inner = 3, denoiser = { kind = "soft-threshold" } },
  { algorithm = "ws-cg", inner = 3, predict = true, denoiser = { learn = true } },
  { algorithm = "ws-cg", id = "a", inner = 1, correction = "moments" },
  { algorithm = "ws-gd", inner = 2, correction = "recursion", damping = 2 },
  { algorithm = "mamp", divergence = "monte-carlo", predict = true },
  { algorithm = "mamp", id = "oracle", spectrum = "exact" },
  { algorithm = "mamp", id = "estimated", spectrum = "moments" },
  { algorithm = "ws-gd", id = "theorem3", inner = 2, variance = "theorem3" },
  { algorithm = "amp" },
]

[experiment.settled]
iterations = 25
signal = { kind = "bernoulli-gaussian", n = 2000, sparsity = 0.1 }
denoiser = { kind = "bernoulli-gaussian" }
curve = [{ algorithm = "ws-cg", divergence = "polynomial" }]

[experiment.gaussian]
signal = { kind = "bernoulli-gaussian", n = 100, sparsity = 0.1 }
operator = { kind = "gaussian" }
denoiser = { kind = "bernoulli-gaussian" }
curve = [{ algorithm = "vamp" }]

[experiment.mask]
signal = { kind = "bernoulli-gaussian", sparsity = 0.1 }
operator = { kind = "file", path = "testdata/mask.csv" }
denoiser = { kind = "bernoulli-gaussian" }
curve = [{ algorithm = "vamp" }]

[experiment.kinds]
signal = { kind = "bernoulli-gaussian", n = 512, sparsity = 0.1 }
denoiser = { kind = "bernoulli-gaussian" }
curve = [
  { algorithm = "vamp", variance = "guarded", denoiser = { kind = "mixture" } },
  { algorithm = "ws-chebyshev", spectrum = "exact", memory = 1, denoiser = { kind = "non-negative", basis = "haar" } },
  { algorithm = "camp", spectrum = "exact", taps = [0.1] },
  { algorithm = "pnp-admm" },
  { algorithm = "fista" },
  { algorithm = "oracle" },
]

[experiment.operators]
signal = { kind = "non-negative", n = 256, sparsity = 0.1 }
denoiser = { kind = "non-negative" }
sweep.operator = { kind = ["hadamard", "fourier", "fourier", "gaussian"], masks = [1, 1, 2, 1], complex = [true, true, true, true] }
sweep.together = ["operator.kind", "operator.masks", "operator.complex"]
curve = [{ algorithm = "vamp", variance = "guarded" }]

[experiment.channels]
signal = { kind = "alphabet", n = 512, points = [0, 0, 0, 0, 0, 0, -2, 2] }
operator = { mix = true }
denoiser = { kind = "alphabet" }
sweep.channel = { kind = ["sign", "quantize", "clip"], bits = [2] }
curve = [{ algorithm = "vamp" }, { id = "noise", algorithm = "vamp", variance = "guarded", as_noise = true }]

[experiment.ensembles]
signal = { kind = "bernoulli-gaussian", n = 64, sparsity = 0.1 }
denoiser = { kind = "bernoulli-gaussian" }
sweep.operator = { kind = ["haar", "gaussian"], mean = [0.2], correlation = [0.5] }
curve = [{ algorithm = "ep" }, { algorithm = "vamp", relaxation = 0.8 }]

[experiment.limit]
realizations = 0
signal = { kind = "bernoulli-gaussian", n = 64, sparsity = 0.1 }
denoiser = { kind = "bernoulli-gaussian" }
curve = [{ algorithm = "vamp", predict = "limit" }, { algorithm = "bayes" }]

[experiment.image]
iterations = 2
signal = { kind = "image", name = "bee", size = 77 }
denoiser = { kind = "bm3d" }
curve = [
  { algorithm = "vamp", id = "fast" },
  { algorithm = "vamp", id = "quality", denoiser = { preset = "quality" } },
  { algorithm = "vamp", id = "nlm", denoiser = { kind = "nlm" } },
]
`

// runsOf returns the runs of the study's experiments, or of the named ones.
func runsOf(t *testing.T, settings []config.Setting, names ...string) []spec.Run {
	t.Helper()
	file, err := spec.Parse([]byte(study), "study", ".")
	if err != nil {
		t.Fatal(err)
	}
	if names == nil {
		names = file.Names()
	}
	var experiments []*spec.Experiment
	for _, name := range names {
		e, err := file.Resolve(name, spec.Overrides{Settings: settings})
		if err != nil {
			t.Fatal(err)
		}
		experiments = append(experiments, e)
	}
	return spec.Distinct(experiments)
}

func newRunner(t *testing.T, jobs, cores int) Runner {
	t.Helper()
	r := Runner{Store: store.Store{Dir: t.TempDir()}, Jobs: jobs, Cores: cores, Progress: func(int, int) {}}
	if err := r.Store.Create(); err != nil {
		t.Fatal(err)
	}
	return r
}

func execute(t *testing.T, r Runner, runs []spec.Run) map[string]store.Record {
	t.Helper()
	if err := r.Execute(t.Context(), runs); err != nil {
		t.Fatal(err)
	}
	steps := map[string]store.Record{}
	for _, run := range runs {
		record, err := r.Store.Get(run.Key)
		if err != nil {
			t.Fatal(err)
		}
		delete(record.Trace, store.Seconds)
		delete(record.Trace, store.SetupSeconds)
		steps[run.Key] = record
	}
	return steps
}

var record = flag.Bool("record", false, "write the results of a new kind, or a new numerics version")

// Stored runs are reused by key, so results must never change under one version.
func TestNumericsVersion(t *testing.T) {
	runs := runsOf(t, nil)
	steps := execute(t, newRunner(t, 2, 2), runs)
	var got []string
	for _, run := range runs {
		trace := steps[run.Key].Trace[store.NMSE]
		got = append(got, fmt.Sprintf("%.9e %s %s\n", trace[len(trace)-1], run.Key, run))
	}
	path := fmt.Sprintf("testdata/numerics%d.txt", spec.Numerics)
	text, err := os.ReadFile(path)
	if *record {
		text = []byte(strings.Join(got, ""))
		err = os.WriteFile(path, text, 0o644)
	}
	if err != nil {
		t.Fatalf("%v; for a new version, run this test with -record", err)
	}
	alike := cmp.Comparer(func(a, b string) bool {
		var x, y float64
		var keyX, keyY string
		_, errX := fmt.Sscan(a, &x, &keyX)
		_, errY := fmt.Sscan(b, &y, &keyY)
		tolerance := 1e-6
		if strings.Contains(a, "image") {
			tolerance = 1e-2 // float32 kernels differ between processors
		}
		return errX == nil && errY == nil && keyX == keyY && math.Abs(x-y) <= tolerance*max(x, y)
	})
	if diff := cmp.Diff(slices.Collect(strings.Lines(string(text))), got, alike); diff != "" {
		t.Errorf("results or keys have changed; if that is meant, raise the numerics of their kind, or spec.Numerics, and run this test with -record\n%s", diff)
	}
}

func TestNumbersIgnoreJobsCoresAndOrder(t *testing.T) {
	runs := runsOf(t, []config.Setting{{Key: "realizations", Value: "2"}}, "sparse", "image")
	want := execute(t, newRunner(t, 1, 1), runs)
	slices.Reverse(runs)
	for _, r := range []Runner{newRunner(t, 8, 8), newRunner(t, 1, 3)} {
		if diff := cmp.Diff(want, execute(t, r, runs)); diff != "" {
			t.Errorf("%d jobs on %d cores:\n%s", r.Jobs, r.Cores, diff)
		}
	}
}

// A folder in a run's place stands in for a full disk.
func TestOneFailureKeepsTheRest(t *testing.T) {
	runs, r := runsOf(t, nil, "sparse"), newRunner(t, 1, 1)
	blocked := filepath.Join(r.Store.Dir, "runs", runs[0].Key+".run")
	if err := os.MkdirAll(filepath.Join(blocked, "inside"), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := r.Execute(t.Context(), runs); err == nil || !strings.Contains(err.Error(), runs[0].String()) {
		t.Errorf("got %v, want an error that names the run", err)
	}
	if err := os.RemoveAll(blocked); err != nil {
		t.Fatal(err)
	}
	if missing, err := Missing(r.Store, runs); err != nil || len(missing) != 1 || missing[0].Key != runs[0].Key {
		t.Errorf("missing: %v, %v; want only the first run", missing, err)
	}
}

func TestCancellationStoresNoPartialRun(t *testing.T) {
	runs, r := runsOf(t, nil, "sparse"), newRunner(t, 1, 1)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var done atomic.Int64
	r.Progress = func(iterations, _ int) {
		if done.Add(int64(iterations)) == 10 { // halfway through the third run
			cancel()
		}
	}
	if err := r.Execute(ctx, runs); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want the cancellation", err)
	}
	if missing, err := Missing(r.Store, runs); err != nil || len(missing) != len(runs)-2 {
		t.Errorf("%d of %d are missing (%v); want all but two", len(missing), len(runs), err)
	}
}

func TestShardsPartitionTheRuns(t *testing.T) {
	runs := runsOf(t, nil)
	for _, count := range []int{1, 4, len(runs), 100} {
		var joined []spec.Run
		for k := range count {
			joined = append(joined, Shard{k, count}.Of(runs)...)
		}
		if JobName(joined) != JobName(runs) {
			t.Errorf("%d shards do not make the whole", count)
		}
	}
	if got := Lacking(runs, Shard{2, 4}.Of(runs)[:1], 4); !slices.Equal(got, []Shard{{2, 4}}) {
		t.Errorf("lacking %v, want 2/4", got)
	}
	for _, text := range []string{"4/4", "-1/2", "1", "a/b", "0/0", "0/99999999"} {
		if new(Shard).UnmarshalText([]byte(text)) == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}

func TestJobsFitTheMemory(t *testing.T) {
	f := FootprintOf(runsOf(t, []config.Setting{{Key: "signal.n", Value: "8388608"}, {Key: "iterations", Value: "100"}}, "settled"))
	const history = 100 * 8 * 1.5 * 8388608 // s and z
	if f.PerRun < history || f.PerRun > 1.3*history {
		t.Errorf("a run is put at %g bytes, and its history is %g", f.PerRun, history)
	}
	memory := 3 * f.Total(1)
	if got := f.Fit(8, memory); got != 2 || f.Check(2, memory) != nil {
		t.Errorf("%d jobs fit, want 2", got)
	}
	for memory, want := range map[float64]string{memory: "use --jobs 2", 1e9: "lower iterations"} {
		if err := f.Check(8, memory); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAGivenMemoryLimitIsKept(t *testing.T) {
	const given = 1 << 40
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(given))
	Footprint{PerRun: 2 * largeRun}.TuneCollector()
	if got := debug.SetMemoryLimit(-1); got != given {
		t.Errorf("the limit became %d", got)
	}
}
