package recovery_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/warmstart/warmstart/algos/recovery"
	"github.com/warmstart/warmstart/internal/base/stream"
	"github.com/warmstart/warmstart/linop"
	"github.com/warmstart/warmstart/stats"
)

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// drawMatrix returns one of five kinds: Gaussian, zeros and ones, correlated columns, unequal columns and a blur.
func drawMatrix(kind, m, n int, rng *rand.Rand) linop.Operator {
	if kind == 4 {
		m = n
	}
	a, last := mat.NewDense(m, n, nil), 0.0
	a.Apply(func(i, j int, _ float64) float64 {
		v := rng.NormFloat64()
		last = 0.8*last + 0.6*v
		return []float64{v, float64(rng.IntN(2)), last, v * math.Pow(10, float64(j)/float64(n)), math.Exp(-float64((i-j)*(i-j)) / 2)}[kind]
	}, a)
	return linop.NewDense(a)
}

func drawSignal(kind string, n int, rng *rand.Rand) []float64 {
	x := make([]float64, n)
	for rank, j := range rng.Perm(n) {
		switch sign := float64(2*rng.IntN(2) - 1); {
		case kind == "compressible":
			x[j] = sign / float64(1+rank)
		case rank >= n/10:
		case kind == "sparse":
			x[j] = rng.NormFloat64()
		default:
			x[j] = sign
		}
	}
	return x
}

func TestManySmallProblems(t *testing.T) {
	const m, n, count = 60, 100, 40
	for kind, leastGain := range map[string]float64{"sparse": 3, "compressible": 0, "discrete": 10} {
		t.Run(kind, func(t *testing.T) {
			t.Parallel()
			var gains, misses []float64
			var behind, tooLow, covered, confident, wrong int
			for seed := range uint64(count) {
				rng := random(seed, kind)
				a, x := drawMatrix(int(seed%5), m, n, rng), drawSignal(kind, n, rng)
				y, _ := measure(a, x, 25+15*rng.Float64())
				o := run(t, a, y, x, recovery.Settings{})
				baseline := bestRidge(t, a, y, x)
				if seed < count/4 { // the lasso takes longer than all else
					baseline = min(baseline, run(t, a, y, x, recovery.Settings{Method: recovery.Lasso}).db)
					gains = append(gains, baseline-o.db)
				}
				miss := o.db - stats.Decibels(o.NMSE)
				if misses = append(misses, math.Abs(miss)); !(miss < 6) && o.Warnings == nil {
					tooLow++
				}
				if o.db > baseline+1 {
					behind++
				}
				for j, v := range x {
					if math.Abs(o.X[j]-v) <= 2*o.SD[j] {
						covered++
					}
					if o.Confidence[j] >= 0.95 {
						if confident++; o.X[j]*v <= 0 {
							wrong++
						}
					}
				}
			}
			t.Logf("gain %.1f dB; %d behind; stated errors off by %.1f dB, and %d too low; %d covered; %d of %d signs wrong", median(gains), behind, median(misses), tooLow, covered, wrong, confident)
			if median(gains) < leastGain || behind > count/8 || median(misses) > 4 || tooLow > count/8 ||
				covered < 0.88*count*n || confident < count*n/20 || 30*wrong > confident {
				t.Fail()
			}
		})
	}
}

// Whatever is degenerate, the result is finite. Where A determines x and there is no noise, it is exact.
func TestDegenerateProblems(t *testing.T) {
	faults := map[string]func(a *mat.Dense, x []float64){
		"none":              func(*mat.Dense, []float64) {},
		"x is zero":         func(_ *mat.Dense, x []float64) { clear(x) },
		"a zero column":     func(a *mat.Dense, x []float64) { a.SetCol(0, make([]float64, a.RawMatrix().Rows)); x[0] = 0 },
		"a zero row":        func(a *mat.Dense, x []float64) { a.SetRow(0, make([]float64, len(x))) },
		"a repeated column": func(a *mat.Dense, x []float64) { a.SetCol(0, mat.Col(nil, len(x)-1, a)) },
		"the identity": func(a *mat.Dense, _ []float64) {
			a.Apply(func(i, j int, _ float64) float64 { return identity(i, j, nil) }, a)
		},
	}
	for name, spoil := range faults {
		rng, determined, exact := random(1, name), 0, 0
		for trial := range 60 {
			m, n := 1+rng.IntN(6), 1+rng.IntN(6)
			a, x := mat.NewDense(m, n, stream.Gaussian(make([]float64, m*n), rng)), stream.Gaussian(make([]float64, n), rng)
			spoil(a, x)
			a.Scale(math.Pow(1e12, float64(rng.IntN(3)-1)), a)
			floats.Scale(math.Pow(1e12, float64(rng.IntN(3)-1)), x)
			y, _ := measure(linop.NewDense(a), x, math.Inf(1))
			s := []recovery.Settings{{}, {}, {}, {Intercept: m > 1}, {Height: 1, Width: n}, {NonNegative: true}, {Method: recovery.Lasso}, {Method: recovery.Ridge}, {SNR: 100}}[trial%9]
			r, err := recovery.Recover(t.Context(), linop.NewDense(a), y, s)
			if mat.Norm(a, 2) == 0 {
				continue
			}
			if err != nil || len(r.X) != n || !(floats.Norm(r.X, 2) <= 1e3*floats.Norm(x, 2)) || floats.HasNaN(r.SD) || floats.HasNaN(r.Confidence) {
				t.Fatalf("%s, trial %d: A = %v and x = %v give %v ± %v by %s (%v)", name, trial, mat.Formatted(a, mat.FormatMATLAB()), x, r.X, r.SD, r.Method, err)
			}
			if trial%9 < 3 && m >= n && (name == "none" || name == "the identity") {
				if determined++; decibels(r.X, x) < -200 {
					exact++
				}
			}
		}
		if exact < determined-1 {
			t.Errorf("%s: %d of %d systems that determine x are solved exactly", name, exact, determined)
		}
	}
}

// What y does not show of a tiny x stays at zero, as in the shortest solution.
func TestTinyProblemsInventNothing(t *testing.T) {
	rng := random(1, "tiny")
	for range 20 {
		row := stream.Gaussian(make([]float64, 5), rng)
		o := run(t, linop.NewDense(mat.NewDense(1, 5, row)), []float64{1}, row, recovery.Settings{})
		if shortest := 1 / floats.Norm(row, 2); floats.Norm(o.X, 2) > 1.5*shortest {
			t.Errorf("the row %v gives %v", row, o.X)
		}
		a, x := mat.NewDense(8, 4, stream.Gaussian(make([]float64, 32), rng)), []float64{0, 1, 1.1, 0.9}
		a.SetCol(0, make([]float64, 8))
		y, _ := measure(linop.NewDense(a), x, 40)
		if o := run(t, linop.NewDense(a), y, x, recovery.Settings{}); math.Abs(o.X[0]) > 1e-9 || o.SD[0] < 0.3 {
			t.Errorf("the entry of a zero column is %g ± %g", o.X[0], o.SD[0])
		}
	}
}
