package linop

import (
	"fmt"
	"testing"

	"github.com/warmstart/warmstart/internal/base/stream"
)

func benchProducts(b *testing.B, a Operator) {
	m, n := a.Dims()
	rng := stream.New(1, "bench")
	x, y, ax, ay := normals(n, rng), normals(m, rng), make([]float64, m), make([]float64, n)
	b.Run("Apply", func(b *testing.B) {
		b.ReportAllocs()
		for b.Loop() {
			a.Apply(ax, x)
		}
	})
	b.Run("Adjoint", func(b *testing.B) {
		b.ReportAllocs()
		for b.Loop() {
			a.Adjoint(ay, y)
		}
	})
}

// BenchmarkHadamard times a FIJL of the same size beside each case.
func BenchmarkHadamard(b *testing.B) {
	for _, n := range []int{1 << 16, 1 << 20} {
		for _, delta := range []float64{0.05, 0.5} {
			b.Run(fmt.Sprintf("N=%d/delta=%g", n, delta), func(b *testing.B) {
				m, rng := int(delta*float64(n)), stream.New(1, "bench")
				benchProducts(b, must(NewHadamard(drawRows(m, n, rng), n, RandomSigns(n, rng))))
				b.Run("FIJL", func(b *testing.B) { benchProducts(b, must(NewFIJL(n, m, 1, rng))) })
			})
		}
	}
}

// BenchmarkFourier has its yardstick in scripts/fftw.
func BenchmarkFourier(b *testing.B) {
	for _, shape := range [][2]int{{256, 256}, {1024, 1024}, {481, 321}, {1, 1 << 16}} {
		height, width := shape[0], shape[1]
		for name, x := range map[string]Field{"real": Real, "complex": Complex} {
			for _, delta := range []float64{0.25, 1} {
				b.Run(fmt.Sprintf("%dx%d/%s/delta=%g", height, width, name, delta), func(b *testing.B) {
					n, rng := height*width, stream.New(1, "bench")
					mask := must(UniformMask(int(delta*float64(n)), height, width, rng))
					benchProducts(b, must(NewFourier(FourierSettings{Height: height, Width: width, X: x, Mask: mask, Signs: RandomSigns(n, rng)})))
				})
			}
		}
	}
}

func BenchmarkBasis(b *testing.B) {
	for _, name := range []string{"dct", "haar", "db4"} {
		b.Run(name, func(b *testing.B) { benchProducts(b, must(NewBasis(name, 512, 512, Real))) })
	}
}
