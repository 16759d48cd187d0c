package linop

import (
	"fmt"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// BenchmarkDense is what scripts/benchmark.sh compares with NumPy.
func BenchmarkDense(b *testing.B) {
	for _, m := range []int{1024, 2048} {
		b.Run(fmt.Sprintf("%dx%d", m, 2*m), func(b *testing.B) {
			a, x, y := NewDense(mat.NewDense(m, 2*m, noiseOf(2*m*m, "a"))), noiseOf(2*m, "x"), noiseOf(m, "y")
			ax, aty := make([]float64, m), make([]float64, 2*m)
			run := func(name string, work func(b *testing.B)) {
				for _, workers := range []int{1, 2} {
					b.Run(fmt.Sprintf("%s/workers=%d", name, workers), func(b *testing.B) {
						a.SetWorkers(workers)
						b.ReportAllocs()
						for b.Loop() {
							work(b)
						}
					})
				}
			}
			run("Apply", func(*testing.B) { a.Apply(ax, x) })
			run("Adjoint", func(*testing.B) { a.Adjoint(aty, y) })
			run("Decompose", func(b *testing.B) { mustDecompose(b, a) })
		})
	}
}
