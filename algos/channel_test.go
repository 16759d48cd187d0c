package algos

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"

	"github.com/warmstart/warmstart/internal/base/stream"
	"github.com/warmstart/warmstart/linop"
)

func TestTruncatedMomentsAgainstIntegration(t *testing.T) {
	for _, a := range []float64{-40, -3, -0.5, 0, 0.7, 5, 19.9, 20.1, 40, 300} {
		for _, width := range []float64{1e-9, 1e-4, 0.009, 0.011, 0.3, 2, 50, math.Inf(1)} {
			// In the offset u from the interval's point nearest to zero, nothing underflows.
			b := a + width
			peak := min(max(0, a), b)
			reach := 40 / max(math.Abs(peak), 3)
			integral := func(f func(u float64) float64) float64 {
				return quad.Fixed(func(u float64) float64 { return f(u) * math.Exp(-u*(peak+u/2)) }, max(a-peak, -reach), min(b-peak, reach), 100, nil, 0)
			}
			mass := integral(func(float64) float64 { return 1 })
			offset := integral(identity) / mass
			want := integral(func(u float64) float64 { return (u - offset) * (u - offset) }) / mass
			for _, side := range []float64{1, -1} {
				mean, variance := truncatedMoments(min(side*a, side*b), max(side*a, side*b))
				if !(math.Abs(side*mean-peak-offset) < 1e-6*math.Sqrt(want)+1e-13 && math.Abs(variance-want) < 1e-4*want+1e-14*a*a) {
					t.Errorf("%v × (%v, %v]: mean %v and variance %v, want %v and %v", side, a, b, mean, variance, side*(peak+offset), want)
				}
			}
		}
	}
}

// mixedCase is a sparseCase whose rows are alike.
func mixedCase(t testing.TB, n int, kappa float64) testCase {
	t.Helper()
	c := fijlCase(t, n, kappa, 1)
	a, err := linop.Mix(c.A, stream.New(1, "mix"))
	must(t, err)
	return sparseCase(a, 1)
}

func uniformQuantizer(t testing.TB, cells int, reach float64) *Channel {
	t.Helper()
	channel, err := NewQuantizer(floats.Span(make([]float64, cells+1), -reach, reach)[1:cells])
	must(t, err)
	return channel
}

func TestFineQuantizerIsNoChannel(t *testing.T) {
	c := mixedCase(t, 4096, 10)
	near(t, "the final dB", c.final(t, converted{VAMP{}, uniformQuantizer(t, 1<<16, 8)}, 20), c.final(t, VAMP{}, 20), 0.1)
}

func TestWarmStartThroughChannels(t *testing.T) {
	c := mixedCase(t, 2048, 10)
	clip, err := NewClip(-1.4, 1.4)
	must(t, err)
	for name, channel := range map[string]*Channel{"sign": NewSign(), "three bits": uniformQuantizer(t, 8, 3.4), "clip": clip} {
		exact := c.final(t, converted{VAMP{}, channel}, 30)
		near(t, name+": the warm start's final dB", c.final(t, converted{WSChebyshev{Spectrum: SpectrumExact}, channel}, 30), exact, 0.2)

		naive := c
		naive.Y = make([]float64, len(c.Y))
		channel.Apply(naive.Y, c.Y)
		naive.NoiseVariance += meanSquareDistance(naive.Y, c.Y)
		if asNoise := naive.final(t, VAMP{}, 30); exact > asNoise {
			t.Errorf("%s: %.1f dB with the channel, but %.1f with its error taken as noise", name, exact, asNoise)
		}
	}
}

func TestChannelFindsThePower(t *testing.T) {
	c := mixedCase(t, 4096, 1)
	clip, err := NewClip(-0.7, math.Inf(1))
	must(t, err)
	for _, channel := range []*Channel{clip, uniformQuantizer(t, 4, 2)} {
		near(t, "the first v_q over x's power", c.complete(t, converted{VAMP{}, channel}, 1)[0].VQ/meanDot(c.x, c.x, len(c.x)), 1, 0.1)
	}
	sign := NewSign()
	sign.Power = 1.5
	estimate := c.complete(t, converted{VAMP{}, sign}, 3)[2].Estimate
	near(t, "the power of an estimate from signs", meanDot(estimate, estimate, len(estimate)), 1.5, 1e-12)
}

// Given only its sign, a standard normal value has the mean ±√(2/π).
func TestChannelPosterior(t *testing.T) {
	mean := make([]float64, 2)
	variance := NewSign().Posterior(mean, []float64{1, -1}, []float64{0, 0}, 4, 0)
	near(t, "the mean", mean[1], -2*math.Sqrt(2/math.Pi), 1e-12)
	near(t, "the variance", variance, 4*(1-2/math.Pi), 1e-12)

	clip, err := NewClip(-9, 9)
	must(t, err)
	variance = clip.Posterior(mean, []float64{5, 5}, []float64{1, 1}, 3, 1)
	near(t, "the mean of a value that was not clipped", mean[0], 4, 1e-12)
	near(t, "its variance", variance, 0.75, 1e-12)
	near(t, "the lower level", clip.Levels()[0], -9, 0)
}

func TestChannelApply(t *testing.T) {
	quantizer, err := NewQuantizer([]float64{-1, 0, 2})
	must(t, err)
	clip, err := NewClip(-1, 2)
	must(t, err)
	for channel, want := range map[*Channel][]float64{NewSign(): {-1, -1, 1, 1}, quantizer: {-1.5, -0.5, 1, 3}, clip: {-1, 0, 0.5, 2}} {
		got := []float64{-7, 0, 0.5, 9}
		if channel.Apply(got, got); !slices.Equal(got, want) {
			t.Errorf("%v gives %v, want %v", channel, got, want)
		}
	}
}

func TestChannelRefusals(t *testing.T) {
	refused := func(err error, want string) {
		t.Helper()
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v, want an error about %q", err, want)
		}
	}
	for want, thresholds := range map[string][]float64{"at least one": nil, "ascending": {0, 2, 1}, "each once": {1, 1}, "finite": {math.NaN()}} {
		_, err := NewQuantizer(thresholds)
		refused(err, want)
	}
	_, err := NewClip(1, -1)
	refused(err, "must be below")

	c := mixedCase(t, 256, 10)
	clip, err := NewClip(-1, 1)
	must(t, err)
	for want, channel := range map[string]*Channel{"one value for all of": NewSign(), "clips to the range": clip, "empty": {}} {
		unfit := c
		unfit.Channel = channel
		_, err := unfit.run(t, VAMP{}, 1)
		refused(err, want)
	}
	for want, algorithms := range map[string][]Algorithm{
		"cannot take a channel": {AMP{}, CAMP{}, MAMP{}, WSCG{}, WSGD{}, CGVAMP{}, PnPADMM{}, FISTA{}, Oracle{}, WSCG{}.loop()},
		"through a channel":     {VAMP{Variance: VarianceRobust}, VAMP{Damping: 2}, WSChebyshev{Divergence: Polynomial{}}},
	} {
		for _, a := range algorithms {
			_, err := c.run(t, converted{a, clip}, 1)
			refused(err, want)
		}
	}
}
