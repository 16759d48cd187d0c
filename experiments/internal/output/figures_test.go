package output

import (
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/warmstart/warmstart/experiments/internal/arrayio"
	"github.com/warmstart/warmstart/experiments/internal/figure"
	"github.com/warmstart/warmstart/experiments/internal/spec"
	"github.com/warmstart/warmstart/experiments/internal/store"
)

func always(db float64) func(spec.Run) float64 { return func(spec.Run) float64 { return db } }

// twoImages returns a folder in which PSNR is 20 dB less the NMSE for one image, and just less the NMSE for the other.
func twoImages(t *testing.T) string {
	dir := t.TempDir()
	for name, level := range map[string]float64{"a_b&c%.npy": 25.5, "$x$.npy": 255} {
		check(t, arrayio.Write(filepath.Join(dir, name), &arrayio.Array{Rows: 12, Cols: 12, Data: slices.Repeat([]float64{level}, 144)}))
	}
	return dir
}

const imageSet = study + "metric = 'psnr'\nsignal = { kind = 'image', path = '.' }\n"

func TestTableOfASet(t *testing.T) {
	r := invented(t, imageSet+`sweep.kappa = [1e6]
		curve = [{ algorithm = "vamp", label = '$\kappa_1$ & co' }, { algorithm = "amp" }]`, twoImages(t), func(run spec.Run) float64 {
		if run.Series.ID == "amp" && run.Signal.Traits().Name == "$x$.npy" {
			return 334
		}
		return -10 - 5*float64(run.Series.Index)
	})
	contains(t, string(r.latex()), `$\kappa$ & image & $\kappa_{1}$ \& co & amp \\`,
		`$10^{6}$ & \$x\$ & $\mathbf{10.00}$ & $\mbox{--}{\ddagger}$ \\`, `$10^{6}$ & a\_b\&c\% & $30.00$ & $\mathbf{35.00}$ \\`,
		"\\midrule\n$10^{6}$ & mean & $\\mathbf{20.00}$ & $\\mbox{--}{\\ddagger}$", "The method diverged.")
}

func TestBoundsAndPredictionsAreListedButNeverBold(t *testing.T) {
	r := invented(t, vectors+`curve = [{ algorithm = "oracle" }, { algorithm = "vamp", predict = true }, { algorithm = "amp" }]`, ".", func(run spec.Run) float64 {
		if run.Series.Predicted {
			return -35
		}
		return -40 + 10*float64(run.Series.Index)
	})
	contains(t, string(r.latex()), `oracle & vamp & vamp, predicted & amp \\`, `$-40.00$ & $\mathbf{-30.00}$ & $-35.00$ & $-20.00$`)
}

func TestLongLabelsBecomeRows(t *testing.T) {
	long := strings.Repeat("long ", 7)
	r := invented(t, vectors+"sweep.kappa = [1, 2]\ncurve = [{ algorithm = 'vamp', label = '"+long+"1' }, { algorithm = 'amp', label = '"+long+"2' }]", ".",
		func(run spec.Run) float64 { return -10 * float64(1+run.Point+run.Series.Index) })
	contains(t, string(r.latex()), `$\kappa$ & 1 & 2 \\`, long+`2 & $\mathbf{-20.00}$ & $\mathbf{-30.00}$ \\`)
}

func TestBandOfASetIsThatOfItsMean(t *testing.T) {
	r := invented(t, imageSet+"realizations = 3\ncurve = [{ algorithm = 'vamp' }]", twoImages(t), func(run spec.Run) float64 { return -10 - float64(run.Realization) })
	// The set's means are 20, 21 and 22 dB, and Student's factor for three values is 4.303.
	p, half := r.traceFigure().Panels[0].Series[0].Points[1], 4.303/math.Sqrt(3)
	if math.Abs(p.Y-21)+math.Abs(p.Low-21+half)+math.Abs(p.High-21-half) > 0.01 {
		t.Errorf("the point is %+v, want 21 ± %.2f", p, half)
	}
}

