package algos

import (
	"context"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/internal/base/stream"
	"github.com/warmstart/warmstart/linop"
)

// Relaxation must slow a run without moving its fixed point, and keep v_h true on the way.
func TestRelaxationKeepsTheFixedPoint(t *testing.T) {
	gaussian, err := linop.NewGaussian(1024, 512, stream.New(1, "operator"))
	must(t, err)
	fijl := fijlCase(t, 4096, 10, 1)
	mixed := fijl
	mixed.A, err = linop.Mix(fijl.A, stream.New(1, "mix"))
	must(t, err)
	clip, err := NewClip(-2, 2)
	must(t, err)
	for _, c := range []struct {
		testCase
		plain, relaxed Algorithm
	}{
		{fijl, VAMP{}, VAMP{Relaxation: 0.6}},
		{fijl, VAMP{Divergence: Polynomial{}}, VAMP{Divergence: Polynomial{}, Relaxation: 0.6}},
		{fijl, WSChebyshev{Memory: 2}, WSChebyshev{Memory: 2, Relaxation: 0.6}},
		{sparseCase(gaussian, 1), AMP{}, AMP{Relaxation: 0.6}},
		{sparseCase(mixed.A, 1), converted{VAMP{}, clip}, converted{VAMP{Relaxation: 0.6}, clip}},
	} {
		plain, relaxed := c.complete(t, c.plain, 50), c.complete(t, c.relaxed, 50)
		near(t, "the final dB", relaxed[49].db(), plain[49].db(), 0.2)
		near(t, "v_h over the true one", relaxed[4].VH/relaxed[4].trueVH, 1, 0.25)
		if relaxed[4].db() < plain[4].db()+3 {
			t.Errorf("%#v is at %.1f dB at t = 4, and the plain run at %.1f", c.relaxed, relaxed[4].db(), plain[4].db())
		}
	}
}

func TestRelaxationSteadiesAMP(t *testing.T) {
	a, err := linop.RandomMatrix{Rows: 256, Columns: 512}.Haar(15, stream.New(1, "operator"))
	must(t, err)
	c := sparseCase(a, 1)
	if steps, err := c.run(t, AMP{}, 150); err == nil && steps[149].db() < -10 {
		t.Errorf("plain AMP reaches %.1f dB, so the matrix is too easy", steps[149].db())
	}
	near(t, "relaxed AMP's dB", c.final(t, AMP{Relaxation: 0.3}, 150), c.final(t, VAMP{}, 30), 2)
}

// levels is a denoiser that records the variances it is given.
type levels []float64

func (l *levels) Denoise(_ context.Context, dst, r []float64, variance float64) error {
	*l = append(*l, variance)
	copy(dst, r)
	return nil
}

func TestScheduleEndsAtTheLastSigma(t *testing.T) {
	c, seen := fijlCase(t, 64, 1, 1), new(levels)
	c.denoiser = seen
	c.complete(t, PnPADMM{Size: 2, LastSigma: 0.125, Schedule: 3}, 4)
	if want := []float64{1, 0.25, 0.0625, 0.0625}; !floats.EqualApprox(*seen, want, 1e-12) {
		t.Errorf("σ² went through %v, want %v", *seen, want)
	}
}

func TestSetupIsCountedApart(t *testing.T) {
	c := fijlCase(t, 2048, 100, 1)
	c.Shared = new(Shared)
	for _, want := range []struct {
		algorithm         Algorithm
		setup, iterations int
	}{
		{WSCG{Inner: 2, Probes: 1}, 200, 14},
		{WSChebyshev{Inner: 2, Probes: 1}, 200, 14}, // which finds the rule in the Shared
		{MAMP{Probes: 2}, 400, 7},
		{CAMP{Probes: 3}, 600, 7},
		{FISTA{}, 60, 5},
		{VAMP{}, 0, 5},
	} {
		step := c.complete(t, want.algorithm, 3)[2]
		if step.SetupProducts != want.setup || step.Products != want.setup+want.iterations {
			t.Errorf("%#v: %d of %d products are set-up, want %+v", want.algorithm, step.SetupProducts, step.Products, want)
		}
		if step.SetupTime < step.Saved {
			t.Errorf("%#v was spared %v of a set-up of %v", want.algorithm, step.Saved, step.SetupTime)
		}
	}
}
