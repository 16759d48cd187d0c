package spec

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/unicode"

	"github.com/warmstart/warmstart"
)

func TestErrorsNamePlaceCauseAndCure(t *testing.T) {
	curve := func(keys string) string { return `curve = [{ algorithm = "vamp" }, { ` + keys + ` }]` }
	claim := func(keys string) string { return oneCurve + "claim = [{ " + keys + " }]" }
	for text, want := range map[string]string{
		curve(`algorithm = "ws-cg", iner = 3`):                                    `study.toml: e.curve[2]: unknown key "iner"; did you mean "inner"?`,
		curve(`algorthm = "ws-cg"`):                                               `unknown key "algorthm"; did you mean "algorithm"?`,
		curve(`algorithm = "wscg"`):                                               `e.curve[2].algorithm: unknown value "wscg"; did you mean "ws-cg"?`,
		curve(`inner = 3`):                                                        `"algorithm" is missing`,
		curve(`algorithm = "vamp"`):                                               `the id "vamp" is taken`,
		curve(`algorithm = "mamp", inner = 3`):                                    `e.curve[2].inner: mamp has no such setting`,
		curve(`algorithm = "ws-cg", inner = 0`):                                   `0 is outside the allowed range, [1, 10000]`,
		curve(`algorithm = "ws-cg", inner = 2.5`):                                 `want a whole number`,
		curve(`algorithm = "ws-cg", spectrum = "moments"`):                        `needs a rule`,
		curve(`algorithm = "ws-cg", correction="recursion", variance="theorem3"`): `needs the spectrum`,
		curve(`algorithm = "ws-cg", label = "a\tb"`):                              `control character`,
		curve(`algorithm = "ws-gd", inner = 3, predict = true`):                   `e.curve[2].predict: without damping`,
		curve(`algorithm = "mamp", spectrum = "moments", predict = true`):         `ruled by rounding`,
		curve(`algorithm = "amp", predict = true`):                                `AMP cannot be predicted`,
		curve(`algorithm = "amp", denoiser = { kind = "bm3d" }`):                  `is for images`,
		"operator = { Kappa = 2, kappa = 3 }" + oneCurve:                          `"Kappa" and "kappa" are the same key`,
		"operator = { kapa = 2 }" + oneCurve:                                      `e.operator: unknown key "kapa"; did you mean "kappa"?`,
		"operator = { kappa = 0.5 }" + oneCurve:                                   `e.operator.kappa: 0.5 is outside the allowed range, [1, 1e12]`,
		"operator = { kappa = nan }" + oneCurve:                                   `kappa: NaN is outside`,
		"operator = { kappa = inf }" + oneCurve:                                   `kappa: +Inf is outside`,
		"operator = { kappa = [1, 2] }" + oneCurve:                                `want a number, but found a list`,
		"operator = { delta = 0 }" + oneCurve:                                     `delta: 0 is outside the allowed range, (0, 1]`,
		"operator = { delta = 1.5 }" + oneCurve:                                   `delta: 1.5 is outside`,
		"operator = { delta = 0.001 }" + oneCurve:                                 `leaves no measurement`,
		`operator = "fijl"` + oneCurve:                                            `e.operator: want a table`,
		"realizations = 0" + oneCurve:                                             `e.realizations: 0 is outside`,
		"snr_db = nan" + oneCurve:                                                 `e.snr_db: NaN is outside`,
		"signal = { sparsity = 0.001 }" + oneCurve:                                `mostly be zero`,
		"sweep = { delta = [0.5, 2] }" + oneCurve:                                 `e.sweep.delta[2]: 2 is outside`,
		"sweep = { delta = [0.5, 0.5] }" + oneCurve:                               `listed twice`,
		"sweep = { delta = [] }" + oneCurve:                                       `e.sweep.delta: the list is empty`,
		"sweep = { kappa = [1] }\noperator = { kind = 'gaussian' }" + oneCurve:    `kappa is swept, but a gaussian operator has none`,
		"sweep = { inner = [1] }\n" + curve(`algorithm = "amp"`):                  `inner is swept, but`,
		"realizations = 100000\nsweep = { kappa = [1, 2, 3] }" + oneCurve:         `300000 runs, and the limit is 200000`,
		"title = 'no curves'":                                                     `"curve" is missing`,
		"title = ":                                                                `study.toml:8:`,
		claim(`curve = "ws-gc", is = "breaks"`):                                   `e.claim[1].curve: unknown curve "ws-gc"; did you mean "ws-cg"?`,
		claim(`curve = "ws-cg", is = "within", of = "ws-cg"`):                     `"db" is missing`,
		claim(`curve = "ws-cg", is = "better", of = "ws-cg"`):                     `with itself`,
		claim(`curve = "ws-cg", is = "breaks", db = 1`):                           `has no use for it`,
		claim(`curve = "ws-cg", is = "predicted", db = 1`):                        `needs predict = true`,
		oneCurve + `[experiment."../x"]`:                                          `name "../x" becomes a file's name`,
		oneCurve + "[[experiment.f.claim]]\nis = 'breaks'":                        `f: this experiment has claims and nothing else`,
		"kappa = 10" + oneCurve:                                                   `did you mean "operator.kappa"?`,
		curve(`algorithm = "ws-cg", correction = "B"`):                            `did you mean "recursion"?`,
		oneCurve + `[experiment.E]`:                                               `"E" and "e" are the same key`,
		oneCurve + `[experiments.f]`:                                              `did you mean "experiment"?`,
	} {
		if _, err := resolve(".", sparseDefaults+text, Overrides{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\n got: %v\nwant: %s", text, err, want)
		}
	}
	if _, err := resolve(".", "version = 3"+sparseDefaults+oneCurve, Overrides{}); err == nil || !strings.Contains(err.Error(), "reads versions 1 to 2, not 3") {
		t.Errorf("a later version: %v", err)
	}
	if _, err := resolve(".", sparseDefaults+oneCurve, Overrides{}, "denoiser.sparsty=0.2"); err == nil || !strings.HasPrefix(err.Error(), `--set: denoiser: unknown key "sparsty"`) {
		t.Errorf("a misspelt flag: %v", err)
	}
}

func TestSameMeaningSameRuns(t *testing.T) {
	const curves = "\ncurve = [{ algorithm = 'vamp' }, { algorithm = 'ws-cg' }]"
	plain := sparseDefaults + "operator = { kappa = 1000 }" + curves
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(plain)
	if err != nil {
		t.Fatal(err)
	}
	want := keySet(mustResolve(t, ".", plain, Overrides{}))
	for name, text := range map[string]string{
		"1e3":          strings.Replace(plain, "1000", "1e3", 1),
		"quoted":       strings.Replace(plain, "1000", `"1000"`, 1),
		"1_000":        strings.Replace(plain, "1000", "1_000", 1),
		"capitals":     strings.ToUpper(plain),
		"BOM":          "\ufeff" + plain,
		"UTF-16":       utf16,
		"CRLF":         strings.ReplaceAll(plain, "\n", "\r\n"),
		"a comment":    "# hello\n" + plain,
		"swept":        sparseDefaults + "sweep = { kappa = [1000] }" + curves,
		"with a title": plain + "\ntitle = 'T'\nwidth = 5",
		"reordered, relabelled and with defaults written out": sparseDefaults + `operator = { kappa = 1000 }
			curve = [{ algorithm = "ws-cg", id = "q", label = "Q", inner = 10, damping = 1, correction = "quadrature", divergence = "exact" }, { algorithm = "vamp" }]`,
	} {
		if got := keySet(mustResolve(t, ".", text, Overrides{})); !maps.Equal(got, want) {
			t.Errorf("%s: the runs differ", name)
		}
	}
}

func TestEverySettingMakesNewRuns(t *testing.T) {
	seen := keySet(sparse(t, oneCurve))
	for _, assignment := range []string{
		"seed=2", "snr_db=30", "iterations=5", "kappa=11", "delta=0.4", "signal.n=512", "signal.sparsity=0.2", "operator.kind=gaussian",
		"denoiser.sparsity=0.2", "denoiser.learn=true", "denoiser.kind=soft-threshold", "inner=3", "damping=2", "correction=recursion", "variance=theorem3",
		"spectrum=exact", "divergence=polynomial", "algorithm=ws-gd", "revision=1.1", "revision=1.10", "curve.revision=2",
	} {
		for key := range keySet(sparse(t, oneCurve, assignment)) {
			if seen[key] {
				t.Errorf("%s reuses a run", assignment)
			}
			seen[key] = true
		}
	}
}

func TestMoreRealizationsAndPointsKeepTheOldRuns(t *testing.T) {
	more := keySet(sparse(t, oneCurve, "realizations=3", "kappa=[5, 10, 20]"))
	for key := range keySet(sparse(t, oneCurve)) {
		if !more[key] || len(more) != 9 {
			t.Errorf("%d runs, which lack %s", len(more), key)
		}
	}
}

func TestSweep(t *testing.T) {
	e := sparse(t, `sweep = { inner = [1, 5], kappa = [2, 3, 4] }
		curve = [{ algorithm = "vamp" }, { algorithm = "ws-cg" }, { algorithm = "ws-gd", inner = 7 }]`)
	if axes := e.Sweep.Axes; axes[0].Key != "inner" || axes[1].Key != "kappa" {
		t.Errorf("axes %v, want them as written", axes)
	}
	var inners []int
	for _, run := range e.Runs()[:6] {
		inners = append(inners, innerOf(run.Case))
	}
	if diff := cmp.Diff([]int{0, 1, 7, 0, 5, 7}, inners); diff != "" {
		t.Error(diff)
	}
	if got := len(Distinct([]*Experiment{e})); got != 2*3*(1+2+1) {
		t.Errorf("%d distinct runs; a curve that ignores inner should run once for each κ", got)
	}
	if e := sparse(t, "sweep = { kappa = [2, 3] }"+oneCurve, "kappa=7"); e.Sweep.Axes != nil || e.Cases[0].Fit.Kappa != 7 {
		t.Errorf("one κ from a flag left %+v and %+v", e.Sweep, e.Cases[0].Fit)
	}
}

func TestSettingsReachCurves(t *testing.T) {
	e := sparse(t, `curve = [{ algorithm = "vamp" }, { algorithm = "ws-cg", id = "a" }, { algorithm = "ws-cg", id = "b" }]`,
		"inner=4", "curve.b.inner=6", "curve.a.denoiser.kind=soft-threshold")
	got := []int{innerOf(&e.Cases[0]), innerOf(&e.Cases[1]), innerOf(&e.Cases[2])}
	if !cmp.Equal(got, []int{0, 4, 6}) || e.Cases[1].Denoiser.Name() != "soft-threshold" || e.Cases[2].Denoiser.Name() != "bernoulli-gaussian" {
		t.Errorf("got %+v", e.Curves)
	}
}

func TestQuickYieldsToFlags(t *testing.T) {
	text := sparseDefaults + "realizations = 10\nsignal = { n = 100000 }" + oneCurve
	if e := mustResolve(t, ".", text, Overrides{Quick: true}); e.Realizations != 4 || e.Cases[0].Shape().Len() != 16384 {
		t.Errorf("quick gives %d realizations of %d", e.Realizations, e.Cases[0].Shape().Len())
	}
	if e := mustResolve(t, ".", text, Overrides{Quick: true}, "realizations=7", "signal.n=20000"); e.Realizations != 7 || e.Cases[0].Shape().Len() != 20000 {
		t.Errorf("quick with flags gives %d realizations of %d", e.Realizations, e.Cases[0].Shape().Len())
	}
}

func TestBundledSpec(t *testing.T) {
	dir := t.TempDir()
	file, err := Parse([]byte(warmstart.PaperFigures()), "paper_figures.toml", dir)
	if err != nil {
		t.Fatal(err)
	}
	var all []*Experiment
	for _, name := range file.Names() {
		e, err := file.Resolve(name, Overrides{})
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, e)
	}
	if fig1, shared := all[0], len(Distinct(all[:2])); len(fig1.Runs()) != 80 || shared != 120 || fig1.Cases[0].Signal.Traits().Name != "bee" || len(fig1.Notes) != 1 {
		t.Errorf("fig1 has %d runs on %s with notes %q, and %d with fig2; want 80 on bee with one note, and 120", len(fig1.Runs()), fig1.Cases[0].Signal, fig1.Notes, shared)
	}

	text, err := Encode(all)
	if err != nil {
		t.Fatal(err)
	}
	if file, err = Parse(text, "resolved.toml", dir); err != nil {
		t.Fatal(err)
	}
	for _, e := range all {
		again, err := file.Resolve(e.Name, Overrides{})
		if err != nil {
			t.Fatal(err)
		}
		if !slices.Equal(keyList(again), keyList(e)) || !cmp.Equal(again.Claims, e.Claims) {
			t.Errorf("%s changes when it is written out and read again", e.Name)
		}
	}
}

func FuzzSpec(f *testing.F) {
	f.Add(sparseDefaults+oneCurve, "inner=3")
	f.Add(sparseDefaults+`sweep = { kappa = [1, "2"], inner = 3 }
		curve = [{ algorithm = "ws-gd", id = "a", predict = true, damping = 2, denoiser = { kind = "soft-threshold" } }]
		claim = [{ curve = "a", is = "predicted", db = 1, from = 0 }]`, "curve.a.label=x")
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, text, assignment string) {
		if lower := strings.ToLower(text + assignment); strings.Contains(lower, "path") || strings.Contains(lower, "file") || strings.Contains(lower, "mask") || strings.Contains(lower, "run") {
			t.Skip("it would read whatever file the fuzzer names")
		}
		e, err := resolve(dir, text, Overrides{Quick: true}, assignment)
		if err != nil || len(e.Cases)*e.Realizations > 1000 {
			return
		}
		written, err := Encode([]*Experiment{e})
		if err != nil {
			t.Fatal(err)
		}
		if !slices.Equal(keyList(mustResolve(t, dir, string(written), Overrides{})), keyList(e)) {
			t.Errorf("the runs change when the spec is written out:\n%s", written)
		}
	})
}
