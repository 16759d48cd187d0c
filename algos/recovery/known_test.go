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
)

func TestRowsListedTwiceChangeNothing(t *testing.T) {
	for _, m := range []int{60, rows} {
		a, x := fill(m, 2*m, gaussian), sparse(2*m, m/10, 1)
		y, _ := measure(linop.NewDense(a), x, 40)
		var negated, both mat.Dense
		negated.Scale(-1, a)
		both.Stack(a, &negated)
		once := run(t, linop.NewDense(a), y, x, recovery.Settings{})
		twice := run(t, linop.NewDense(&both), append(slices.Clone(y), floats.ScaleTo(slices.Clone(y), -1, y)...), x, recovery.Settings{})
		if twice.want(t, -38); math.Abs(twice.db-once.db) > 0.01 {
			t.Errorf("%d rows give %.2f dB, and %.2f dB when listed twice", m, once.db, twice.db)
		}
	}
}

func TestUnequalNoise(t *testing.T) {
	const m, n = 100, 200
	a, x := linop.NewDense(fill(m, n, gaussian)), sparse(n, 10, 1)
	y, _ := measure(a, x, math.Inf(1))
	sd, w := make([]float64, m), stream.Gaussian(make([]float64, m), random(1, "noise"))
	for i := range y {
		sd[i] = []float64{1, 1, 1, 150}[i%4]
		y[i] += 2 + 0.02*sd[i]*w[i]
	}
	o := run(t, a, y, x, recovery.Settings{RowNoise: sd, Intercept: true})
	if o.want(t, -42); math.Abs(math.Sqrt(o.NoiseVariance)/0.02-1) > 0.4 || math.Abs(real(o.Intercept)-2) > 0.02 {
		t.Errorf("the noise is %v and the intercept %v", o.NoiseVariance, o.Intercept)
	}
}

func TestWildRowsAreNamed(t *testing.T) {
	a, x := linop.NewDense(fill(200, 40, gaussian)), sparse(40, 10, 1)
	y, _ := measure(a, x, 60)
	y[17], y[130], y[199] = y[17]+60, y[130]-60, y[199]+60
	if o := run(t, a, y, x, recovery.Settings{}); !strings.Contains(fmt.Sprint(o.Warnings), "rows 17, 130 and 199") {
		t.Errorf("the warnings are %v", o.Warnings)
	}
}

func TestTheSNRLeavesOutTheIntercept(t *testing.T) {
	a, x := linop.NewDense(fill(100, 160, coin)), sparse(160, 10, 1)
	for j, v := range x {
		x[j] = math.Abs(v) // so that most of Ax is its mean
	}
	y, vw := measure(a, x, 40)
	floats.AddConst(500, y)
	if o := run(t, a, y, x, recovery.Settings{Intercept: true, SNR: 1e4}); math.Abs(o.NoiseVariance/vw-1) > 0.1 {
		t.Errorf("the noise is %g, want %g", o.NoiseVariance, vw)
	}
}

func TestNonNegative(t *testing.T) {
	learned := func(float64, int) (denoisers.Denoiser, error) { return new(denoisers.LearnedNonNegative), nil }
	a, x := linop.NewDense(fill(50, 150, gaussian)), sparse(150, 10, 1)
	for j, v := range x {
		x[j] = math.Abs(v)
	}
	y, _ := measure(a, x, 40)
	for _, method := range []recovery.Method{"", recovery.Ridge, recovery.Lasso} {
		free, told := run(t, a, y, x, recovery.Settings{Method: method}), run(t, a, y, x, recovery.Settings{Method: method, NonNegative: true})
		if floats.Min(told.X) < 0 || told.db > free.db+2 || method == recovery.Ridge && told.db > free.db-1 {
			t.Errorf("%s: %.1f dB with a least entry of %g, and %.1f dB when not told", told.Method, told.db, floats.Min(told.X), free.db)
		}
	}
	if o := run(t, a, y, x, recovery.Settings{Denoiser: learned}); floats.Min(o.X) < 0 {
		t.Errorf("the non-negative prior gives an entry of %g", floats.Min(o.X))
	}
}

