package recovery_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/algos/recovery"
	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/internal/base/stream"
	"github.com/warmstart/warmstart/linop"
	"github.com/warmstart/warmstart/stats"
)

// steep returns a Gaussian matrix whose rows fall in size by the factor kappa.
func steep(m, n int, kappa float64, rng *rand.Rand) linop.Operator {
	a := mat.NewDense(m, n, nil)
	a.Apply(func(i, _ int, _ float64) float64 { return rng.NormFloat64() * math.Pow(kappa, -float64(i)/float64(m)) }, a)
	return linop.NewDense(a)
}

var byVAMP = recovery.Settings{Algorithm: algos.VAMP{Divergence: algos.Exact{}, Damping: 3}}

// On so small a problem, VAMP is sure of a wrong estimate about half of the time.
func TestRowsSetAsideCatchAnErrorThatIsStatedTooLow(t *testing.T) {
	t.Parallel()
	const count = 30
	tooLow := 0
	for seed := range uint64(count) {
		rng := random(seed, "sure")
		a, x := steep(60, 100, 1e4, rng), drawSignal("compressible", 100, rng)
		y, _ := measure(a, x, 50)
		if o := run(t, a, y, x, byVAMP); o.NMSE < 0.1 && o.db > stats.Decibels(o.NMSE)+4 {
			tooLow++
		}
	}
	if t.Logf("%d of %d errors are stated too low", tooLow, count); tooLow > count/5 {
		t.Fail()
	}
}

// With few rows, a mixture that starts from nothing can fail where the sparse prior has succeeded.
func TestARicherPriorDoesNotLoseASparseSolution(t *testing.T) {
	t.Parallel()
	const count = 30
	onlySparse, lost := byVAMP, 0
	onlySparse.Denoiser = func(float64, int) (denoisers.Denoiser, error) { return new(denoisers.LearnedSparse), nil }
	for seed := range uint64(count) {
		rng := random(seed, "few rows")
		a, x := steep(42, 100, 1, rng), drawSignal("discrete", 100, rng)
		y, _ := measure(a, x, 28)
		if db := run(t, a, y, x, byVAMP).db; db > -10 && db > 10+run(t, a, y, x, onlySparse).db {
			lost++
		}
	}
	if t.Logf("%d of %d solutions are lost", lost, count); lost > 0 {
		t.Fail()
	}
}

// The last linear step gains about half a decibel, and starting it from a mean of iterates gains a little more.
func TestTheLastLinearStepImprovesOnVAMP(t *testing.T) {
	t.Parallel()
	x, gains := photograph(t, 16), make([]float64, 8)
	chosen := recovery.Settings{Height: 16, Width: 16}
	named := chosen
	named.Algorithm = algos.VAMP{Divergence: algos.MonteCarlo{}}
	for seed := range gains {
		rng := stream.New(uint64(seed), "last step") // the same for any -seed, since the gains are small
		a := steep(128, len(x), 10, rng)
		y, _ := measure(a, x, math.Inf(1))
		addNoise(y, 10, rng)
		gains[seed] = run(t, a, y, x, named).db - run(t, a, y, x, chosen).db
	}
	if t.Logf("the gains are %.1f dB", gains); stat.Mean(gains, nil) < 0.8 {
		t.Fail()
	}
}

// A square A fits any y, so a run with the wrong prior can predict as well as it expects to.
func TestRunsThatDisagreeStateNoError(t *testing.T) {
	t.Parallel()
	const n, count = 100, 24
	tooLow := 0
	for seed := range uint64(count) {
		rng := random(seed, "level")
		a, x := steep(n, n, 1, rng), stream.Gaussian(make([]float64, n), rng)
		floats.AddConst(200, x)
		y, _ := measure(a, x, 40)
		if o := run(t, a, y, x, byVAMP); o.db > stats.Decibels(o.NMSE)+15 {
			tooLow++
		}
	}
	if t.Logf("%d of %d errors are stated far too low", tooLow, count); tooLow > 1 {
		t.Fail()
	}
}

// The few weak rows that are set aside say little of the strong ones.
func TestSmallScansAreNotSmoothedAway(t *testing.T) {
	t.Parallel()
	x, gains := photograph(t, side), make([]float64, 10)
	for seed := range gains {
		kept, err := linop.VariableMask(pixels/6, side, side, random(uint64(seed), "scan"))
		must(t, err)
		a, err := linop.NewFourier(linop.FourierSettings{Height: side, Width: side, Mask: kept})
		must(t, err)
		y, _ := measure(a, x, 50)
		s := image
		s.Y = linop.Complex
		gains[seed] = bestRidge(t, a, y, x) - run(t, a, y, x, s).db
	}
	if t.Logf("the gains over the best ridge are %.1f dB", gains); median(gains) < -1.3 {
		t.Fail()
	}
}

