package denoisers

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// These tests hold for every image denoiser.

type imageDenoiserMaker func(height, width, workers int) (Denoiser, error)

func forImageDenoisers(t *testing.T, test func(t *testing.T, newDenoiser func(height, width, workers int) Denoiser)) {
	withBM3D := func(s BM3DSettings) imageDenoiserMaker {
		return func(height, width, workers int) (Denoiser, error) {
			s.Workers = workers
			return NewBM3D(height, width, s)
		}
	}
	for name, maker := range map[string]imageDenoiserMaker{
		"bm3d fast":    withBM3D(BM3DFast()),
		"bm3d quality": withBM3D(BM3DQuality()),
		"nlm": func(height, width, workers int) (Denoiser, error) {
			return NewNLM(height, width, NLMSettings{Workers: workers})
		},
	} {
		t.Run(name, func(t *testing.T) {
			test(t, func(height, width, workers int) Denoiser {
				d, err := maker(height, width, workers)
				if err != nil {
					t.Fatal(err)
				}
				return d
			})
		})
	}
}

// checkedImage returns shaded checks from 0 to 255, and a copy in noise.
func checkedImage(height, width int, sigma float64) (x, r []float64) {
	rng := rand.New(rand.NewPCG(1, 2))
	x, r = make([]float64, height*width), make([]float64, height*width)
	for i := range x {
		row, col := i/width, i%width
		x[i] = 150*float64((row/19+col/23)%2) + 52*(1+math.Sin(float64(row+2*col)/15))
		r[i] = x[i] + sigma*rng.NormFloat64()
	}
	return x, r
}

func denoisedImage(t testing.TB, d Denoiser, r []float64, sigma float64) []float64 {
	t.Helper()
	dst := make([]float64, len(r))
	if err := d.Denoise(t.Context(), dst, r, sigma*sigma); err != nil {
		t.Fatal(err)
	}
	return dst
}

func pixelRMS(a, b []float64) float64 { return floats.Distance(a, b, 2) / math.Sqrt(float64(len(a))) }

func TestImageDenoisersRemoveNoise(t *testing.T) {
	forImageDenoisers(t, func(t *testing.T, newDenoiser func(int, int, int) Denoiser) {
		for _, size := range [][2]int{{24, 40}, {101, 77}} {
			for _, sigma := range []float64{25, 600} {
				x, r := checkedImage(size[0], size[1], sigma)
				before := slices.Clone(r)
				got := denoisedImage(t, newDenoiser(size[0], size[1], 1), r, sigma)
				if e := pixelRMS(got, x); !(e < sigma/2) {
					t.Errorf("%v: noise of %v left an error of %.3g", size, sigma, e)
				}
				if !slices.Equal(r, before) {
					t.Error("the input changed")
				}
			}
		}
	})
}

func TestImageDenoisersKeepFlatImages(t *testing.T) {
	forImageDenoisers(t, func(t *testing.T, newDenoiser func(int, int, int) Denoiser) {
		for _, size := range [][2]int{{1, 1}, {2, 19}, {19, 1}, {24, 40}} {
			d := newDenoiser(size[0], size[1], 1)
			for _, level := range []float64{0, 1e-9, 128, -4000, 1e30, 1e300} {
				for _, sigma := range []float64{1e-160, 25, 600} {
					got := denoisedImage(t, d, slices.Repeat([]float64{level}, size[0]*size[1]), sigma)
					if e := max(slices.Max(got)-level, level-slices.Min(got)); !(e <= 1e-5*math.Abs(level)) {
						t.Errorf("%v, σ = %v: a flat %v moved by %v", size, sigma, level, e)
					}
				}
			}
		}
	})
}

func TestImageDenoisersSurviveWildInput(t *testing.T) {
	forImageDenoisers(t, func(t *testing.T, newDenoiser func(int, int, int) Denoiser) {
		d := newDenoiser(30, 45, 2)
		_, r := checkedImage(30, 45, 25)
		want := denoisedImage(t, d, r, 25)
		for _, wild := range []float64{1e12, 1e30, -1e39, 1e300, math.Inf(1), math.Inf(-1), math.NaN()} {
			for _, every := range []int{1, 7, len(r)} {
				spoilt := slices.Clone(r)
				for i := len(r) - 1; i >= 0; i -= every {
					spoilt[i] *= wild
				}
				for _, sigma := range []float64{1e-160, 25, 1e154} {
					for _, v := range denoisedImage(t, d, spoilt, sigma) {
						if math.IsInf(v, 0) || math.IsNaN(v) != math.IsNaN(wild-wild) {
							t.Fatalf("every %d-th pixel times %v, σ = %v: got %v", every, wild, sigma, v)
						}
					}
				}
			}
		}
		if !slices.Equal(denoisedImage(t, d, r, 25), want) {
			t.Error("wild input changed a later call")
		}
	})
}

