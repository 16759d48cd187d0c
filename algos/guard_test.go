package algos

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/internal/base/stream"
	"github.com/warmstart/warmstart/linop"
)

func TestGuardPreventsBreakdowns(t *testing.T) {
	sound := fijlCase(t, 256, 10, 1)
	square, err := linop.NewFIJL(256, 256, 10, stream.New(2, "operator"))
	must(t, err)
	overstated, silent, steep, constant := sound, sound, sound, sound
	overstated.NoiseVariance = 100
	silent.Y = make([]float64, len(sound.Y))
	steep.denoiser = fixedAlpha{sound.denoiser.Denoise, 7}
	constant.denoiser = fixedAlpha{func(_ context.Context, dst, _ []float64, _ float64) error { copy(dst, sound.x); return nil }, 0}
	for name, c := range map[string]testCase{"overstated noise": overstated, "y = 0": silent, "α = 7": steep, "α = 0": constant, "δ = 1": sparseCase(square, 1)} {
		robust := VAMP{Variance: VarianceRobust}
		var breakdown *Breakdown
		if _, err := c.run(t, robust, 20); !errors.As(err, &breakdown) || breakdown.Cause == NotFinite {
			t.Errorf("%s, unguarded: %v, want a breakdown that the guard cures", name, err)
		}
		for _, a := range []Algorithm{VAMP{}, WSChebyshev{Inner: 5, Spectrum: SpectrumExact}} {
			for _, s := range c.complete(t, a, 20) {
				if s.Alpha < leastAlpha || s.Alpha > mostAlpha {
					t.Errorf("%s: α = %v", name, s.Alpha)
				}
			}
		}
	}
}

func TestGuardedVQHasAFloor(t *testing.T) {
	s := &State{m: 1 << 20, n: 1 << 20, vw: 1e-3} // so large that the measurement is trusted
	g := guarded{measured: measured{State: s}, chi2: 1, expectationError: expectationError}
	s.expectedVQ = 2
	near(t, "v_q", g.weigh(1), 1, 2e-3)
	near(t, "v_q after a negative measurement", g.weigh(-3), 0.2, 0)
}

// A soft threshold is no posterior mean for an x with many small entries. With every row
// and little noise, y alone gives x to 80 dB, and a v_q drawn towards its expectation lost 30 of them.
func TestGuardYieldsToAClearMeasurement(t *testing.T) {
	const n, vw = 4096, 1e-8
	a, err := linop.NewFIJL(n, n, 1, stream.New(1, "operator"))
	must(t, err)
	c := sparseCase(a, 1)
	floats.AddScaled(c.x, 0.1, stream.Gaussian(make([]float64, n), stream.New(1, "tail")))
	a.Apply(c.Y, c.x)
	floats.AddScaled(c.Y, math.Sqrt(vw), stream.Gaussian(make([]float64, n), stream.New(1, "noise")))
	c.NoiseVariance, c.denoiser = vw, denoisers.SoftThreshold{Threshold: 1.14}
	for _, s := range c.complete(t, VAMP{}, 10) {
		near(t, "dB", s.db(), c.final(t, VAMP{Variance: VarianceTheorem3}, 1), 0.5)
	}
}

// On so few rows the measured v_h says that the step is poor when it is not.
func TestSamplingErrorDoesNotRaiseInner(t *testing.T) {
	c := fijlCase(t, 256, 3, 1)
	c.denoiser = fixedAlpha{c.denoiser.Denoise, 0.02}
	steps := c.complete(t, WSChebyshev{Spectrum: SpectrumExact}, 12)
	if products := steps[11].Products - steps[10].Products; products > 2*20+1 {
		t.Errorf("an iteration at κ = 3 takes %d products", products)
	}
}

func TestFoldingFollowsTheWholeHistory(t *testing.T) {
	c := fijlCase(t, 4096, 30, 1)
	for _, a := range []WSCG{{Inner: 1}, {Inner: 3, Damping: 3}} {
		a.Spectrum = SpectrumExact
		folded := c.complete(t, a, 50)
		a.Memory = KeepAll
		for i, s := range c.complete(t, a, 50) {
			near(t, "the folded run's dB", folded[i].db(), s.db(), 0.25)
		}
	}
}

// ownStep is an exact linear step that uses only what a step outside the package can.
type ownStep struct {
	eigen *linop.Eigen
	back  []float64
	fold  func(stored int) [][]float64
}

func (o ownStep) Solve(_ context.Context, s *State) (Solution, error) {
	psi := s.Psi()
	stored, _ := psi.Dims()
	vq := psi.At(stored-1, stored-1)
	o.eigen.Ridge(o.back, s.Operator(), s.Residual(), s.NoiseVariance()/vq)
	gamma := exactGamma(o.eigen.Spectrum(), s.NoiseVariance()/vq)
	return Solution{AdjointMu: o.back, Gamma: []float64{gamma}, VH: vq * (1/gamma - 1), HasVH: true, Fold: o.fold(stored)}, nil
}

func TestOwnStepCanDoWhatOursDo(t *testing.T) {
	c := fijlCase(t, 1024, 10, 1)
	own := func(fold func(int) [][]float64) Loop {
		return Loop{NewStep: func(ctx context.Context, _ *State) (LinearStep, error) {
			eigen, err := linop.Decompose(ctx, c.A)
			return ownStep{eigen, make([]float64, len(c.x)), fold}, err
		}}
	}
	want := c.complete(t, VAMP{Variance: VarianceTheorem3}, 5)
	for i, s := range c.complete(t, own(func(int) [][]float64 { return nil }), 5) {
		near(t, "the NMSE over that of VAMP", s.nmse/want[i].nmse, 1, 1e-9)
	}
	_, err := c.run(t, own(func(stored int) [][]float64 { return [][]float64{make([]float64, stored+1)} }), 2)
	if err == nil || !strings.Contains(err.Error(), "Fold must have") {
		t.Errorf("a fold with too many weights: %v", err)
	}
}

func TestChebyshevIgnoresTheNullSpace(t *testing.T) {
	a, err := linop.NewGaussian(128, 256, stream.New(1, "operator"))
	must(t, err)
	c := sparseCase(a, 1)
	c.A.Apply(c.Y, c.x)
	c.NoiseVariance = 1e-12
	floats.AddScaled(c.Y, 1e-6, stream.Gaussian(make([]float64, len(c.Y)), stream.New(1, "noise")))
	near(t, "dB after 8 iterations", c.final(t, WSChebyshev{Spectrum: SpectrumShortLanczos}, 8), c.final(t, VAMP{}, 8), 1)
}
