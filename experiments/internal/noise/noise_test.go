package noise

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestEstimate(t *testing.T) {
	const sigma = 3.0
	rng := rand.New(rand.NewPCG(1, 2))
	waves := func(y, x int) float64 { return 7000 + 90*math.Sin(float64(x)*2.6+float64(y)*2.9) + float64(y) }
	for name, c := range map[string]struct {
		planes, height, width int
		signal                func(y, x int) float64
		tolerance             float64
	}{
		"a fine texture on a pedestal": {1, 100, 130, waves, 0.03},
		"three planes":                 {3, 60, 50, waves, 0.03},
		"a small image":                {1, 24, 24, func(y, x int) float64 { return float64(9*x + y*y) }, 0.15},
		"a narrow image":               {1, 2, 900, func(_, x int) float64 { return float64(x) }, 0.1},
		"a smooth vector":              {1, 4000, 1, func(y, _ int) float64 { return 100*math.Sin(float64(y)/200) + float64(y/500*80) }, 0.08},
		"a sparse vector": {1, 4000, 1, func(int, int) float64 {
			return 100 * rng.NormFloat64() * math.Floor(rng.Float64()+0.2)
		}, 0.08},
	} {
		rng = rand.New(rand.NewPCG(1, 2))
		values := make([]float64, c.planes*c.height*c.width)
		for i := range values {
			values[i] = c.signal(i/c.width%c.height, i%c.width) + sigma*rng.NormFloat64()
		}
		if got := Estimate(values, c.height, c.width); !(math.Abs(got/sigma-1) < c.tolerance) {
			t.Errorf("%s: σ = %.3f; want %v", name, got, sigma)
		}
	}
}

func TestMaskedPixelsDoNotCount(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	pixels := make([]float64, 200*100)
	for i := range 100 * 100 {
		pixels[i] = 100 + rng.NormFloat64()
	}
	if got := Estimate(pixels, 200, 100); math.Abs(got-1) > 0.05 {
		t.Errorf("σ = %.3f; want 1", got)
	}
}

func TestNoNoise(t *testing.T) {
	ramp := make([]float64, 60*60)
	for i := range ramp {
		ramp[i] = float64(i)
	}
	for _, got := range []float64{Estimate(ramp, 60, 60), Estimate(ramp, 3600, 1), Estimate(make([]float64, 3600), 60, 60), Estimate([]float64{4}, 1, 1)} {
		if got != 0 {
			t.Errorf("σ = %v; want 0", got)
		}
	}
}
