package spec

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/warmstart/warmstart/experiments/internal/catalog"
)

// grid returns what each case of an experiment has for one part's key.
func grid(e *Experiment, part func(*Case) catalog.Part, key string) string {
	var values []string
	for i := range e.Cases {
		values = append(values, fmt.Sprint(setting(part(&e.Cases[i]), key)))
	}
	return strings.Join(values, " ")
}

func signalOf(c *Case) catalog.Part    { return c.Signal }
func operatorOf(c *Case) catalog.Part  { return c.Operator }
func denoiserOf(c *Case) catalog.Part  { return c.Denoiser }
func algorithmOf(c *Case) catalog.Part { return c.Algorithm }

func TestAnyKeySweeps(t *testing.T) {
	for _, c := range []struct {
		text      string
		part      func(*Case) catalog.Part
		key, want string
	}{
		{"sweep.signal.n = [64, 128]" + oneCurve, signalOf, "n", "64 128"},
		{"sweep = { 'signal.sparsity' = ['.2', 0.3] }" + oneCurve, denoiserOf, "sparsity", "0.2 0.3"}, // a default follows
		{"sweep.operator.kappa = [2, 3]" + oneCurve, operatorOf, "kappa", "2 3"},
		{"sweep = { operator.kind = ['fijl', 'gaussian'], kappa = [2, 3] }" + oneCurve, operatorOf, "kappa", "2 <nil> 3 <nil>"},
		{"sweep.damping = [2, 3]\ncurve = [{ algorithm = 'vamp' }, { algorithm = 'mamp', damping = 4 }, { algorithm = 'amp' }]", algorithmOf, "damping", "2 4 <nil> 3 4 <nil>"},
		{"sweep.curve.b.inner = [2, 3]\ncurve = [{ algorithm = 'ws-cg' }, { id = 'b', algorithm = 'ws-cg', inner = 5 }]", algorithmOf, "inner", "10 2 10 3"},
		{"sweep.algorithm = ['vamp', 'ws-cg']\ncurve = [{ inner = 4 }]", algorithmOf, "inner", "<nil> 4"},
		{"sweep.denoiser.threshold = [1, 2]\ncurve = [{ algorithm = 'vamp' }, { algorithm = 'amp', denoiser.kind = 'soft-threshold' }]", denoiserOf, "threshold", "<nil> 1 <nil> 2"},
		{"sweep.taps = [[], [0.1, -0.7]]\ncurve = [{ algorithm = 'camp' }]", algorithmOf, "taps", "[] [0.1 -0.7]"},
		{"sweep = { inner = [4], curve.b.inner = [2] }\ncurve = [{ algorithm = 'ws-cg' }, { id = 'b', algorithm = 'ws-cg' }]", algorithmOf, "inner", "4 2"},
		{"sweep.memory = [0, 4]" + oneCurve, algorithmOf, "memory", "0 4"},
		{"sweep = { delta = [0.3, 0.3, 0.6], inner = [1, 2, 3], together = ['operator.delta', 'inner'] }" + oneCurve, algorithmOf, "inner", "1 2 3"},
		{"sweep.lambda = [0.5]\ncurve = [{ algorithm = 'fista' }, { id = 'b', algorithm = 'fista', best.lambda = [0.1, 0.2] }]", algorithmOf, "lambda", "0.5 0.1 0.2"},
		{"sweep.channel = { kind = ['none', 'quantize'], bits = [2] }\ncurve = [{ algorithm = 'vamp' }]", algorithmOf, "variance", "robust guarded"},
		{"sweep.parameters.a = [1, 2.5]\ncurve = [{ algorithm = 'command', run = ['x'], parameters = { b = 'c' } }]", algorithmOf, "parameters.a", "1 2.5"},
		{"sweep = { iterations = [3, 5], seed = [7] }" + oneCurve + "claim = [{ curve = 'ws-cg', is = 'survives' }]", algorithmOf, "inner", "10 10"},
	} {
		e := sparse(t, c.text)
		if got := grid(e, c.part, c.key); got != c.want {
			t.Errorf("%s\n%s is %s, want %s", c.text, c.key, got, c.want)
		}
		checkEncoding(t, e)
	}
}