func TestKeysOfTheFigure(t *testing.T) {
	r := invented(t, vectors+`figure = { xlabel = "step", ylabel = '$e$', legend = "top-left", xscale = "log" }
		curve = [{ algorithm = "fista", label = "Mine", best.lambda = [0.1, 0.2] }]`, ".", always(-20))
	l := r.withFigureKeys(r.traceFigure())
	if p := l.Panels[0]; p.XLabel != "step" || l.Quantity != "$e$" || l.Legend != "top-left" || !p.LogX || p.Series[0].Points[0].X != 1 || p.Series[0].Label != "Mine" {
		t.Errorf("the figure is %+v", l)
	}
	contains(t, l.Note, "Mine: tuned on the truth", "leaves out the points at 0")
}

func TestAxesAreNamedInWords(t *testing.T) {
	const mine = "curve = [{ algorithm = 'command', run = ['x'] }]\n"
	for sweep, want := range map[string]string{
		"sweep.parameters.mu = [1, 2]": "mu",
		"sweep.snr_db = [10, inf]":     "SNR (dB); 10; ∞",
		`sweep.operator = { kind = ["gaussian", "gaussian"], mean = [0, 0.2] }
		sweep.together = ["operator.kind", "operator.mean"]`: "operator; Gaussian; Gaussian, mean = 0.2",
		`sweep.operator = { kind = ["hadamard", "hadamard", "fourier"], signs = [true, false, true], rows = ["random", "sequency", "random"] }
		sweep.together = ["operator.kind", "operator.rows", "operator.signs"]
		sweep.over = "operator.kind"`: "operator; Hadamard, random rows, with signs; Hadamard, sequency rows, no signs; Fourier, with signs",
	} {
		p := invented(t, vectors+mine+sweep, ".", always(-20)).sweepFigure().Panels[0]
		if got := strings.Join(append([]string{p.XLabel}, p.Categories...), "; "); got != want {
			t.Errorf("the axis reads %q, want %q", got, want)
		}
	}
}

func TestCostLeavesSetUpOut(t *testing.T) {
	r := invented(t, vectors+"realizations = 1\ncurve = [{ algorithm = 'ws-cg' }, { algorithm = 'oracle' }]", ".", always(-20))
	trace := r.cells[0][0].runs[0].record.Trace
	trace[store.Products], trace[store.Seconds] = []float64{820, 1640}, []float64{0.75, 1}
	for _, want := range []figure.Series{
		{Label: "ws-cg (set-up included)", Points: []figure.Point{{X: 820}}},
		{Label: "ws-cg (set-up: 1600 products, 0.5 s)", Points: []figure.Point{{X: 20}}},
	} {
		if got := r.costFigure().Panels[1].Series; len(got) != 1 || got[0].Label != want.Label || got[0].Points[0].X != want.Points[0].X {
			t.Errorf("the curves are %+v, want %+v", got, want)
		}
		trace[store.SetupProducts], trace[store.SetupSeconds] = []float64{800, 1600}, []float64{0.5, 0.5}
	}
	table := r.finalTable()
	contains(t, strings.Join(slices.Concat(table.Header, table.Rows[0]), "|"), "products|of which set-up", "1640|1600")
}

func TestAMetricOfTheLastIterateIsDrawnByImage(t *testing.T) {
	r := invented(t, strings.Replace(imageSet, "psnr", "ssim", 1)+"curve = [{ algorithm = 'vamp' }]", twoImages(t), func(run spec.Run) float64 {
		return map[string]float64{"$x$.npy": -20, "a_b&c%.npy": -60}[run.Signal.Traits().Name]
	})
	p := r.mainFigure().Panels[0]
	for i, want := range []float64{0.2, 0.6, 0.4} {
		if got := p.Series[0].Points[i].Y; math.Abs(got-want) > 1e-12 || p.Categories[2] != "mean" {
			t.Errorf("%s is drawn at %g, want %g", p.Categories[i], got, want)
		}
	}
}
