package output

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/experiments/internal/arrayio"
	"github.com/warmstart/warmstart/experiments/internal/spec"
	"github.com/warmstart/warmstart/experiments/internal/store"
	"github.com/warmstart/warmstart/stats"
)

const study = `version = 2
[experiment.e]
iterations = 2
operator = { kind = "fijl", kappa = 10, delta = 0.5 }
denoiser = { kind = "soft-threshold" }
`

const vectors = study + `signal = { kind = "bernoulli-gaussian", n = 64, sparsity = 0.1 }
`

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// invented loads an experiment whose runs end at the given errors, in decibels.
// NaN is a breakdown after the first iteration.
func invented(t *testing.T, text, dir string, final func(spec.Run) float64) *Results {
	t.Helper()
	file, err := spec.Parse([]byte(text), "study.toml", dir)
	check(t, err)
	e, err := file.Resolve("e", spec.Overrides{})
	check(t, err)
	s := store.Store{Dir: t.TempDir()}
	check(t, s.Create())
	for _, run := range e.Runs() {
		record := store.Record{Trace: map[string][]float64{store.NMSE: {1}}, Breakdown: string(algos.VQNotPositive)}
		if db := final(run); !math.IsNaN(db) {
			record = store.Record{Trace: map[string][]float64{store.NMSE: {1, math.Pow(10, db/10)}}, Final: map[string]float64{}}
			if run.Experiment.Title == "costs" { // the first curve probes, and the second iterates dearly
				costs := [][2][]float64{{{1001, 1010}, {1000, 1000}}, {{5, 50}, {0, 0}}}[run.Series.Index]
				record.Trace[store.Products], record.Trace[store.SetupProducts] = costs[0], costs[1]
			}
			if run.Shape().IsImage() {
				record.Final["ssim"] = -db / 100
			}
		}
		check(t, s.Put(run.Key, record, make([]float32, run.Shape().Len())))
	}
	r, err := Load(e, s)
	check(t, err)
	return r
}

func csvOf(t *testing.T, rows rowWriter) string {
	t.Helper()
	data, err := encodeCSV(rows)
	check(t, err)
	return string(data)
}

func contains(t *testing.T, got string, wants ...string) {
	t.Helper()
	for _, want := range wants {
		if !strings.Contains(got, want) {
			t.Errorf("want %q in\n%s", want, got)
		}
	}
}

func TestASetMakesAPapersTable(t *testing.T) {
	dir := t.TempDir()
	// At a tenth of white, PSNR is 20 dB less the NMSE; at all of it, just less the NMSE.
	for name, level := range map[string]float64{"a_b&c%.npy": 25.5, "=x.npy": 255} {
		check(t, arrayio.Write(filepath.Join(dir, name), &arrayio.Array{Rows: 12, Cols: 12, Data: slices.Repeat([]float64{level}, 144)}))
	}
	r := invented(t, study+`realizations = 2
		metric = "psnr"
		signal = { kind = "image", path = "." }
		sweep.delta = [0.5]
		curve = [{ algorithm = "vamp", label = '$\kappa_1$ & co' }, { algorithm = "amp", id = "a/b" }]`, dir, func(run spec.Run) float64 {
		if run.Series.ID == "a/b" && run.Signal.Traits().Name == "=x.npy" {
			return -40
		}
		return -10 - 10*float64(run.Realization+run.Series.Index%2*(run.Realization-1))
	})
	want := `curve,image,nmse_db,psnr_db,ssim,success,seconds,delta
vamp,'=x.npy,-12.5964,15.0000,0.15,0,,0.5
vamp,a_b&c%.npy,-12.5964,35.0000,0.15,0,,0.5
vamp,mean,-12.5964,25.0000,0.15,0,,0.5
a/b,'=x.npy,-40.0000,40.0000,0.4,0,,0.5
a/b,a_b&c%.npy,-2.9671,30.0000,0.1,0,,0.5
a/b,mean,-5.9765,35.0000,0.25,0,,0.5
`
	if got := csvOf(t, r.tableRows); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
	contains(t, csvOf(t, r.summaryRows), "realizations,image,psnr_db,psnr_low,psnr_high\n", ",4,4,mean,25.0000,")

	stale := filepath.Join(r.path(".images"), "gone.png")
	var work errgroup.Group
	check(t, errors.Join(os.Mkdir(r.path(".images"), 0o755), os.WriteFile(stale, nil, 0o644), r.writeImages(&work), work.Wait()))
	files, err := filepath.Glob(filepath.Join(r.path(".images"), "*"))
	if check(t, err); len(files) != 8 || !slices.Contains(files, filepath.Join(r.path(".images"), "a_b-a_b&c%-delta=0.5.png")) {
		t.Errorf("the reconstructions are %q", files)
	}
}

