package recovery_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/warmstart/warmstart/algos/recovery"
	"github.com/warmstart/warmstart/internal/base/stream"
	"github.com/warmstart/warmstart/linop"
)

// The kinds of a fixed problem's matrix.
const (
	gaussians = iota
	coins
	someEntries
)

// A fixed problem has so many entries of ±1, or with none is compressible. It does not depend on the flag -seed.
type fixed struct {
	matrix, m, n, entries int
	snr                   float64
	seed                  uint64
}

// solve returns the error, and how many signs are wrong in spite of a confidence of 95%.
func (c fixed) solve(t *testing.T) (db float64, wrong int) {
	rng, a, x, y := stream.New(c.seed, "ternary"), mat.NewDense(c.m, c.n, nil), make([]float64, c.n), make([]float64, c.m)
	a.Apply(func(i, j int, _ float64) float64 {
		return []float64{gaussian(i, j, rng), coin(i, j, rng), identity(i, j, rng)}[c.matrix]
	}, a)
	for _, j := range rng.Perm(c.n)[:c.entries] {
		x[j] = float64(2*rng.IntN(2) - 1)
	}
	if c.entries == 0 {
		x = drawSignal("compressible", c.n, rng)
	}
	linop.NewDense(a).Apply(y, x)
	addNoise(y, math.Sqrt(floats.Dot(y, y)/float64(c.m)/math.Pow(10, c.snr/10)), rng)
	o := run(t, linop.NewDense(a), y, x, recovery.Settings{})
	for j, confidence := range o.Confidence {
		if confidence > 0.95 && o.X[j]*x[j] <= 0 {
			wrong++
		}
	}
	return o.db, wrong
}

// Each case is one that a part of the contest of priors is there for.
func TestTheContestOfPriors(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		problem fixed
		db      float64
	}{
		"a sparse prior finds what the mixtures miss":          {fixed{gaussians, 24, 64, 6, 30, 10}, -25},
		"a run that has found x counts before it has settled":  {fixed{coins, 56, 100, 100, 40, 2}, -40},
		"a heavy tail starts afresh":                           {fixed{gaussians, 100, 200, 0, 40, 15}, -15.6},
		"exact levels that swing are left out":                 {fixed{coins, 80, 100, 100, 15, 1}, -16},
		"a run that takes the noise for x does not decide all": {fixed{someEntries, 200, 256, 60, 14, 46}, -5},
	} {
		if db, wrong := c.problem.solve(t); db > c.db || wrong > 5 {
			t.Errorf("%s: %.1f dB, and %d wrong signs", name, db, wrong)
		}
	}
}

// Under an orthogonal A, y is also the exact answer of a mixture whose narrowest Gaussian is the noise.
func TestASparseSignalInNoiseIsDenoised(t *testing.T) {
	if db, _ := (fixed{someEntries, 100, 100, 10, 20, 0}).solve(t); db > -25 {
		t.Errorf("%.1f dB, where y itself has -20", db)
	}
}

// A free mixture could fit so few entries by chance, and so make the exact solution seem likely.
func TestASmallSquareSystemIsNotTakenToBeFreeOfNoise(t *testing.T) {
	exact := 0
	for seed := range uint64(40) {
		rng := stream.New(seed, "square")
		a, x := steep(12, 12, 1, rng), stream.Gaussian(make([]float64, 12), rng)
		y, _ := measure(a, x, math.Inf(1))
		addNoise(y, 0.5, rng)
		if run(t, a, y, x, recovery.Settings{}).Method == "least squares" {
			exact++
		}
	}
	if t.Logf("%d of 40 noisy systems are solved exactly", exact); exact > 24 {
		t.Fail()
	}
}

func TestRidgeWithNoNoise(t *testing.T) {
	a, x := linop.NewDense(fill(40, 64, gaussian)), sparse(64, 5, 1)
	y, _ := measure(a, x, math.Inf(1))
	if o := run(t, a, y, x, recovery.Settings{Method: recovery.Ridge, NoiseVariance: math.SmallestNonzeroFloat64}); o.Residual > 1e-12 {
		t.Errorf("the residual is %g", o.Residual)
	}
}

func TestAnExactSolutionGivesItsOwnReason(t *testing.T) {
	a, x := linop.NewDense(fill(30, 10, gaussian)), sparse(10, 10, 1)
	y, _ := measure(a, x, math.Inf(1))
	if o := run(t, a, y, x, recovery.Settings{Method: recovery.EP}); o.Method != "least squares" || o.Reason == "it was asked for" {
		t.Errorf("%s, since %s", o.Method, o.Reason)
	}
}

func TestASmallIdentityWithNoNoiseIsExact(t *testing.T) {
	exact := 0
	for seed := range uint64(20) {
		a, x := linop.NewDense(fill(20, 20, identity)), sparse(20, 10, seed)
		floats.AddScaled(x, 0.05, sparse(20, 20, seed+20))
		if run(t, a, x, x, recovery.Settings{}).db < -200 {
			exact++
		}
	}
	if t.Logf("%d of 20 are exact", exact); exact < 12 {
		t.Fail()
	}
}
