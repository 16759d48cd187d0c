package algos

import (
	"runtime"
	"strings"
	"testing"

	"github.com/warmstart/warmstart/internal/base/stream"
	"github.com/warmstart/warmstart/linop"
)

func TestPlanWritesOutTheDefaults(t *testing.T) {
	black := Outline{M: 100, N: 200, Iterations: 30}
	exact, prediction := black, black
	exact.Differentiable, prediction.Predict = true, true
	for _, c := range []struct {
		given   Planner
		outline Outline
		want    Planner
	}{
		{AMP{}, black, AMP{Divergence: MonteCarlo{}}},
		{AMP{}, exact, AMP{Divergence: Exact{}}},
		{MAMP{}, black, MAMP{Spectrum: SpectrumLanczos, Divergence: MonteCarlo{}, Damping: 3}},
		{VAMP{}, black, VAMP{Variance: VarianceGuarded, Divergence: Polynomial{}, Damping: 1}},
		{CGVAMP{}, exact, CGVAMP{Inner: 10, Divergence: Exact{}, Damping: 1}},
		{WSCG{Divergence: &Polynomial{}}, exact,
			WSCG{Inner: 10, Correction: Quadrature{}, Variance: VarianceGuarded, Spectrum: SpectrumLanczos, Divergence: Polynomial{}, Damping: 1, Memory: 8}},
		{WSCG{Variance: VarianceTheorem3}, exact,
			WSCG{Inner: 10, Correction: Quadrature{}, Variance: VarianceTheorem3, Spectrum: SpectrumLanczos, Divergence: Exact{}, Damping: 1, Memory: KeepAll}},
		{WSChebyshev{}, black, WSChebyshev{Memory: 8, Spectrum: SpectrumLanczos, Divergence: Polynomial{}, Damping: 1}},
		{WSCG{Correction: &Moments{}}, exact,
			WSCG{Inner: 10, Correction: Moments{}, Variance: VarianceTheorem3, Spectrum: SpectrumMoments, Divergence: Exact{}, Damping: 1, Memory: KeepAll}},
		{WSCG{Correction: Recursion{}, Spectrum: SpectrumExact}, exact,
			WSCG{Inner: 10, Correction: Recursion{}, Variance: VarianceRobust, Divergence: Exact{}, Damping: 1, Memory: KeepAll}},
		{WSGD{Correction: Recursion{}}, exact,
			WSGD{Inner: 10, Correction: Recursion{}, Variance: VarianceRobust, Spectrum: SpectrumLanczos, Divergence: Exact{}, Damping: 1, Memory: KeepAll}},
		{WSCG{Correction: Moments{}, Divergence: MonteCarlo{}}, prediction, WSCG{Inner: 10, Damping: 1}},
		{MAMP{Spectrum: SpectrumExact}, prediction, MAMP{Damping: 3}},
	} {
		if got := planned(t, c.given, c.outline); got != c.want {
			t.Errorf("%#v is planned as\n%#v, want\n%#v", c.given, got, c.want)
		}
		if again := planned(t, c.want, c.outline); again != c.want {
			t.Errorf("planning %#v again changes it to %#v", c.want, again)
		}
	}
}

func TestPlanDeclaresTheTraits(t *testing.T) {
	for _, c := range []struct {
		given Planner
		want  Traits
	}{
		{FISTA{}, Traits{Name: "FISTA", IgnoresDenoiser: true}},
		{&FISTA{}, Traits{Name: "FISTA", IgnoresDenoiser: true}},
		{VAMP{}, Traits{Name: "VAMP", Factors: true}},
		{&VAMP{Variance: VarianceRobust}, Traits{Name: "VAMP", Factors: true, Guardable: true}},
		{WSGD{Variance: VarianceRobust}, Traits{Name: "WS-GD", Guardable: true}},
		{WSCG{Correction: Recursion{}}, Traits{Name: "WS-CG"}},
	} {
		plan, err := c.given.Plan(Outline{M: 10, N: 20})
		must(t, err)
		if plan.Traits != c.want {
			t.Errorf("%#v declares %+v, want %+v", c.given, plan.Traits, c.want)
		}
	}
}