func TestBestIsChosenAtEachPoint(t *testing.T) {
	r := invented(t, vectors+`realizations = 2
		sweep.kappa = [1, 2]
		curve = [{ algorithm = "fista", best.lambda = [0.1, 0.2, 0.3] }]`, ".", func(run spec.Run) float64 {
		switch {
		case run.Tuning == 2 && run.Realization == 0:
			return math.NaN() // its survivor must not win
		case run.Tuning == 2:
			return -90
		case run.Tuning == run.Point:
			return -30
		}
		return -20
	})
	contains(t, csvOf(t, r.tableRows), "fista,,-30.0000,,,0,,1,lambda=0.1\n", "fista,,-30.0000,,,0,,2,lambda=0.2\n")
	contains(t, csvOf(t, r.runRows), "v_q not positive,lambda=0.3,")
	contains(t, r.caption(1, false), "fista: tuned on the truth.")
}

func TestBreakdownsAreExplained(t *testing.T) {
	r := invented(t, vectors+`curve = [{ algorithm = "vamp", variance = "robust" }, { algorithm = "ws-cg", correction = "moments" }, { id = "guarded", algorithm = "vamp" }]`, ".", func(spec.Run) float64 { return math.NaN() })
	var text strings.Builder
	check(t, r.Print(&text))
	contains(t, text.String(), "10 broke down: v_q not positive", `The breakdowns of vamp are of a kind that variance = "guarded" prevents`)
	contains(t, csvOf(t, r.tableRows), "vamp,,,,,0,,10 broke down: v_q not positive\n")
}

func TestAFewFailuresPointToTheMedian(t *testing.T) {
	oneFails := func(run spec.Run) float64 { return -50 * float64(min(run.Realization, 1)) }
	mean := invented(t, vectors+`curve = [{ algorithm = "vamp" }]`, ".", oneFails)
	contains(t, csvOf(t, mean.tableRows)+strings.Join(mean.notes(), ""), ",0.9,,unreliable interval\n", `average = "median"`)
	if !mean.traceFigure().Panels[0].Series[0].Points[1].Unreliable {
		t.Error("the band is not marked")
	}
	median := invented(t, vectors+"average = 'median'\ncurve = [{ algorithm = 'vamp' }]", ".", oneFails)
	if got := csvOf(t, median.tableRows); !strings.HasSuffix(got, "vamp,,-50.0000,,,0.9,\n") || median.notes() != nil {
		t.Errorf("the median gives %s, with notes %q", got, median.notes())
	}
}

