package dct

import (
	"math"
	"math/bits"
	"testing"

	"github.com/warmstart/warmstart/internal/base/stream"
)

// The lengths reach two levels of recursion, with every size of leaf.
func TestWalshTwinsEqualTheDefinition(t *testing.T) {
	rng := stream.New(1, "walsh")
	for n := 1; n <= 1<<16; n *= 2 {
		const gain = 0.3
		rows := rng.Perm(n)[:min(n, 12)]
		x, y, signs := stream.Gaussian(make([]float64, n), rng), stream.Gaussian(make([]float64, len(rows)), rng), make([]float64, n)
		forward, back := make([]float64, len(rows)), make([]float64, n)
		for i := range signs {
			signs[i] = float64(1 - 2*rng.IntN(2))
			for k, row := range rows {
				entry := gain * signs[i] * float64(1-2*(bits.OnesCount(uint(row&i))%2))
				forward[k] += entry * x[i]
				back[i] += entry * y[k]
			}
		}
		for name, k := range map[string]kernels{"go": goKernels(), "fastest": fastestKernels()} {
			p := NewWalsh(rows, n, signs, gain)
			p.kernels = k
			check := func(product func(dst, v []float64), v, want []float64) {
				got := stream.Gaussian(make([]float64, len(want)), rng)
				product(got, v)
				for i := range want {
					if !(math.Abs(got[i]-want[i]) < 1e-10) {
						t.Fatalf("%s kernels, N = %d: value %d of %d is %v, want %v", name, n, i, len(want), got[i], want[i])
					}
				}
			}
			check(p.Forward, x, forward)
			check(p.Transpose, y, back)
		}
	}
}