// checkEncoding checks that the resolved spec means the same runs, from another folder.
func checkEncoding(t *testing.T, e *Experiment) {
	t.Helper()
	text, err := Encode([]*Experiment{e})
	if err != nil {
		t.Fatal(err)
	}
	if again, err := resolve(t.TempDir(), string(text), Overrides{}); err != nil || !slices.Equal(keyList(again), keyList(e)) {
		t.Errorf("the runs change when the spec is written out (%v):\n%s", err, text)
	}
}

func TestAValueThatIsSetEndsItsSweep(t *testing.T) {
	e := sparse(t, "sweep = { signal.n = [64, 128], damping = [1, 2], together = ['signal.n', 'damping'] }\ncurve = [{ algorithm = 'fista', best.lambda = [0.1, 0.2] }, { algorithm = 'vamp' }]",
		"signal.n=32", "lambda=0.3")
	if n, lambda := grid(e, signalOf, "n"), grid(e, algorithmOf, "lambda"); n != "32 32 32 32" || lambda != "0.3 <nil> 0.3 <nil>" {
		t.Errorf("n is %s and lambda %s", n, lambda)
	}
}

func TestQuickLeavesSweptSizes(t *testing.T) {
	e := mustResolve(t, ".", sparseDefaults+"sweep.signal.n = [20000, 40000]"+oneCurve, Overrides{Quick: true})
	if got := grid(e, signalOf, "n"); got != "20000 40000" {
		t.Errorf("n is %s", got)
	}
}

func TestVersionsDifferInTheirDefaultsAlone(t *testing.T) {
	const others = "{ algorithm = 'ws-gd', correction = 'recursion' }, { algorithm = 'mamp' }, { algorithm = 'ws-chebyshev' }]"
	plain := sparseDefaults + "curve = [{ algorithm = 'vamp' }, { algorithm = 'ws-cg' }, " + others
	for version, pinned := range map[string]string{
		"version = 1": "{ algorithm = 'vamp', variance = 'robust' }, { algorithm = 'ws-cg', variance = 'robust', memory = 0 }, ",
		"version = 2": "{ algorithm = 'vamp', variance = 'guarded' }, { algorithm = 'ws-cg', variance = 'guarded', memory = 8 }, ",
	} {
		want := keyList(mustResolve(t, ".", version+plain, Overrides{}))
		for _, other := range []string{"", "version = 2"} {
			if got := keyList(mustResolve(t, ".", other+sparseDefaults+"curve = ["+pinned+others, Overrides{})); !slices.Equal(got, want) {
				t.Errorf("the defaults of %q, written out under %q, give other runs", version, other)
			}
		}
	}
}

