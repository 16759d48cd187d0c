package algos

import (
	"bytes"
	"image"
	"image/png"
	"math"
	"os"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/internal/stream"
	"github.com/warmstart/warmstart/linop"
)

// BenchmarkIteration times WS-CG B with i = 10 in the paper's setting. The
// history grows, so run it with -benchtime=29x for the mean over a figure.
func BenchmarkIteration(b *testing.B) {
	data, err := os.ReadFile("../experiments/internal/picture/bundled/bee.png")
	must(b, err)
	photograph, err := png.Decode(bytes.NewReader(data))
	must(b, err)
	const side, n, m = 1024, 1 << 20, (1<<20 + 10) / 20
	x, y := make([]float64, n), make([]float64, m)
	for i, v := range photograph.(*image.Gray).Pix {
		x[i] = float64(v)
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