// At the minimum of a penalty, its gradient balances that of the squared error.
func TestTheLassoAndRidgeAreWhatTheirNamesSay(t *testing.T) {
	a, x := linop.NewDense(fill(80, 120, gaussian)), sparse(120, 12, 1)
	y, _ := measure(a, x, 20)
	for _, s := range []recovery.Settings{{Method: recovery.Lasso}, {Method: recovery.Ridge}, {Method: recovery.Ridge, MaxBytes: 1}} {
		o, z, descent := run(t, a, y, x, s), make([]float64, len(y)), make([]float64, len(x))
		a.Apply(z, o.X)
		a.Adjoint(descent, floats.SubTo(z, y, z))
		slope := slices.Clone(o.X)
		for j, v := range o.X {
			if s.Method == recovery.Lasso && v != 0 {
				slope[j] = math.Copysign(1, v)
			}
		}
		lambda := floats.Dot(descent, slope) / floats.Dot(slope, slope)
		for j, g := range descent {
			if slack := 0.02 * floats.Norm(descent, math.Inf(1)); o.X[j] != 0 && math.Abs(g-lambda*slope[j]) > slack || o.X[j] == 0 && math.Abs(g) > lambda+slack {
				t.Fatalf("%s: entry %d is %g and its descent %g, at λ = %g", o.Method, j, o.X[j], g, lambda)
			}
		}
	}
}

func TestAComplexVector(t *testing.T) {
	const m, n = 32, 128
	var errors, covered []float64
	for seed := range uint64(9) {
		rng, x := random(seed, "complex"), make([]float64, 2*n)
		a, err := linop.NewComplexGaussian(m, n, linop.Complex, rng)
		must(t, err)
		for _, j := range rng.Perm(n)[:10] {
			x[2*j], x[2*j+1] = rng.NormFloat64(), rng.NormFloat64()
		}
		y, _ := measure(a, x, 40)
		o := run(t, a, y, x, recovery.Settings{X: linop.Complex, Y: linop.Complex})
		errors, covered = append(errors, o.db), append(covered, floats.Distance(o.X, x, 2)/floats.Norm(o.SD, 2))
		if len(o.SD) != n || len(o.Confidence) != n {
			t.Fatalf("%d error bars and %d probabilities", len(o.SD), len(o.Confidence))
		}
	}
	if median(errors) > -38 || math.Abs(median(covered)-1) > 0.4 {
		t.Errorf("a median of %.1f dB, which is %.2f times the error bars", median(errors), median(covered))
	}
}

func TestMessagePassingGivesErrorBars(t *testing.T) {
	a := linop.NewDense(fill(rows, cols, gaussian))
	for kind, prior := range map[string]string{"sparse": "", "compressible": "heavy-tailed", "discrete": "mixture"} {
		x := drawSignal(kind, cols, random(1, kind))
		y, _ := measure(a, x, 35)
		o, covered := run(t, a, y, x, recovery.Settings{Algorithm: algos.VAMP{}}), 0
		for j, sd := range o.SD {
			if math.Abs(o.X[j]-x[j]) <= 2*sd {
				covered++
			}
		}
		if variance := floats.Dot(o.SD, o.SD); math.Abs(variance/(variance+floats.Dot(o.X, o.X))/o.NMSE-1) > 1e-6 {
			t.Errorf("%s: the error bars do not add up to the stated error", kind)
		}
		if covered < 0.88*cols || !strings.Contains(o.Method, prior) || floats.Count(func(p float64) bool { return p > 0.95 }, o.Confidence) < 40 {
			t.Errorf("%s: %d of %d entries are within two standard deviations, by %s", kind, covered, cols, o.Method)
		}
	}
}

func TestALargeSparseVectorUnderABlur(t *testing.T) {
	a, x := linop.NewDense(fill(160, 160, func(i, j int, _ *rand.Rand) float64 { return math.Exp(-float64((i-j)*(i-j)) / 3) })), make([]float64, 160)
	for j := 10; j < len(x); j += 20 {
		x[j] = float64(1 + j%3)
	}
	y, _ := measure(a, x, 30)
	lasso, chosen := run(t, a, y, x, recovery.Settings{Method: recovery.Lasso}), run(t, a, y, x, recovery.Settings{MaxBytes: 1})
	if chosen.db > lasso.db+1 || chosen.db > -20 {
		t.Errorf("%.1f dB by %s, and %.1f dB by the lasso", chosen.db, chosen.Method, lasso.db)
	}
}

// Orthogonal rows predict nothing of one another, which is no reason to shrink them to nothing.
func TestRidgeKeepsOrthogonalRows(t *testing.T) {
	a, x := linop.NewDense(fill(32, 64, func(i, j int, _ *rand.Rand) float64 { return walsh(i, j) })), sparse(64, 64, 1)
	y, _ := measure(a, x, 40)
	if o := run(t, a, y, x, recovery.Settings{Method: recovery.Ridge, MaxBytes: 1}); o.Residual > 0.01 {
		t.Errorf("the residual is %g", o.Residual)
	}
}

// With one entry that is not zero, the rows set aside are most likely all predicted exactly.
func TestTheLassoGoesOnWhereItsPredictionsAreExact(t *testing.T) {
	a, x := mask(func(int) bool { return true }), sparse(pixels, 1, 1)
	if o := run(t, a, x, x, recovery.Settings{Method: recovery.Lasso}); o.db > -60 {
		t.Errorf("%.1f dB", o.db)
	}
}
