package algos

import (
	"context"
	"errors"
	"math"
	"runtime"
	"runtime/debug"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/internal/base/stream"
	"github.com/warmstart/warmstart/linop"
)

func TestFlatSpectrumGivesVAMPsAnswer(t *testing.T) {
	c := fijlCase(t, 4096, 1, 1)
	want := c.final(t, VAMP{}, 12)
	for _, a := range []Algorithm{
		CGVAMP{}, MAMP{}, MAMP{Spectrum: SpectrumMoments}, MAMP{Spectrum: SpectrumExact},
		WSChebyshev{}, WSCG{}, WSCG{Correction: Moments{}}, WSCG{Correction: Recursion{}},
		WSGD{}, WSGD{Correction: Moments{}}, WSGD{Correction: Recursion{}},
	} {
		if got := c.final(t, a, 12); !(math.Abs(got-want) < 0.2) {
			t.Errorf("%#v ends at %.2f dB, VAMP at %.2f", a, got, want)
		}
	}
	near(t, "AMP's final dB", c.final(t, AMP{}, 40), want, 0.5)
}

func TestAMPNeedsAGaussianMatrix(t *testing.T) {
	a, err := linop.NewGaussian(600, 300, stream.New(1, "operator"))
	must(t, err)
	c := sparseCase(a, 1)
	near(t, "AMP's final dB", c.final(t, AMP{}, 60), c.final(t, VAMP{}, 30), 0.3)

	c = fijlCase(t, 2048, 100, 1)
	steps, _ := c.run(t, AMP{}, 30)
	if amp, vamp := steps[len(steps)-1].db(), c.final(t, VAMP{}, 30); amp < 0 || vamp > -35 {
		t.Errorf("at κ = 100 AMP ends at %.1f dB and VAMP at %.1f; only VAMP should work", amp, vamp)
	}
}

// On this problem the plain polynomial divergence takes v_q below zero at t = 26.
func TestQuadratureStaysConverged(t *testing.T) {
	c := fijlCase(t, 16384, 10, 1)
	want := c.final(t, VAMP{}, 20)
	plain := planned(t, WSCG{Variance: VarianceRobust}, c.outline(c.denoiser)).loop()
	plain.Divergence = Polynomial{}
	var breakdown *Breakdown
	if _, err := c.run(t, plain, 80); !errors.As(err, &breakdown) || breakdown.Cause != VQNotPositive {
		t.Errorf("without the anchor: %v, want a breakdown of v_q", err)
	}
	steps := c.complete(t, WSCG{Correction: &Quadrature{}, Variance: VarianceRobust, Divergence: &Polynomial{}}, 80)
	for _, s := range steps[20:] {
		near(t, "dB", s.db(), want, 0.05)
	}
	if calls := steps[79].DenoiserCalls; calls > 83 {
		t.Errorf("%d denoiser calls in 80 iterations; probes should be rare", calls)
	}
}

func TestCostOfAnIteration(t *testing.T) {
	c := fijlCase(t, 2048, 100, 1)
	for a, want := range map[Algorithm]int{
		WSCG{Inner: 4}: 9, WSCG{Inner: 4, Divergence: Polynomial{}}: 10, WSGD{Inner: 1}: 3, WSChebyshev{Inner: 4}: 9, CGVAMP{Inner: 2}: 5, VAMP{}: 2, MAMP{}: 3, AMP{}: 2,
	} {
		steps := c.complete(t, a, 3)
		if got := steps[2].Products - steps[1].Products; got != want {
			t.Errorf("%#v makes %d products an iteration, want %d", a, got, want)
		}
	}
}

func TestOnlyTheHistoryIsAllocated(t *testing.T) {
	// A pooled workspace is made anew on another processor, and after a collection.
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	const n = 1 << 16
	a, err := linop.NewFIJL(n, n/20, 1000, stream.New(1, "operator"))
	must(t, err)
	c := sparseCase(a, 1)
	for a, vectors := range map[Algorithm]float64{WSCG{Correction: Recursion{}, Divergence: Polynomial{}}: 1.05, VAMP{}: 0, CGVAMP{Damping: 3}: 0} {
		var before, after runtime.MemStats
		for step, err := range a.Iterate(t.Context(), c.Problem, c.denoiser) {
			must(t, err)
			if step.T == 2 {
				runtime.ReadMemStats(&before)
			} else if step.T == 5 {
				break
			}
		}
		runtime.ReadMemStats(&after)
		near(t, "N-vectors allocated an iteration", float64(after.TotalAlloc-before.TotalAlloc)/3/(8*n), vectors, 0.1)
	}
}

func TestLearnNoise(t *testing.T) {
	for _, kappa := range []float64{1, 100} {
		c := fijlCase(t, 8192, kappa, 1)
		truth, want := c.NoiseVariance, c.final(t, VAMP{}, 30)
		c.NoiseVariance, c.LearnNoise = 0, true
		for _, a := range []Algorithm{VAMP{}, WSChebyshev{}, WSCG{Variance: VarianceRobust}} {
			if _, unguarded := a.(WSCG); kappa == 1 && unguarded {
				continue // only the guard learns from a flat spectrum
			}
			end := c.complete(t, a, 40)[39]
			near(t, "final dB", end.db(), want, 0.3)
			near(t, "v_w over the true one", end.NoiseVariance/truth, 1, 0.2)
		}
	}
}