func TestNewKeysAreCheckedWithTheirPlace(t *testing.T) {
	dir := t.TempDir()
	writeFile(t, dir, "words.csv", []byte("x,y\n1,much\n2,3\n"))
	writeFile(t, dir, "three.csv", []byte("1,2,3\n4,5,6\n"))
	for _, folder := range []string{"a", "b"} {
		if err := os.Mkdir(filepath.Join(dir, folder), 0o777); err != nil {
			t.Fatal(err)
		}
		writeFile(t, dir, folder+"/m.py", []byte("load('weights')"))
	}
	writeFile(t, dir, "mask.csv", []byte(strings.Repeat("1\n0\n", 128)))
	published := func(keys string) string { return oneCurve + "published = [{ id = 'p', " + keys + " }]" }
	for text, want := range map[string]string{
		"sweep.realizations = [1, 2]" + oneCurve:                                                            `e.sweep.realizations: realizations cannot be swept`,
		"sweep.label = ['a', 'b']" + oneCurve:                                                               `e.sweep.label: label cannot be swept`,
		"sweep.signal.sparsty = [0.1]" + oneCurve:                                                           `e.sweep.signal.sparsty: unknown key "signal.sparsty"; did you mean "signal.sparsity"?`,
		"sweep.signal.n = [64, 1]" + oneCurve:                                                               `e.sweep.signal.n[2]: 1 is outside`,
		"sweep.signal.n = [64, 4]" + oneCurve:                                                               `mostly be zero; make it at least 1 (at signal.n = 4)`,
		"sweep.denoiser.step = [1]" + oneCurve:                                                              `denoiser.step is swept, but every curve either sets its own, tunes it in best or has none`,
		"sweep.timeout = [1, 2]\ncurve = [{ algorithm = 'command', run = ['x'] }]":                          `timeout cannot be swept`,
		"sweep = { kappa = [1, 2], inner = [1], together = ['kappa', 'inner'] }" + oneCurve:                 `e.sweep.together[2]: kappa has 2 values and inner has 1`,
		"sweep = { kappa = [1, 2], together = ['kappa', 'inner'] }" + oneCurve:                              `e.sweep.together[2]: inner is not swept`,
		"curve = [{ algorithm = 'vamp', best.lambda = [1] }]":                                               `e.curve[1].best.lambda: lambda is swept, but the curve has no such key`,
		"curve = [{ algorithm = 'vamp', best.delta = [1] }]":                                                `all curves face the same delta`,
		"curve = [{ algorithm = 'd-amp' }]":                                                                 `use "amp", with an image denoiser`,
		"curve = [{ algorithm = 'vamp', color = 'bleu' }]":                                                  `e.curve[1].color:`,
		"curve = [{ algorithm = 'fista', denoiser.kind = 'mixture' }]":                                      `fista takes no denoiser`,
		"metric = 'psnr'" + oneCurve:                                                                        `e.metric: psnr cannot score this signal`,
		"figure.y = [1, 1.000000000001]" + oneCurve:                                                         `e.figure.y: want the lower limit`,
		"metric = 'ser'" + oneCurve:                                                                         `kind alphabet`,
		"figure.y = [0, -40]" + oneCurve:                                                                    `e.figure.y: want the lower limit`,
		"metric = 'success'" + oneCurve + "claim = [{ curve = 'ws-cg', is = 'predicted', db = 1 }]":         `takes margin in its place`,
		published("file = 'absent.csv'"):                                                                    `e.published[1].file: `,
		published("file = 'words.csv'"):                                                                     `much`,
		published("file = 'three.csv'"):                                                                     `want two columns`,
		published("points = [1, 2]"):                                                                        `e.published[1].points[1]: want a pair`,
		"signal.n = 100\noperator.kind = 'hadamard'" + oneCurve:                                             `needs a power of two, but the signal has 100 entries; crop or scale it to 64`,
		"operator = { kind = 'fourier', mask = 'three.csv' }" + oneCurve:                                    `has the shape [2 3] and the signal [256]; give a mask of the signal's shape`,
		"signal.complex = true" + oneCurve:                                                                  `x is complex; use gaussian or fourier`,
		"signal.complex = true\noperator.kind = 'gaussian'\ndenoiser.kind = 'mixture'" + oneCurve:           `is for real signals, but x is complex; use bernoulli-gaussian`,
		"operator.kind = 'fourier'\nchannel.kind = 'sign'" + oneCurve:                                       `e.channel: a channel is for real measurements`,
		"channel = { kind = 'quantize', thresholds = [1, 0] }" + oneCurve:                                   `e.channel: the threshold 0 follows 1`,
		"channel.kind = 'sign'\ncurve = [{ algorithm = 'vamp', predict = true }]":                           `not for a channel`,
		"title = " + strings.Repeat("{ b = ", 3000) + "1" + strings.Repeat("}", 3000):                       `study.toml:8: tables and lists are nested beyond the limit`,
		strings.Repeat("b.", 3000) + "b = 1":                                                                `nested beyond the limit`,
		"sweep.dir = ['a', 'b']\ncurve = [{ algorithm = 'command', run = ['x', 'm.py'] }]":                  `would share their runs; list in files`,
		"sweep.curve.fista.lambda = [0.1]\ncurve = [{ algorithm = 'fista', best.lambda = [1] }]":            `lambda is also swept for this curve`,
		"sweep.delta = [0.1, 0.2]\noperator = { kind = 'fourier', mask = 'mask.csv' }" + oneCurve:           `delta is swept, but another key`,
		published("points = [[1, 2], [1, 3]]") + "\nclaim = [{ curve = 'ws-cg', is = 'better', of = 'p' }]": `two values at one x`,
		"metric = 'ssim'\nsignal = { kind = 'image', name = 'bee', size = 16 }" + published("points = [[1, 2]]") + "\nclaim = [{ curve = 'ws-cg', is = 'better', of = 'p', at = 1 }]": `for the last iterate only`,
		"denoiser = { kind = 'bm3d', threshold = 3 }\nsweep.denoiser.kind = ['soft-threshold']" + oneCurve:                                                                            `e.denoiser.threshold: soft-threshold means something else by it than bm3d`,
		"title = 'caf\xe9'": `save it as UTF-8`,
	} {
		if _, err := resolve(dir, sparseDefaults+text, Overrides{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.200s\n got: %v\nwant: %s", text, err, want)
		}
	}
}

func TestMessagePassingWithoutSignsGetsANote(t *testing.T) {
	for text, want := range map[string]int{
		"operator = { kind = 'hadamard', rows = 'sequency' }" + oneCurve:                        1,
		"operator = { kind = 'fourier', density = 'variable' }" + oneCurve:                      1,
		"operator = { kind = 'hadamard' }" + oneCurve:                                           0,
		"operator = { kind = 'hadamard', signs = false }\ncurve = [{ algorithm = 'pnp-admm' }]": 0,
	} {
		if notes := sparse(t, text).Notes; len(notes) != want || want == 1 && !strings.Contains(notes[0], "random signs") {
			t.Errorf("%s: notes %q, want %d", text, notes, want)
		}
	}
}

func TestWhatWouldMisleadGetsANote(t *testing.T) {
	const bee = "signal = { kind = 'image', name = 'bee', size = 16 }\n"
	for text, want := range map[string]string{
		bee + "curve = [{ algorithm = 'fista' }]":                                                                  "give its curve a basis",
		bee + "curve = [{ algorithm = 'oracle' }]":                                                                 "no bound for an image",
		"curve = [{ algorithm = 'command', run = ['python3', '-m', 'mine'] }]":                                     "names no file",
		"curve = [{ algorithm = 'vamp', denoiser.sparsity = 0.3 }]":                                                "use --set curve.vamp.denoiser.sparsity",
		"sweep.kappa = [1, 2]" + oneCurve + "claim = [{ curve = 'ws-cg', is = 'survives', where.kappa = [1, 3] }]": "3 is not among the swept values",
	} {
		if notes := sparse(t, text, "denoiser.sparsity=0.2").Notes; len(notes) != 1 || !strings.Contains(notes[0], want) {
			t.Errorf("%s: notes %q, want one with %q", text, notes, want)
		}
	}
}

func BenchmarkPlanning(b *testing.B) {
	var values, kappas []string
	for i := range 100 {
		values = append(values, fmt.Sprint(0.2+float64(i)/200))
		kappas = append(kappas, fmt.Sprint(i+1))
	}
	text := sparseDefaults + "realizations = 1\nsweep = { delta = [" + strings.Join(values, ",") + "], kappa = [" + strings.Join(kappas, ",") + "] }" + oneCurve
	for b.Loop() {
		if e, err := resolve(".", text, Overrides{}); err != nil || len(e.Runs()) != 10000 {
			b.Fatal(err)
		}
	}
}

func TestAnAxisLosesItsWishesWhenAFlagPutsAnotherQuantityThere(t *testing.T) {
	const keys = "sweep.kappa = [1, 10]\nfigure = { xlabel = 'κ', ylabel = 'error', xscale = 'log' }" + oneCurve
	for flags, want := range map[string]string{
		"kappa=[1,100]":            "κ log error",
		"delta=[0.3,0.5]":          "κ log error",
		"kappa=10":                 "  error",
		"kappa=10 figure.xlabel=t": "t  error",
		"metric=success":           "κ log ",
	} {
		f := sparse(t, keys, strings.Fields(flags)...).Figure
		if got := f.XLabel + " " + f.XScale + " " + f.YLabel; got != want {
			t.Errorf("with %s the figure has %q, want %q", flags, got, want)
		}
	}
}