func TestImageDenoisersIgnoreWorkers(t *testing.T) {
	forImageDenoisers(t, func(t *testing.T, newDenoiser func(int, int, int) Denoiser) {
		_, r := checkedImage(40, 400, 25)
		want := denoisedImage(t, newDenoiser(40, 400, 0), r, 25)
		for _, workers := range []int{2, 3, math.MaxInt} {
			if !slices.Equal(denoisedImage(t, newDenoiser(40, 400, workers), r, 25), want) {
				t.Errorf("%d workers changed the result", workers)
			}
		}
	})
}

// countdownContext is cancelled once it has been asked so many times.
type countdownContext struct {
	context.Context
	left atomic.Int64
}

func (c *countdownContext) Err() error {
	if c.left.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

func TestImageDenoisersCancel(t *testing.T) {
	forImageDenoisers(t, func(t *testing.T, newDenoiser func(int, int, int) Denoiser) {
		d := newDenoiser(160, 20, 1)
		_, r := checkedImage(160, 20, 25)
		want, dst := denoisedImage(t, d, r, 25), make([]float64, len(r))
		for checks := int64(0); ; checks += 1 + checks/4 {
			ctx := &countdownContext{Context: t.Context()}
			ctx.left.Store(checks)
			err := d.Denoise(ctx, dst, r, 625)
			if err == nil && checks > 20 && slices.Equal(dst, want) {
				return
			}
			if !errors.Is(err, context.Canceled) {
				t.Fatalf("cancelled after %d checks: got %v", checks, err)
			}
			if !slices.Equal(denoisedImage(t, d, r, 25), want) {
				t.Fatalf("a call cancelled after %d checks changed the next", checks)
			}
		}
	})
}

func TestImageDenoisersAllocateLittle(t *testing.T) {
	forImageDenoisers(t, func(t *testing.T, newDenoiser func(int, int, int) Denoiser) {
		d := newDenoiser(128, 256, 2)
		dst, r := checkedImage(128, 256, 25)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		err := d.Denoise(t.Context(), dst, r, 625)
		runtime.ReadMemStats(&after)
		if bytes := after.TotalAlloc - before.TotalAlloc; err != nil || bytes >= uint64(len(r)) {
			t.Errorf("a call on %d pixels allocated %d bytes, with error %v", len(r), bytes, err)
		}
	})
}

// By Stein's lemma the divergence is also the covariance of the estimate with
// the noise, over σ². Message passing needs the finite difference to find it.
func TestImageDenoisersHaveAMonteCarloDivergence(t *testing.T) {
	forImageDenoisers(t, func(t *testing.T, newDenoiser func(int, int, int) Denoiser) {
		const side, sigma = 200, 150
		d, rng := newDenoiser(side, side, 1), rand.New(rand.NewPCG(3, 4))
		x, r := checkedImage(side, side, sigma)
		moved := make([]float64, len(r))
		for i := range moved {
			moved[i] = r[i] + 0.1*sigma*rng.NormFloat64()
		}
		g, gMoved := denoisedImage(t, d, r, sigma), denoisedImage(t, d, moved, sigma)
		var stein, monteCarlo float64
		for i := range r {
			stein += (r[i] - x[i]) * (g[i] - x[i]) / (sigma * sigma * side * side)
			monteCarlo += (moved[i] - r[i]) * (gMoved[i] - g[i]) / (0.01 * sigma * sigma * side * side)
		}
		if !(math.Abs(monteCarlo-stein) < 0.2*stein) {
			t.Errorf("the Monte Carlo divergence is %.4f and Stein's %.4f", monteCarlo, stein)
		}
	})
}

func TestImageDenoisersRefuseBadCalls(t *testing.T) {
	forImageDenoisers(t, func(t *testing.T, newDenoiser func(int, int, int) Denoiser) {
		d, dst, r := newDenoiser(3, 4, 1), make([]float64, 12), make([]float64, 12)
		checkNamesFault(t, d.Denoise(t.Context(), dst, r[1:], 1), "11 values")
		checkNamesFault(t, d.Denoise(t.Context(), dst, r, 0), "variance is 0")
	})
	for _, size := range [][2]int{{0, 8}, {8, -1}, {math.MaxInt, math.MaxInt}, {1 << 16, 1 << 16}} {
		_, err := NewBM3D(size[0], size[1], BM3DSettings{})
		checkNamesFault(t, err, "image is")
		_, err = NewNLM(size[0], size[1], NLMSettings{})
		checkNamesFault(t, err, "image is")
	}
}

func checkNamesFault(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got error %v; want one with %q", err, want)
	}
}

func benchmarkImageDenoiser(b *testing.B, d Denoiser, side int) {
	dst, r := checkedImage(side, side, 25)
	for b.Loop() {
		if err := d.Denoise(b.Context(), dst, r, 25*25); err != nil {
			b.Fatal(err)
		}
	}
}
