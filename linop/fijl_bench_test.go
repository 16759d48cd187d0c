package linop

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"
)

// fijlCases runs bench on powers of two, on common image sizes, and on lengths
// with a large prime factor.
func fijlCases(b *testing.B, bench func(b *testing.B, n, m int)) {
	for _, c := range []struct {
		delta   float64
		lengths []int
	}{
		{0.5, []int{256, 2048, 1 << 16}},
		{0.05, []int{1 << 16, 1 << 20, 1 << 22, 768 * 512, 1000 * 1000, 1920 * 1080, 101 * 77, 481 * 321, 1048573}},
	} {
		for _, n := range c.lengths {
			b.Run(fmt.Sprintf("N=%d/delta=%g", n, c.delta), func(b *testing.B) {
				b.ReportAllocs()
				bench(b, n, int(math.Round(c.delta*float64(n))))
			})
		}
	}
}

func fijlSetup(b *testing.B, n, m int) (a *FIJL, x, y []float64) {
	rng := rand.New(rand.NewPCG(1, 2))
	a, err := NewFIJL(n, m, 1000, rng)
	if err != nil {
		b.Fatal(err)
	}
	return a, fijlNormals(n, rng), fijlNormals(m, rng)
}

func BenchmarkFIJLApply(b *testing.B) {
	fijlCases(b, func(b *testing.B, n, m int) {
		a, x, y := fijlSetup(b, n, m)
		for b.Loop() {
			a.Apply(y, x)
		}
	})
}

func BenchmarkFIJLAdjoint(b *testing.B) {
	fijlCases(b, func(b *testing.B, n, m int) {
		a, x, y := fijlSetup(b, n, m)
		for b.Loop() {
			a.Adjoint(x, y)
		}
	})
}

func BenchmarkFIJLNew(b *testing.B) {
	fijlCases(b, func(b *testing.B, n, m int) {
		rng := rand.New(rand.NewPCG(1, 2))
		for b.Loop() {
			if _, err := NewFIJL(n, m, 1000, rng); err != nil {
				b.Fatal(err)
			}
		}
	})
}

// BenchmarkFIJLWorkers times an Apply and an Adjoint together.
func BenchmarkFIJLWorkers(b *testing.B) {
	for _, n := range []int{1 << 18, 1 << 20, 1 << 22} {
		for _, workers := range []int{1, 2, 4} {
			b.Run(fmt.Sprintf("N=%d/workers=%d", n, workers), func(b *testing.B) {
				a, x, y := fijlSetup(b, n, n/20)
				a.SetWorkers(workers)
				back := make([]float64, n)
				for b.Loop() {
					a.Apply(y, x)
					a.Adjoint(back, y)
				}
			})
		}
	}
}

// BenchmarkFIJLYardstick times gonum's DCT-II of length 2^20, with no signs and no rows.
func BenchmarkFIJLYardstick(b *testing.B) {
	const n = 1 << 20
	fft := fourier.NewQuarterWaveFFT(n)
	x, dst := fijlNormals(n, rand.New(rand.NewPCG(1, 2))), make([]float64, n)
	for b.Loop() {
		fft.CosSequence(dst, x)
	}
}
