package bm3d

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

var (
	fast    = Config{Step: 4, Radius: 7, HardGroup: 8, WienerGroup: 8, Wavelet: true, Kaiser: 1, Workers: 1}
	quality = Config{Step: 3, Radius: 19, HardGroup: 16, WienerGroup: 32, Wavelet: true, Kaiser: 2, Workers: 1}

	unbounded = Levels{Sigma: 20, Threshold: 2.8, Wiener: 1.1, HardBound: math.Inf(1), WienerBound: math.Inf(1)}
	bounded   = Levels{Sigma: 20, Threshold: 2.7, Wiener: 0.95, HardBound: 3, WienerBound: 0.5}
)

// denoisers returns one for each set of kernels here.
func denoisers(height, width int, c Config) []*Denoiser {
	plain := New(height, width, c)
	if Kernels() == "go" {
		return []*Denoiser{plain}
	}
	*plain.kernels = *goKernels()
	return []*Denoiser{plain, New(height, width, c)}
}

// noisyImage has edges, shading and texture, in noise of σ = 20.
func noisyImage(height, width int) []float64 {
	rng := rand.New(rand.NewPCG(uint64(height), uint64(width)))
	r := make([]float64, height*width)
	for i := range r {
		y, x := i/width, i%width
		r[i] = 80*float64((y/11+x/17)%2) + 40*math.Sin(float64(x*y)/200) + 20*rng.NormFloat64()
	}
	return r
}

func denoise(t testing.TB, d *Denoiser, src []float64, l Levels) []float64 {
	t.Helper()
	dst := make([]float64, len(src))
	if err := d.Denoise(t.Context(), dst, src, l); err != nil {
		t.Fatal(err)
	}
	return dst
}

func TestAgainstNaiveBM3D(t *testing.T) {
	type testCase struct {
		height, width int
		config        Config
		levels        Levels
	}
	cases := []testCase{
		{24, 40, fast, unbounded},
		{101, 77, fast, bounded},
		{150, 21, fast, unbounded}, // two chunks
		{21, 270, fast, unbounded}, // three strips
		{45, 110, quality, bounded},
		{110, 14, quality, unbounded},
		{9, 10, quality, unbounded}, // too few candidates for a full group
		{1, 1, fast, unbounded},
		{3, 30, fast, unbounded},
		{50, 50, Config{Step: 8, Radius: MaxRadius, HardGroup: 32, WienerGroup: 1, Workers: 1}, unbounded},
	}
	for step := 1; step <= Block; step++ {
		c := Config{Step: step, Radius: step + 1, HardGroup: 1 << (step % 6), WienerGroup: 32 >> (step % 6), Kaiser: float64(step) / 2, Workers: 1}
		cases = append(cases, testCase{10 + 3*step, 34 * step, c, bounded})
	}
	for _, tc := range cases {
		t.Run(fmt.Sprintf("%dx%d step %d", tc.height, tc.width, tc.config.Step), func(t *testing.T) {
			src := noisyImage(tc.height, tc.width)
			want := naiveBM3D(src, tc.height, tc.width, tc.config, tc.levels)
			for _, d := range denoisers(tc.height, tc.width, tc.config) {
				errs := denoise(t, d, src, tc.levels)
				for i := range errs {
					errs[i] = math.Abs(errs[i] - want[i])
				}
				// Most pixels agree to rounding. Now and then rounding tips a
				// match or a threshold, and that moves a few by a little.
				slices.Sort(errs)
				most, worst := errs[len(errs)*3/4], errs[len(errs)-1]
				t.Logf("%s kernels: 3/4 of the errors are under %.2g, all under %.2g", d.kernels.name, most, worst)
				if math.IsNaN(errs[0]) || most > 2e-4 || worst > 0.5 {
					t.Error("want 2e-4 and 0.5")
				}
			}
		})
	}
}

// The Go kernels check every index, so this also vouches for the offsets that
// the assembly is given.
func TestAnyGeometryKeepsAFlatImage(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 80 {
		c := Config{
			Step: 1 + trial%Block, Radius: 1 + trial%MaxRadius,
			HardGroup: 1 << rng.IntN(maxLevel+1), WienerGroup: 1 << rng.IntN(maxLevel+1),
			Wavelet: rng.IntN(2) == 0, Kaiser: 8 * rng.Float64(), Workers: 1 + rng.IntN(3),
		}
		height, width := 1+rng.IntN(8+2*c.Step), 1+rng.IntN(70*c.Step)
		if rng.IntN(2) == 0 {
			height, width = width, height
		}
		src, dst := slices.Repeat([]float64{-3}, height*width), make([]float64, height*width)
		for _, d := range denoisers(height, width, c) {
			if err := d.Denoise(t.Context(), dst, src, bounded); err != nil {
				t.Fatal(err)
			}
			if lo, hi := slices.Min(dst), slices.Max(dst); !(lo > -3.001 && hi < -2.999) {
				t.Fatalf("%d×%d, %+v: a flat image of -3 came out from %v to %v", height, width, c, lo, hi)
			}
		}
	}
}

func TestEveryStepAndRadiusFitsThePlane(t *testing.T) {
	for step := 1; step <= Block; step++ {
		g := newGrid(Block, Block, step, MaxRadius)
		if n := newSearch(&g).phasePitch * step; n > pitch {
			t.Errorf("step %d needs rows of %d values; pitch is %d", step, n, pitch)
		}
	}
}

func BenchmarkKernels(b *testing.B) {
	const side = 1024
	src, dst := noisyImage(side, side), make([]float64, side*side)
	for i, c := range []Config{fast, quality} {
		for _, d := range denoisers(side, side, c) {
			b.Run([]string{"fast/", "quality/"}[i]+d.kernels.name, func(b *testing.B) {
				for b.Loop() {
					if err := d.Denoise(b.Context(), dst, src, unbounded); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