func TestPlanRefusals(t *testing.T) {
	const rows = 100_000
	large, prediction := Outline{M: rows, N: 2 * rows}, Outline{M: 10, N: 20, Predict: true}
	for _, c := range []struct {
		given   Planner
		outline Outline
		want    string
	}{
		{VAMP{}, large, "cannot factor"},
		{MAMP{Spectrum: SpectrumExact}, large, "cannot factor"},
		{WSCG{}, Outline{M: rows, N: 2 * rows, Predict: true}, "cannot factor"},
		{WSCG{Spectrum: 99}, large, "unknown spectrum"},
		{WSCG{Variance: 99}, large, "unknown Variance"},
		{WSCG{Correction: Recursion{}, Memory: 4}, large, "memory can be bounded only"},
		{WSGD{Variance: VarianceTheorem3, Memory: 4}, large, "memory can be bounded only"},
		{WSCG{Correction: Recursion{}, Variance: VarianceGuarded}, large, "needs the spectrum"},
		{WSCG{Correction: Moments{}, Variance: VarianceGuarded}, large, "needs a rule"},
		{WSChebyshev{Spectrum: SpectrumMoments}, large, "needs a rule"},
		{WSChebyshev{Memory: -2}, large, "Memory is -2"},
		{WSChebyshev{}, prediction, "set inner"},
		{WSChebyshev{Relaxation: 0.5, Damping: 2}, large, "leave out one"},
		{AMP{Relaxation: 1.5}, large, "Relaxation is 1.5"},
		{WSCG{Correction: Recursion{}, Probes: 2}, large, "for the lanczos spectrum"},
		{MAMP{Damping: -1}, large, "Damping is -1"},
		{CGVAMP{Damping: -1}, large, "Damping is -1"},
		{VAMP{Damping: -1}, prediction, "Damping is -1"},
		{PnPADMM{Inner: -1}, large, "Inner is -1"},
		{MAMP{Probes: -1}, large, "Probes is -1"},
		{PnPADMM{Schedule: 1}, large, "Schedule is 1"},
		{AMP{}, prediction, "cannot be predicted"},
		{WSGD{Inner: 3}, prediction, "without damping"},
	} {
		if _, err := c.given.Plan(c.outline); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%#v: %v, want a refusal about %q", c.given, err, c.want)
		}
	}
	large.KnownGram = true
	planned(t, VAMP{}, large)
}

func TestPlanKnowsTheMemoryOfProbing(t *testing.T) {
	const m = 480 // whole blocks, since the plan leaves out their padding
	a, err := linop.NewGaussian(m, m, stream.New(1, "operator"))
	must(t, err)
	checkPlannedMemory(t, sparseCase(a, 1), WSCG{Inner: 1, Correction: Moments{}}, 1)
}

func TestPlanKnowsTheMemory(t *testing.T) {
	const n, iterations = 1 << 14, 20
	a, err := linop.NewFIJL(n, n/2, 3, stream.New(1, "operator"))
	must(t, err)
	c := sparseCase(a, 1)
	for _, a := range []Planner{
		AMP{}, VAMP{}, CGVAMP{Inner: 2, Damping: 3}, MAMP{}, WSCG{Inner: 1}, WSGD{Inner: 2, Spectrum: SpectrumExact, Memory: KeepAll},
		WSChebyshev{Inner: 2, Memory: 3, Damping: 3}, AMP{Relaxation: 0.5},
	} {
		checkPlannedMemory(t, c, a, iterations)
	}
}

func checkPlannedMemory(t *testing.T, c testCase, a Planner, iterations int) {
	t.Helper()
	o := c.outline(c.denoiser)
	o.Iterations = iterations
	plan, err := a.Plan(o)
	must(t, err)
	live := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.GC() // which empties the pools of workspaces
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc)
	}
	before := live()
	for step, err := range a.Iterate(t.Context(), c.Problem, c.denoiser) {
		must(t, err)
		if step.T == iterations-1 {
			// The plan also counts pooled workspaces, which are at most a quarter of a run.
			if ratio := plan.Bytes / (live() - before); !(ratio > 0.9 && ratio < 1.3) {
				t.Errorf("%#v plans %.2f of the memory that it holds", a, ratio)
			}
			break
		}
	}
}
