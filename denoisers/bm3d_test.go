package denoisers

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
)

func bm3dEstimate(t *testing.T, s BM3DSettings, r []float64, sigma float64) []float64 {
	t.Helper()
	d, err := NewBM3D(len(r)/64, 64, s)
	if err != nil {
		t.Fatal(err)
	}
	return denoisedImage(t, d, r, sigma)
}

func TestBM3DZeroSettingsAreFast(t *testing.T) {
	_, r := checkedImage(32, 64, 75)
	for _, peak := range []float64{255, 1000} {
		fast := BM3DFast()
		fast.Peak = peak
		zero := BM3DSettings{Workers: 2}
		if peak != 255 {
			zero.Peak = peak
		}
		if !slices.Equal(bm3dEstimate(t, zero, r, 75), bm3dEstimate(t, fast, r, 75)) {
			t.Errorf("%+v differs from %+v", zero, fast)
		}
	}
}

func TestBM3DScalesWithPeak(t *testing.T) {
	for _, sigma := range []float64{10, 75} { // where the bounds, then the boosts, depend on Peak
		_, r := checkedImage(32, 64, sigma)
		s := BM3DQuality()
		want := bm3dEstimate(t, s, r, sigma)
		for _, s.Peak = range []float64{1e-100, 1, 65535, 1e100} {
			k := s.Peak / 255
			got := bm3dEstimate(t, s, floats.ScaleTo(make([]float64, len(r)), k, r), k*sigma)
			floats.Scale(1/k, got)
			if e := pixelRMS(got, want); !(e < 1e-3) {
				t.Errorf("σ = %v, peak %v: off by %v grey levels", sigma, s.Peak, e)
			}
		}
	}
}

func TestBM3DBoostsRampUp(t *testing.T) {
	for sigma, share := range map[float64]float64{25: 0, 50: 0, 60: 0.2, 100: 1, 600: 1} {
		_, r := checkedImage(32, 64, sigma)
		plain := BM3DFast()
		plain.HardBoost, plain.WienerBoost = 1, 1
		plain.Threshold *= 1 + 0.15*share
		plain.WienerNoise *= 1 + 0.5*share
		if e := pixelRMS(bm3dEstimate(t, BM3DFast(), r, sigma), bm3dEstimate(t, plain, r, sigma)); !(e < 1e-3) {
			t.Errorf("σ = %v: off by %v from %v of the boosts", sigma, e, share)
		}
	}
}

func TestBM3DValidate(t *testing.T) {
	for want, spoil := range map[string]func(s *BM3DSettings){
		"step is 0; want 1 to 8":     func(s *BM3DSettings) { s.Step = 0 },
		"step is 9":                  func(s *BM3DSettings) { s.Step = 9 },
		"radius is 32; want 1 to 31": func(s *BM3DSettings) { s.Radius = 32 },
		"hard group is 12":           func(s *BM3DSettings) { s.HardGroup = 12 },
		"Wiener group is 64":         func(s *BM3DSettings) { s.WienerGroup = 64 },
		"hard bound is -1":           func(s *BM3DSettings) { s.HardBound = -1 },
		"Wiener bound is +Inf":       func(s *BM3DSettings) { s.WienerBound = math.Inf(1) },
		"threshold is NaN":           func(s *BM3DSettings) { s.Threshold = math.NaN() },
		"Wiener noise is 0":          func(s *BM3DSettings) { s.WienerNoise = 0 },
		"hard boost is 11":           func(s *BM3DSettings) { s.HardBoost = 11 },
		"Wiener boost is 0":          func(s *BM3DSettings) { s.WienerBoost = 0 },
		"Kaiser β is -2":             func(s *BM3DSettings) { s.Kaiser = -2 },
		"peak is -255":               func(s *BM3DSettings) { s.Peak = -255 },
		"workers is -1":              func(s *BM3DSettings) { s.Workers = -1 },
	} {
		s := BM3DFast()
		spoil(&s)
		checkNamesFault(t, s.Validate(), want)
		_, err := NewBM3D(8, 8, s)
		checkNamesFault(t, err, want)
	}
	var err error
	if n := testing.AllocsPerRun(10, func() { err = BM3DQuality().Validate() }); n != 0 || err != nil {
		t.Errorf("validating good settings made %v allocations and gave %v", n, err)
	}
}

// The benchmarks of internal/base/bm3d compare the assembly with the Go kernels.
func BenchmarkBM3D(b *testing.B) {
	for _, c := range []struct {
		name     string
		side     int
		settings BM3DSettings
	}{
		{"fast/256", 256, BM3DFast()},
		{"fast/1024", 1024, BM3DFast()},
		{"fast/1024/two-workers", 1024, BM3DSettings{Workers: 2}},
		{"fast/2048", 2048, BM3DFast()},
		{"quality/1024", 1024, BM3DQuality()},
	} {
		b.Run(c.name, func(b *testing.B) {
			d, err := NewBM3D(c.side, c.side, c.settings)
			if err != nil {
				b.Fatal(err)
			}
			benchmarkImageDenoiser(b, d, c.side)
		})
	}
	// A unit of time that travels between machines.
	b.Run("yardstick/gonum-dct-2^20", func(b *testing.B) {
		dst, r := checkedImage(1024, 1024, 25)
		transform := fourier.NewQuarterWaveFFT(len(r))
		for b.Loop() {
			transform.CosSequence(dst, r)
		}
	})
}