// fixedAlpha claims a divergence of the test's choosing.
type fixedAlpha struct {
	blackBox
	alpha float64
}

func (f fixedAlpha) DenoiseDivergence(ctx context.Context, dst, r []float64, v float64) (float64, error) {
	return f.alpha, f.Denoise(ctx, dst, r, v)
}

func TestBreakdowns(t *testing.T) {
	sound := fijlCase(t, 256, 10, 1)
	with := func(change func(*testCase)) testCase {
		c := sound
		change(&c)
		return c
	}
	alpha := func(a float64) testCase {
		return with(func(c *testCase) { c.denoiser = fixedAlpha{sound.denoiser.Denoise, a} })
	}
	nan := blackBox(func(_ context.Context, dst, r []float64, _ float64) error {
		floats.ScaleTo(dst, math.NaN(), r)
		return nil
	})
	for name, c := range map[string]struct {
		testCase
		want Cause
	}{
		"α = 1":          {alpha(1), BadDivergence},
		"α = 7":          {alpha(7), BadDivergence},
		"α is NaN":       {alpha(math.NaN()), BadDivergence},
		"α is −Inf":      {alpha(math.Inf(-1)), BadDivergence},
		"g is NaN":       {with(func(c *testCase) { c.denoiser = nan }), NotFinite},
		"too much noise": {with(func(c *testCase) { c.NoiseVariance = 100 }), VQNotPositive},
	} {
		var got *Breakdown
		if steps, err := c.run(t, WSCG{Variance: VarianceRobust}, 3); !errors.As(err, &got) || *got != (Breakdown{0, c.want}) || len(steps) != 0 {
			t.Errorf("%s: %v, want %q at t = 0", name, err, c.want)
		}
	}
}

func TestErrorsAreNotBreakdowns(t *testing.T) {
	c := fijlCase(t, 256, 10, 1)
	check := func(c testCase, a Algorithm, want string) {
		t.Helper()
		var breakdown *Breakdown
		if _, err := c.run(t, a, 2); err == nil || !strings.Contains(err.Error(), want) || errors.As(err, &breakdown) {
			t.Errorf("%#v: %v, want an error about %q", a, err, want)
		}
	}
	check(c, WSCG{Inner: -1}, "Inner")
	check(c, VAMP{Damping: -1}, "Damping")
	check(c, WSCG{Spectrum: SpectrumMoments}, "needs a rule")
	check(c, WSCG{Correction: Recursion{}, Variance: VarianceTheorem3}, "needs the spectrum")
	check(c, AMP{Divergence: Polynomial{}}, "AMP cannot")
	check(c, Loop{}, "NewStep")
	check(testCase{Problem{A: c.A, Y: c.Y[1:], NoiseVariance: 1}, c.x, c.denoiser}, VAMP{}, "127 values but A is 128×256")
	check(testCase{Problem{A: c.A, Y: c.Y}, c.x, c.denoiser}, AMP{}, "NoiseVariance")
	tripled := linop.Func{M: 128, N: 256,
		Forward:   func(dst, x []float64) { c.A.Apply(dst, x); floats.Scale(3, dst) },
		Transpose: func(dst, y []float64) { c.A.Adjoint(dst, y); floats.Scale(3, dst) },
	}
	for _, a := range []Algorithm{VAMP{}, WSCG{}} {
		check(testCase{Problem{A: tripled, Y: c.Y, NoiseVariance: 1e-3}, c.x, c.denoiser}, a, "not 1; divide")
	}
	c.denoiser = blackBox(func(context.Context, []float64, []float64, float64) error { return errors.New("out of order") })
	check(c, VAMP{}, "out of order")
	check(c, VAMP{Divergence: Exact{}}, "no exact divergence")
}

func TestCancellation(t *testing.T) {
	c := fijlCase(t, 256, 10, 1)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var errs []error
	for _, err := range (WSCG{}).Iterate(ctx, c.Problem, c.denoiser) {
		errs = append(errs, err)
		cancel()
	}
	if len(errs) != 2 || errs[0] != nil || !errors.Is(errs[1], context.Canceled) {
		t.Errorf("got %v, want one step and then the cancellation", errs)
	}
}

func TestShortLanczosCostsLessForTheSameError(t *testing.T) {
	c := fijlCase(t, 8192, 3, 1)
	full, short := c.complete(t, WSChebyshev{}, 10)[9], c.complete(t, WSChebyshev{Spectrum: SpectrumShortLanczos}, 10)[9]
	if near(t, "final dB", short.db(), full.db(), 0.01); 2*short.Products > full.Products {
		t.Errorf("%d products with the short rule, and %d with the full one", short.Products, full.Products)
	}
}
