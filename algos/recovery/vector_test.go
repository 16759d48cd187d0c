package recovery_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/algos/recovery"
	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/internal/base/stream"
	"github.com/warmstart/warmstart/linop"
	"github.com/warmstart/warmstart/stats"
)

// From this size on, message passing is tried first.
const rows, cols = 400, 800

// informed returns the error of VAMP when it is told the prior and the noise.
func informed(t *testing.T, a *mat.Dense, y, x []float64, vw float64, prior denoisers.Denoiser) (db float64) {
	t.Helper()
	gain := math.Sqrt(float64(len(x))) / mat.Norm(a, 2)
	p := algos.Problem{A: linop.Scale(linop.NewDense(a), gain), Y: floats.ScaleTo(slices.Clone(y), gain, y), NoiseVariance: vw * gain * gain}
	for step, err := range (algos.VAMP{}).Iterate(t.Context(), p, prior) {
		must(t, err)
		if db = decibels(step.Estimate, x); step.T == 40 {
			break
		}
	}
	return db
}

func TestRandomMatricesDoAsWellAsWhenAllIsKnown(t *testing.T) {
	kept := random(1, "kept").Perm(1024)
	orthogonal := func(i, j int, _ *rand.Rand) float64 { return walsh(kept[i], j) }
	for name, c := range map[string]struct {
		a, twin *mat.Dense // the informed run gets the twin, if there is one
		snr     float64
	}{
		"Gaussian":        {a: fill(rows, cols, gaussian), snr: 30},
		"tall":            {a: fill(600, 400, gaussian), snr: 25},
		"orthogonal rows": {a: fill(rows, 1024, orthogonal), snr: 15},
		"zeros and ones":  {a: fill(rows, cols, coin), twin: fill(rows, cols, func(i, j int, rng *rand.Rand) float64 { return coin(i, j, rng) - 0.5 }), snr: 30},
		"κ = 1e5":         {a: fill(rows, cols, func(i, _ int, rng *rand.Rand) float64 { return rng.NormFloat64() * math.Pow(1e-5, float64(i)/rows) }), snr: 90},
	} {
		t.Run(name, func(t *testing.T) {
			_, n := c.a.Dims()
			x := sparse(n, n/12, 1)
			y, vw := measure(linop.NewDense(c.a), x, c.snr)
			o := run(t, linop.NewDense(c.a), y, x, recovery.Settings{})
			if c.twin != nil {
				floats.AddConst(-0.5*floats.Sum(x), y)
				c.a = c.twin
			}
			o.want(t, 2+informed(t, c.a, y, x, vw, denoisers.BernoulliGaussian{Sparsity: 1.0 / 12, Variance: 1}))
			if math.IsNaN(o.NMSE) || math.Abs(o.NoiseVariance/vw-1) > 0.3 || (o.Outliers == 1) != (c.twin != nil) {
				t.Errorf("NMSE %v, %d outliers, and a noise of %.3g for %.3g", o.NMSE, o.Outliers, o.NoiseVariance, vw)
			}
		})
	}
}

func TestASteepSpectrumWithoutFactors(t *testing.T) {
	a, err := linop.NewFIJL(1024, 548, 1e5, random(1, "operator"))
	must(t, err)
	x := sparse(1024, 60, 1)
	y, _ := measure(a, x, 90)
	o := run(t, hidden(a), y, x, recovery.Settings{MaxBytes: 1})
	if o.want(t, -85); !strings.Contains(o.Method, "WS-Chebyshev") {
		t.Errorf("the method is %s", o.Method)
	}
}

func TestASparseMatrixWhoseRowsDifferInScale(t *testing.T) {
	var entries []linop.Entry
	rng := random(1, "matrix")
	for i := range rows {
		for _, j := range rng.Perm(cols)[:cols/15] {
			entries = append(entries, linop.Entry{Row: i, Col: j, Value: rng.NormFloat64() * math.Pow(30, float64(i)/rows)})
		}
	}
	a, err := linop.NewSparse(rows, cols, entries)
	must(t, err)
	x := sparse(cols, 50, 1)
	y, _ := measure(a, x, 50)
	run(t, a, y, x, recovery.Settings{}).want(t, -45)
}

func TestTheMixtureFindsAFewValues(t *testing.T) {
	a, x := linop.NewDense(fill(rows, cols, gaussian)), sparse(cols, 120, 1)
	for j, v := range x {
		if v != 0 {
			x[j] = math.Copysign(1, v)
		}
	}
	y, _ := measure(a, x, 30)
	run(t, a, y, x, recovery.Settings{}).want(t, -40) // a sparse prior gives about -33
}