func TestAFlatImageInNoiseStaysFlat(t *testing.T) {
	t.Parallel()
	x, errors := photograph(t, 16), make([]float64, 15)
	floats.AddConst(3000, x)
	tooLow := 0
	for seed := range errors {
		rng := stream.New(uint64(seed), "flat") // the same for any -seed, since the counts are small
		a := drawMatrix(1, 150, len(x), rng)
		y, _ := measure(a, x, math.Inf(1))
		addNoise(y, y[0]/25, rng)
		o := run(t, a, y, x, recovery.Settings{Height: 16, Width: 16})
		if errors[seed] = o.db; o.SD != nil {
			t.Errorf("it is taken for a field of stars, by %s", o.Method)
		}
		if o.db > stats.Decibels(o.NMSE)+8 {
			tooLow++
		}
		if o.HeldOut > 1 && len(o.Trials) == 1 {
			t.Errorf("%s predicts worse than a constant does, and nothing else is tried", o.Method)
		}
	}
	if t.Logf("the mean error is %.1f dB, and %d are stated too low", stat.Mean(errors, nil), tooLow); stat.Mean(errors, nil) > -29 || tooLow > 0 {
		t.Fail()
	}
}

// fourierRows draws frequencies of a side×side image, mostly low ones.
func fourierRows(t *testing.T, m int, seed uint64) linop.Operator {
	t.Helper()
	kept, err := linop.VariableMask(m, side, side, random(seed, "mask"))
	must(t, err)
	a, err := linop.NewFourier(linop.FourierSettings{Height: side, Width: side, X: linop.Complex, Mask: kept})
	must(t, err)
	return a
}

func TestStarsUnderAStructuredMatrix(t *testing.T) {
	var gains []float64
	for seed := range uint64(3) {
		x, s := make([]float64, 2*pixels), image
		for j, v := range sparse(pixels, 12, seed) {
			x[2*j] = 1e3 * v * v
		}
		a := fourierRows(t, pixels/3, seed)
		y, _ := measure(a, x, 40)
		s.X, s.Y, s.MaxBytes = linop.Complex, linop.Complex, 1
		chosen := run(t, a, y, x, s)
		s.Method = recovery.Lasso
		gains = append(gains, run(t, a, y, x, s).db-chosen.db)
	}
	if median(gains) < 2 {
		t.Errorf("the gains over the lasso are %.1f dB", gains)
	}
}

func TestMessagePassingIsTriedWhereNothingBetterIsAffordable(t *testing.T) {
	t.Parallel()
	var entries []linop.Entry
	rng := random(1, "matrix")
	for j := range cols {
		for _, i := range rng.Perm(rows)[:8] {
			entries = append(entries, linop.Entry{Row: i, Col: j, Value: rng.NormFloat64()})
		}
	}
	a, err := linop.NewSparse(rows, cols, entries)
	must(t, err)
	x := sparse(cols, 130, 1)
	y, _ := measure(a, x, 40)
	if o := run(t, a, y, x, recovery.Settings{MaxBytes: 1}); len(o.Trials) < 3 || o.db > run(t, a, y, x, recovery.Settings{Method: recovery.Lasso}).db+1 {
		t.Errorf("%.1f dB, by the best of %v", o.db, o.Trials)
	}
}

// Under a random A, a real image can fit y as well as the complex one does, and shows only in the rows set aside.
func TestASlightPhaseIsKept(t *testing.T) {
	t.Parallel()
	const side = 24
	a, err := linop.NewComplexGaussian(side*side*3/8, side*side, linop.Complex, random(1, "matrix"))
	must(t, err)
	var x []float64
	for j, v := range photograph(t, side) {
		sin, cos := math.Sincos(0.4 * (float64(j/side)/side - 0.5))
		x = append(x, v*cos, v*sin)
	}
	y, _ := measure(a, x, 50)
	r, err := recovery.Recover(t.Context(), a, y, recovery.Settings{Height: side, Width: side, X: linop.Complex, Y: linop.Complex, DetectReal: true})
	if must(t, err); r.Real {
		t.Error("the image is taken to be real")
	}
}
