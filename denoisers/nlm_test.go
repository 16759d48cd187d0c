package denoisers

import (
	"fmt"
	"math"
	"testing"
)

// naiveNLM compares every pair of patches pixel by pixel.
func naiveNLM(r []float64, height, width int, s NLMSettings, sigma float64) []float64 {
	fold := func(i, n int) int {
		for i < 0 || i >= n {
			if i >= n {
				i -= 2 * n
			}
			if i < 0 {
				i = -1 - i
			}
		}
		return i
	}
	at := func(y, x int) float64 { return r[fold(y, height)*width+fold(x, width)] }
	dst, half := make([]float64, len(r)), s.Patch/2
	for i := range dst {
		y, x := i/width, i%width
		var num, den float64
		for v := y - s.Radius; v <= y+s.Radius; v++ {
			for u := x - s.Radius; u <= x+s.Radius; u++ {
				d := 0.0
				for k := range s.Patch * s.Patch {
					a, b := k/s.Patch-half, k%s.Patch-half
					diff := at(y+a, x+b) - at(v+a, u+b)
					d += diff * diff / float64(s.Patch*s.Patch)
				}
				w := math.Exp(-max(d-2*sigma*sigma, 0) / (s.Strength * s.Strength * sigma * sigma))
				num, den = num+w*at(v, u), den+w
			}
		}
		dst[i] = num / den
	}
	return dst
}

func TestNLMAgainstNaive(t *testing.T) {
	for _, c := range []struct {
		height, width int
		settings      NLMSettings
	}{
		{24, 40, NLMSettings{Patch: 7, Radius: 7, Strength: 0.7}},
		{140, 133, NLMSettings{Patch: 3, Radius: 2, Strength: 1}}, // four tiles
		{2, 5, NLMSettings{Patch: 9, Radius: 6, Strength: 2}},     // mirrored more than once
		{9, 9, NLMSettings{Patch: 1, Radius: 1, Strength: 0.3}},
	} {
		d, err := NewNLM(c.height, c.width, c.settings)
		if err != nil {
			t.Fatal(err)
		}
		_, r := checkedImage(c.height, c.width, 25)
		for range 2 {
			got, want := denoisedImage(t, d, r, 25), naiveNLM(r, c.height, c.width, c.settings, 25)
			for i := range got {
				if !(math.Abs(got[i]-want[i]) < 1e-5+1e-7*math.Abs(want[i])) {
					t.Fatalf("%+v: pixel %d is %v; want %v", c, i, got[i], want[i])
				}
			}
			// A hot pixel must leave no rounding error in the running sums.
			if c.height > c.settings.Patch {
				r[len(r)/3] = 1e12
			}
		}
	}
}

func TestNLMValidate(t *testing.T) {
	for want, s := range map[string]NLMSettings{
		"patch is 4; want an odd": {Patch: 4},
		"patch is -3":             {Patch: -3},
		"radius is 64":            {Radius: 64},
		"strength is NaN":         {Strength: math.NaN()},
		"workers is -1":           {Workers: -1},
	} {
		checkNamesFault(t, s.Validate(), want)
		_, err := NewNLM(8, 8, s)
		checkNamesFault(t, err, want)
	}
}

func BenchmarkNLM(b *testing.B) {
	for _, patch := range []int{3, 7, 21} {
		b.Run(fmt.Sprint("1024/patch-", patch), func(b *testing.B) {
			d, err := NewNLM(1024, 1024, NLMSettings{Patch: patch})
			if err != nil {
				b.Fatal(err)
			}
			benchmarkImageDenoiser(b, d, 1024)
		})
	}
}
