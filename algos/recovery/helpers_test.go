package recovery_test

import (
	"bytes"
	"flag"
	stdimage "image"
	"image/png"
	"math"
	"math/bits"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"golang.org/x/image/draw"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/warmstart/warmstart/algos/recovery"
	"github.com/warmstart/warmstart/internal/base/stream"
	"github.com/warmstart/warmstart/linop"
	"github.com/warmstart/warmstart/stats"
)

var firstSeed = flag.Uint64("seed", 0, "draw other problems; the tests should pass on any")

func random(seed uint64, name string) *rand.Rand { return stream.New(*firstSeed<<32+seed, name) }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func fill(m, n int, entry func(i, j int, rng *rand.Rand) float64) *mat.Dense {
	a, rng := mat.NewDense(m, n, nil), random(1, "matrix")
	a.Apply(func(i, j int, _ float64) float64 { return entry(i, j, rng) }, a)
	return a
}

func gaussian(_, _ int, rng *rand.Rand) float64 { return rng.NormFloat64() }

func coin(_, _ int, rng *rand.Rand) float64 { return float64(rng.IntN(2)) }

func identity(i, j int, _ *rand.Rand) float64 { return float64(1 - min(i^j, 1)) }

func walsh(i, j int) float64 { return float64(1 - 2*(bits.OnesCount(uint(i&j))%2)) }

// sparse returns n values, of which k are drawn from a Gaussian and the rest are zero.
func sparse(n, k int, seed uint64) []float64 {
	x, rng := make([]float64, n), random(seed, "signal")
	for _, j := range rng.Perm(n)[:k] {
		x[j] = rng.NormFloat64()
	}
	return x
}

func photograph(t *testing.T, side int) []float64 {
	t.Helper()
	data, err := os.ReadFile("../../experiments/internal/picture/bundled/bee.png")
	must(t, err)
	whole, err := png.Decode(bytes.NewReader(data))
	must(t, err)
	small := stdimage.NewGray(stdimage.Rect(0, 0, side, side))
	draw.BiLinear.Scale(small, small.Rect, whole, whole.Bounds(), draw.Src, nil)
	x := make([]float64, len(small.Pix))
	for i, v := range small.Pix {
		x[i] = float64(v)
	}
	return x
}

// measure returns Ax + w at the given signal-to-noise ratio, and the variance of w.
func measure(a linop.Operator, x []float64, snrDB float64) (y []float64, vw float64) {
	m, _ := a.Dims()
	y = make([]float64, m)
	a.Apply(y, x)
	vw = floats.Dot(y, y) / float64(m) * math.Pow(10, -snrDB/10)
	addNoise(y, math.Sqrt(vw), random(1, "noise"))
	return y, vw
}

func addNoise(y []float64, sd float64, rng *rand.Rand) {
	floats.AddScaled(y, sd, stream.Gaussian(make([]float64, len(y)), rng))
}

// withNoise returns a copy of y plus noise, whose size is the given share of y's.
func withNoise(y []float64, share float64, draw uint64) []float64 {
	y = slices.Clone(y)
	addNoise(y, share*floats.Norm(y, 2)/math.Sqrt(float64(len(y))), random(draw, "noise"))
	return y
}

func decibels(estimate, x []float64) float64 { return stats.Decibels(stats.NMSE(estimate, x)) }

// outcome is a result, and its true error.
type outcome struct {
	recovery.Result
	db float64
}

func run(t *testing.T, a linop.Operator, y, x []float64, s recovery.Settings) outcome {
	t.Helper()
	r, err := recovery.Recover(t.Context(), a, y, s)
	must(t, err)
	o := outcome{r, decibels(r.X, x)}
	t.Logf("%.1f dB by %s, which says %.1f (at most: %t); %v", o.db, r.Method, stats.Decibels(r.NMSE), r.AtMost, r.Warnings)
	return o
}

// want checks the error, that there is no warning, and that a stated error is not far too low.
// How close stated errors are is tested over many problems.
func (o outcome) want(t *testing.T, db float64) {
	t.Helper()
	// Under a blur, a run can swing between two answers that are both good.
	if !(o.db < db) || o.Warnings != nil && (len(o.Warnings) > 1 || !o.warns("swinging")) {
		t.Errorf("%.1f dB with the warnings %v; want under %.1f dB and none", o.db, o.Warnings, db)
	}
	if hope := o.db - stats.Decibels(o.NMSE); o.AtMost && hope > 1 || hope > 6 {
		t.Errorf("the error is %.1f dB, and is said to be %.1f dB (at most: %t)", o.db, stats.Decibels(o.NMSE), o.AtMost)
	}
}

func (o outcome) warns(kind string) bool {
	return slices.ContainsFunc(o.Warnings, func(w recovery.Warning) bool { return w.Kind == kind })
}

func (o outcome) suggests(cure recovery.Cure) bool {
	return slices.ContainsFunc(o.Warnings, func(w recovery.Warning) bool { return w.Cure == cure })
}

// bestRidge returns the error of the best ridge estimate, chosen with x in hand.
func bestRidge(t *testing.T, a linop.Operator, y, x []float64) float64 {
	t.Helper()
	eigen, err := linop.Decompose(t.Context(), a)
	must(t, err)
	best, estimate := math.Inf(1), make([]float64, len(x))
	for power := -12.0; power <= 0; power += 0.5 {
		eigen.Ridge(estimate, a, y, eigen.Spectrum().Max*math.Pow(10, power))
		best = min(best, decibels(estimate, x))
	}
	return best
}

// hidden gives access to a's products alone.
func hidden(a linop.Operator) linop.Operator {
	m, n := a.Dims()
	return linop.Func{M: m, N: n, Forward: a.Apply, Transpose: a.Adjoint}
}