func TestScatterAboutAFewValuesIsNotOverlooked(t *testing.T) {
	a, x := linop.NewDense(fill(rows, rows, gaussian)), stream.Gaussian(make([]float64, rows), random(1, "scatter"))
	floats.AddConst(200, x)
	y, _ := measure(a, x, 40)
	chosen, passing := run(t, a, y, x, recovery.Settings{}), run(t, a, y, x, recovery.Settings{Algorithm: algos.VAMP{Damping: 3}})
	if !(chosen.db < -45) || passing.db > stats.Decibels(passing.NMSE)+3 {
		t.Errorf("%.1f dB; VAMP has %.1f dB, and says %.1f dB", chosen.db, passing.db, stats.Decibels(passing.NMSE))
	}
}

func TestAnInterceptTakesAConstantColumn(t *testing.T) {
	const n = 4096
	kept, err := linop.RandomRows(1500, n, random(1, "rows"))
	must(t, err)
	a, err := linop.NewHadamard(kept, n, nil)
	must(t, err)
	x := sparse(n, 100, 1)
	x[0] = 0
	y, _ := measure(a, x, 40)
	floats.AddConst(3, y)
	if o := run(t, a, y, x, recovery.Settings{Intercept: true, MaxBytes: 1}); o.db > -45 || len(o.Warnings) != 1 {
		t.Errorf("%.1f dB; want under -45, with a warning about entry 0 alone", o.db)
	}
}

func TestAnExactFitIsExact(t *testing.T) {
	for _, x := range [][]float64{{3, 0, 7, 0}, {1, -2, 3, -4, 5, -6}} {
		for _, m := range []int{len(x), 24} {
			a := linop.NewDense(fill(m, len(x), func(i, j int, _ *rand.Rand) float64 { return math.Pow(1.4*float64(i+1)/float64(m), float64(j)) }))
			y, _ := measure(a, x, math.Inf(1))
			if o := run(t, a, y, x, recovery.Settings{}); !(o.db < -60) {
				t.Errorf("%d×%d: %.1f dB", m, len(x), o.db)
			} else if m > len(x) {
				o.want(t, -60)
			}
		}
	}
}

func TestAnIntercept(t *testing.T) {
	a, x := linop.NewDense(fill(rows, cols, gaussian)), sparse(cols, 50, 1)
	y, _ := measure(a, x, 40)
	floats.AddConst(1.5, y)
	if o := run(t, a, y, x, recovery.Settings{}); !o.suggests(recovery.CureIntercept) {
		t.Error("no warning of the constant")
	}
	o := run(t, a, y, x, recovery.Settings{Intercept: true})
	if o.want(t, -43); math.Abs(real(o.Intercept)-1.5) > 0.02 {
		t.Errorf("the intercept is %v", o.Intercept)
	}
}

// As in real regression, the features are correlated and in unlike units, and no sparse model is true.
func TestRegressionOnProductsOfFeatures(t *testing.T) {
	const features, train, all = 8, 120, 620
	rng, y := random(1, "people"), make([]float64, all)
	var table []float64
	for i := range y {
		v := stream.Gaussian(make([]float64, features), rng)
		floats.AddConst(0.7*rng.NormFloat64(), v)
		y[i] = 150 + 30*math.Tanh(v[0]) + 20*v[1] - 12*v[2] + 6*v[0]*v[3] + 30*rng.NormFloat64()
		floats.Mul(v, []float64{1, 10, 0.1, 100, 1, 5, 0.01, 2})
		table = append(table, v...)
		for j := range v {
			for k := range j + 1 {
				table = append(table, v[j]*v[k])
				for l := range k + 1 {
					table = append(table, v[j]*v[k]*v[l])
				}
			}
		}
	}
	n := len(table) / all
	r, err := recovery.Recover(t.Context(), linop.NewDense(mat.NewDense(train, n, table[:train*n])), y[:train], recovery.Settings{Intercept: true})
	must(t, err)
	predicted := make([]float64, all-train)
	linop.NewDense(mat.NewDense(all-train, n, table[train*n:])).Apply(predicted, r.X)
	floats.AddConst(real(r.Intercept), predicted)
	// The noise alone gives 30, and the mean alone 47.
	if rmse := floats.Distance(predicted, y[train:], 2) / math.Sqrt(all-train); !(rmse < 38) {
		t.Errorf("%s has a test error of %.1f", r.Method, rmse)
	}
}

func TestSpikesUnderABlur(t *testing.T) {
	a := linop.NewDense(fill(128, 128, func(i, j int, _ *rand.Rand) float64 { return math.Exp(-float64((i-j)*(i-j)) / 4) }))
	x := sparse(128, 8, 1)
	y, _ := measure(a, x, 40)
	run(t, a, y, x, recovery.Settings{}).want(t, bestRidge(t, a, y, x)-10)
}

