package dct

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// twins returns the assembly kernels and the plain Go ones.
func twins(t *testing.T) (fast, plain kernels) {
	t.Helper()
	if Kernels() == "go" {
		t.Skip("this processor has no assembly kernels")
	}
	return fastestKernels(), goKernels()
}

func randomElements(n int, rng *rand.Rand) []element {
	z := make([]element, n)
	for i := range z {
		z[i] = element(normals(lineLen, rng))
	}
	return z
}

func randomTwiddles(n int, rng *rand.Rand) []complex128 {
	w := make([]complex128, n)
	for i := range w {
		w[i] = cmplx.Rect(1, 2*math.Pi*rng.Float64())
	}
	return w
}

// sameElements runs two kernels on copies of z. Both get all but its first and
// last elements, so that a write out of bounds shows as a difference.
func sameElements(t *testing.T, name string, z []element, fast, plain func(z []element)) {
	t.Helper()
	got, want := slices.Clone(z), slices.Clone(z)
	fast(got[1 : len(z)-1])
	plain(want[1 : len(z)-1])
	for i := range z {
		if !floats.EqualApprox(got[i][:], want[i][:], 2e-14) {
			t.Errorf("%s: element %d is %v, and its twin's is %v", name, i-1, got[i], want[i])
			return
		}
	}
}

func TestPassesMatchTheirTwins(t *testing.T) {
	fast, plain := twins(t)
	rng := rand.New(rand.NewPCG(1, 1))
	for r := range dfts {
		if dfts[r] == nil {
			continue
		}
		for _, shape := range [][3]int{{1, 1, 1}, {5, 1, 1}, {1, 4, 4}, {3, 7, 2}} {
			blocks, leg, count := shape[0], shape[1], shape[2]
			z, w := randomElements(blocks*r*leg+2, rng), randomTwiddles(blocks*(r-1), rng)
			on := func(do pass) func([]element) { return func(z []element) { do(z, w, r, leg, count, nil) } }
			sameElements(t, fmt.Sprint("forward ", r, shape), z, on(fast.forward), on(plain.forward))
			sameElements(t, fmt.Sprint("backward ", r, shape), z, on(fast.backward), on(plain.backward))
		}
	}
}

func TestMoversMatchTheirTwins(t *testing.T) {
	fast, plain := twins(t)
	rng := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{0, 1, 128} {
		signs := make([]uint8, 2*n)
		for i, v := range rng.Perm(2 * n) { // the longest has every byte
			signs[i] = uint8(v)
		}
		z, x := randomElements(2*n+2, rng), normals(2*n*lineLen+2, rng)
		fold := func(k kernels) func([]element) {
			return func(z []element) { k.fold(z[:n], z[n:], x[1:len(x)-1], signs) }
		}
		sameElements(t, "fold", z, fold(fast), fold(plain))

		got, want := slices.Clone(x), slices.Clone(x)
		fast.unfold(z[:n], z[n:2*n], got[1:len(x)-1], signs)
		plain.unfold(z[:n], z[n:2*n], want[1:len(x)-1], signs)
		if !slices.Equal(got, want) {
			t.Errorf("unfold of %d pairs differs from its twin", n)
		}
	}
}

func TestSplittersMatchTheirTwins(t *testing.T) {
	fast, plain := twins(t)
	rng := rand.New(rand.NewPCG(1, 5))
	const quarter, leg = 64, 70
	signs := make([]uint8, 4*quarter)
	for i, v := range rng.Perm(len(signs)) {
		signs[i] = uint8(v)
	}
	z, x := randomElements(4*leg+2, rng), normals(len(signs)*lineLen, rng)
	for _, run := range [][2]int{{0, 0}, {0, quarter / 2}, {5, 3}, {quarter - 1, 1}} {
		j, n := run[0], run[1]
		fold := func(k kernels) func([]element) {
			return func(z []element) { k.foldSplit(z, x, signs, j, n, j, leg-1-j, leg) }
		}
		sameElements(t, fmt.Sprint("foldSplit ", run), z, fold(fast), fold(plain))

		got, want := slices.Clone(x), slices.Clone(x)
		fast.unfoldJoin(z, got, signs, j, n, j, leg-1-j, leg)
		plain.unfoldJoin(z, want, signs, j, n, j, leg-1-j, leg)
		if !slices.Equal(got, want) {
			t.Errorf("unfoldJoin %v differs from its twin", run)
		}
	}
}

func TestTapsMatchTheirTwins(t *testing.T) {
	fast, plain := twins(t)
	rng := rand.New(rand.NewPCG(1, 3))
	const elements = 5 // few, so that taps share them and a often equals b
	for _, n := range []int{0, 1, 40} {
		taps := make([]tap, n)
		for i, w := range randomElements(n, rng) {
			taps[i] = tap{w, rng.Float64(), rng.Float64(), rng.Int32N(elements), rng.Int32N(elements)}
		}
		z, sums := randomElements(elements+2, rng), normals(n+1, rng)
		scatter := func(k kernels) func([]element) { return func(z []element) { k.scatter(sums[:n], z, taps) } }
		sameElements(t, "scatter", z, scatter(fast), scatter(plain))

		got, want := slices.Clone(sums), slices.Clone(sums)
		fast.gather(got[:n], z, taps)
		plain.gather(want[:n], z, taps)
		if !floats.EqualApprox(got, want, 2e-14) {
			t.Errorf("gather of %d taps is %v, and its twin's is %v", n, got, want)
		}
	}
}

func TestFilterMatchesItsTwin(t *testing.T) {
	fast, plain := twins(t)
	rng := rand.New(rand.NewPCG(1, 4))
	for _, n := range []int{0, 1, 9} {
		h := make([]toeplitz, n)
		for i := range h {
			h[i] = toeplitz(normals(2*diagonals, rng))
		}
		filter := func(k kernels) func([]element) { return func(z []element) { k.filter(z, h) } }
		sameElements(t, "filter", randomElements(n+2, rng), filter(fast), filter(plain))
	}
}

// BenchmarkKernels times whole products with each set of kernels, at M = N/20.
func BenchmarkKernels(b *testing.B) {
	for _, n := range []int{1 << 16, 1 << 20, 1000 * 1000, 1048573} {
		for _, k := range kernelSets() {
			b.Run(fmt.Sprintf("N=%d/%s", n, k.name), func(b *testing.B) {
				p := newProblem(n, n/20)
				plan := p.plan(k, cacheBlocking())
				ax, aty := p.products(plan)
				b.Run("Forward", func(b *testing.B) {
					for b.Loop() {
						plan.Forward(ax, p.x)
					}
				})
				b.Run("Transpose", func(b *testing.B) {
					for b.Loop() {
						plan.Transpose(aty, p.y)
					}
				})
			})
		}
	}
}
