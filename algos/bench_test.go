package algos

import (
	"bytes"
	"image"
	"image/png"
	"math"
	"os"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/internal/base/stream"
	"github.com/warmstart/warmstart/linop"
)

// BenchmarkIteration times WS-CG B with i = 10 in the paper's setting. The
// history grows and B breaks down in the end, so run it with -benchtime=20x.
func BenchmarkIteration(b *testing.B) {
	for _, side := range []int{1024, 2048} {
		b.Run(strconv.Itoa(side), func(b *testing.B) { benchmarkIteration(b, side) })
	}
}

func benchmarkIteration(b *testing.B, side int) {
	data, err := os.ReadFile("../experiments/internal/picture/bundled/bee.png")
	must(b, err)
	photograph, err := png.Decode(bytes.NewReader(data))
	must(b, err)
	n, m := side*side, side*side/20
	x, y := make([]float64, n), make([]float64, m)
	for i := range x {
		x[i] = float64(photograph.(*image.Gray).GrayAt(i%side%1024, i/side%1024).Y)
	}
	rng, vw := stream.New(1, "benchmark"), 1e-4*meanDot(x, x, m)
	a, err := linop.NewFIJL(n, m, 1000, rng)
	must(b, err)
	a.Apply(y, x)
	floats.AddScaled(y, math.Sqrt(vw), stream.Gaussian(make([]float64, m), rng))
	bm3d, err := denoisers.NewBM3D(side, side, denoisers.BM3DFast())
	must(b, err)

	b.ReportAllocs()
	for step, err := range (WSCG{Correction: Recursion{}}).Iterate(b.Context(), Problem{A: a, Y: y, NoiseVariance: vw}, bm3d) {
		must(b, err)
		if step.T == 0 {
			b.ResetTimer()
		} else if step.T == b.N {
			break
		}
	}
}