func TestClaims(t *testing.T) {
	const curves = `curve = [{ algorithm = "vamp" }, { algorithm = "amp" }]
		published = [{ id = "near", points = [[1, -20.1], [7, 0]] }, { id = "elsewhere", points = [[7, 0]] }, { id = "line", points = [[1, 0.25], [2, 0.35]] },
			{ id = "read", points = [[0.01, -20], [1.015, -20], [10.02, -20], [99.7, -21]] }, { id = "between", points = [[0.7, -20], [1, -20]] }]
		`
	final := func(run spec.Run) float64 {
		if run.Signal.Traits().Sparsity > 0.25 || run.Series.ID == "amp" && run.Fit.Kappa == 2 {
			return 11 // and so unstable
		}
		return -20 - float64(run.Realization%2)/100
	}
	const grid = "metric = 'success'\nsuccess_db = -15\nsweep = { kappa = [1, 2], signal.sparsity = [0.4, 0.1, 0.2, 0.3] }\n"
	for _, c := range []struct {
		keys, claim string
		want        stats.Outcome
		detail      string
	}{
		{"", "curve = 'vamp', is = 'within', of = 'near', db = 0.2, from = 0", stats.Holds, "against -20.10 dB"},
		{"", "curve = 'vamp', is = 'within', of = 'near', db = 0.05", stats.Fails, ""},
		{"", "curve = 'vamp', is = 'within', of = 'elsewhere', db = 1", stats.Unclear, "no point"},
		{"", "curve = 'vamp', is = 'within', of = 'read', db = 0.2", stats.Holds, "at t = 1"},
		{"", "curve = 'vamp', is = 'within', of = 'between', db = 0.2", stats.Unclear, "the published point at t = 0.7;"},
		{"sweep.kappa = [1, 10, 100]\n", "curve = 'vamp', is = 'within', of = 'read', db = 0.2", stats.Fails, "holds in 2 of 3 cases; κ = 100: "},
		{"sweep.kappa = [1, 10]\n", "curve = 'vamp', is = 'within', of = 'read', db = 0.2", stats.Unclear, "point at κ = 0.01, or of 1 more; holds in 2 of 2"},
		{"sweep.kappa = [1, 10, 11]\n", "curve = 'vamp', is = 'within', of = 'read', db = 0.2, where.kappa = [1, 10]", stats.Holds, "2 of 2"},
		{"sweep.kappa = [1, 10, 10.1]\n", "curve = 'vamp', is = 'within', of = 'read', db = 0.2, where.kappa = [1, 10.1]", stats.Unclear, "within 2% of κ = 10.1"},
		{"sweep.kappa = [1, 2]\n", "curve = 'amp', is = 'survives'", stats.Fails, "κ = 2: 10 of 10 became unstable"},
		{"sweep.kappa = [1, 2]\n", "curve = 'amp', is = 'survives', where.kappa = 1.0", stats.Holds, ""},
		{"sweep.kappa = [1, 2]\n", "curve = 'amp', is = 'unstable', where.operator.kappa = [2]", stats.Holds, ""},
		{"sweep.kappa = [1, 2]\n", "curve = 'amp', is = 'unstable', where.kappa = 3", stats.Unclear, "no point"},
		{grid, "curve = 'vamp', is = 'within', of = 'line', margin = 0.03, where.kappa = 1", stats.Holds, "half succeed at sparsity = 0.25 (0.231 to 0.269)"},
		{grid, "curve = 'vamp', is = 'within', of = 'line', margin = 0.03", stats.Fails, "holds in 1 of 2 cases; κ = 2: "},
		{grid, "curve = 'amp', is = 'within', of = 'line', margin = 0.03", stats.Unclear, "does not clearly pass"},
		{grid, "curve = 'vamp', is = 'better', of = 'amp', margin = 0.5, where = { kappa = 2, signal.sparsity = 0.1 }", stats.Holds, ""},
	} {
		r := invented(t, vectors+c.keys+curves+"claim = [{ "+c.claim+" }]", ".", final)
		if v := r.Verdicts[0]; v.Outcome != c.want || !strings.Contains(v.Detail, c.detail) {
			t.Errorf("%s: got %+v, want %s with %q", c.claim, v, c.want, c.detail)
		}
	}
}

func TestAClaimAtACostLeavesSetUpOut(t *testing.T) {
	for _, c := range []struct {
		title, products string
		want            stats.Outcome
		detail          string
	}{
		{"costs", "50", stats.Fails, "at t = 1, -20.00 dB against -30.00 dB"},
		{"costs", "10", stats.Holds, "at t = 1, -20.00 dB against 0.00 dB"},
		{"costs", "9", stats.Fails, "amp is taken at t = 0"},
		{"costs", "4", stats.Unclear, "the first iterate of amp costs more"},
		{"none", "50", stats.Unclear, "--force"},
	} {
		r := invented(t, vectors+"title = '"+c.title+`'
			curve = [{ algorithm = "mamp" }, { algorithm = "amp" }]
			claim = [{ curve = "mamp", is = "better", of = "amp", products = `+c.products+" }]", ".", func(run spec.Run) float64 { return -20 - 10*float64(run.Series.Index) })
		if v := r.Verdicts[0]; v.Outcome != c.want || !strings.Contains(v.Detail, c.detail) {
			t.Errorf("%s products: got %+v, want %s with %q", c.products, v, c.want, c.detail)
		}
	}
}

// pgfplots 1.18 fails on each character that is replaced here, and reads those that are kept.
func TestOnlyUnplottableNamesChange(t *testing.T) {
	got := plottableNames([]string{"t", "ws-cg, i=5", "t", "t_2", "a%b", "a#b", `~{\"}`, "a_b c&$^=é[x]'"})
	if want := []string{"t", "ws-cg_ i=5", "t_3", "t_2", "a_b", "a_b_2", "_____", "a_b c&$^=é[x]'"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