func TestRubbishIsNeverSilent(t *testing.T) {
	const rows, cols = 60, 120
	twins := fill(rows, cols, gaussian) // no two halves of x can be told apart
	twins.Slice(0, rows, 0, cols/2).(*mat.Dense).Copy(twins.Slice(0, rows, cols/2, cols))
	for name, c := range map[string]struct {
		a       *mat.Dense
		entries int
	}{
		"too few rows":   {fill(rows, cols, gaussian), cols},
		"unseen entries": {fill(rows, cols, func(i, j int, _ *rand.Rand) float64 { return max(1-math.Abs(float64(2*i-j)), 0) }), 20},
		"twin columns":   {twins, 6},
	} {
		_, n := c.a.Dims()
		a, x := linop.NewDense(c.a), sparse(n, c.entries, 1)
		y, _ := measure(a, x, 40)
		if o := run(t, a, y, x, recovery.Settings{}); o.Warnings == nil || o.db > bestRidge(t, a, y, x)+1 {
			t.Errorf("%s: %.1f dB, said to be %.1f, with the warnings %v", name, o.db, stats.Decibels(o.NMSE), o.Warnings)
		}
	}
}

func TestSymbolsGivenTheirAlphabet(t *testing.T) {
	const n, frames, snr = 64, 40, 12
	rng := random(1, "frames")
	a, err := linop.NewComplexGaussian(n, n, linop.Complex, rng)
	must(t, err)
	eigen, err := linop.Decompose(t.Context(), a)
	must(t, err)
	qpsk, err := denoisers.Constellation("qpsk")
	must(t, err)
	vw := 0.5 * math.Pow(10, -snr/10.0)
	var xs, ys [][]float64
	for range frames {
		x, y := linop.RandomSigns(2*n, rng), make([]float64, 2*n)
		floats.Scale(math.Sqrt(0.5), x)
		a.Apply(y, x)
		floats.AddScaled(y, math.Sqrt(vw), stream.Gaussian(make([]float64, 2*n), rng))
		xs, ys = append(xs, x), append(ys, y)
	}
	results, err := recovery.RecoverAll(t.Context(), a, ys, recovery.Settings{
		X: linop.Complex, Y: linop.Complex, Denoiser: func(float64, int) (denoisers.Denoiser, error) { return qpsk, nil },
	})
	must(t, err)
	wrong := func(estimate, x []float64) int {
		return floats.Count(func(v float64) bool { return !(v > 0) }, floats.MulTo(make([]float64, 2*n), estimate, x))
	}
	var ours, linear int
	for k, x := range xs {
		lmmse := make([]float64, 2*n)
		eigen.Ridge(lmmse, a, ys[k], vw/0.5)
		ours, linear = ours+wrong(results[k].X, x), linear+wrong(lmmse, x)
	}
	if t.Logf("%d wrong bits, and %d by LMMSE", ours, linear); 10*ours > linear || linear == 0 {
		t.Fail()
	}
}

func TestEntriesThatYCannotDecide(t *testing.T) {
	x := sparse(256, 12, 1)
	copy(x, []float64{3, 0, 0, 0, 0, 0, 0, 0})
	for want, c := range map[string]struct {
		entry     func(i, j int, rng *rand.Rand) float64
		intercept bool
	}{
		"entry 0 of x":    {func(i, j int, _ *rand.Rand) float64 { return walsh(1+i*37%255, j) }, true},
		"columns 0 and 7": {func(i, j int, _ *rand.Rand) float64 { return math.Sin(float64((1 + i*i) * (1 + j*j*(j-7)*(j-7)))) }, false},
	} {
		a := linop.NewDense(fill(128, 256, c.entry))
		y, _ := measure(a, x, 40)
		if o := run(t, a, y, x, recovery.Settings{Intercept: c.intercept}); !strings.Contains(fmt.Sprint(o.Warnings), want) {
			t.Errorf("no warning has %q", want)
		}
	}
}

func TestASparseSignalUnderAMildBlur(t *testing.T) {
	a := linop.NewDense(fill(256, 256, func(i, j int, _ *rand.Rand) float64 { return math.Exp(-float64((i - j) * (i - j))) }))
	x := sparse(256, 40, 1)
	y, _ := measure(a, x, 40)
	if o := run(t, a, y, x, recovery.Settings{}); o.db > bestRidge(t, a, y, x)-6 || o.Warnings != nil {
		t.Errorf("%.1f dB, where ridge regression gives %.1f; want 6 less, and no warning", o.db, bestRidge(t, a, y, x))
	}

	// Small entries of x's own are not taken for noise.
	floats.AddScaled(x, 0.01, sparse(256, 256, 2))
	a.Apply(y, x)
	if o := run(t, a, y, x, recovery.Settings{}); !(o.db < -100) || !o.warns("noise") || !o.AtMost {
		t.Errorf("%.1f dB with the warnings %v; want the exact solution, and word that the noise is unknown", o.db, o.Warnings)
	}
}
