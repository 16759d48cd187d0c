package linop

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/warmstart/warmstart/internal/base/stream"
)

// opaque hides everything about an operator but its products.
func opaque(a Operator) Func {
	m, n := a.Dims()
	return Func{M: m, N: n, Forward: a.Apply, Transpose: a.Adjoint}
}

// sparseTwins returns the same random matrix as entries, some repeated, and in full.
func sparseTwins(m, n int, seed uint64) ([]Entry, *mat.Dense) {
	rng, full := stream.New(seed, "entries"), mat.NewDense(m, n, nil)
	entries := make([]Entry, m+n)
	for i := range entries {
		e := Entry{rng.IntN(m), rng.IntN(n), rng.NormFloat64()}
		entries[i] = e
		full.Set(e.Row, e.Col, full.At(e.Row, e.Col)+e.Value)
	}
	return entries, full
}

func TestEveryOperatorHasItsAdjoint(t *testing.T) {
	for _, size := range [][2]int{{1, 1}, {2, 3}, {48, 24 * 40}, {389, 101 * 77}, {500, 1009}, {256, 256}} {
		m, n, rng := size[0], size[1], stream.New(1, "adjoint")
		fijl, fijlErr := NewFIJL(n, m, 100, rng)
		gaussian, gaussianErr := NewGaussian(n, m, rng)
		entries, full := sparseTwins(m, n, 1)
		sparse, sparseErr := NewSparse(m, n, entries)
		if fijlErr != nil || gaussianErr != nil || sparseErr != nil {
			t.Fatal(fijlErr, gaussianErr, sparseErr)
		}
		for _, a := range []Operator{fijl, gaussian, NewDense(full), sparse, opaque(sparse)} {
			if err := CheckAdjoint(a, 1e-11, rng); err != nil {
				t.Errorf("%T, %d×%d: %v", a, m, n, err)
			}
		}
	}
}

func TestCheckAdjointCatchesFaults(t *testing.T) {
	_, full := sparseTwins(5, 5, 1)
	a := NewDense(full)
	adding := func(dst, y []float64) {
		old := slices.Clone(dst)
		a.Adjoint(dst, y)
		floats.Add(dst, old)
	}
	for name, transpose := range map[string]func(dst, y []float64){"not transposed": a.Apply, "adds into dst": adding} {
		if CheckAdjoint(Func{M: 5, N: 5, Forward: a.Apply, Transpose: transpose}, 1e-10, stream.New(1, "")) == nil {
			t.Errorf("an adjoint that is %s passed", name)
		}
	}
}

func TestSparseEqualsDense(t *testing.T) {
	shapes := rapid.SliceOfN(rapid.IntRange(1, 20), 2, 2)
	for seed := range 50 {
		size := shapes.Example(seed)
		m, n := size[0], size[1]
		entries, full := sparseTwins(m, n, uint64(seed))
		sparse, err := NewSparse(m, n, entries)
		if err != nil {
			t.Fatal(err)
		}
		x, got := stream.Gaussian(make([]float64, n), stream.New(uint64(seed), "x")), make([]float64, m)
		sparse.Apply(got, x)
		var want mat.VecDense
		want.MulVec(full, mat.NewVecDense(n, x))
		if !floats.EqualApprox(got, want.RawVector().Data, 1e-12) {
			t.Errorf("%d×%d: got %v, want %v", m, n, got, want.RawVector().Data)
		}
	}
	for _, e := range []Entry{{Row: -1}, {Row: 2}, {Col: 3}} {
		if _, err := NewSparse(2, 3, []Entry{e}); err == nil {
			t.Errorf("%+v was accepted in a 2×3 matrix", e)
		}
	}
}

func TestCSR(t *testing.T) {
	values := []float64{1, 2, 3}
	a, err := NewCSR(2, []int{0, 2, 2, 3}, []int32{1, 0, 1}, values) // [2 1; 0 0; 0 3]
	if err != nil {
		t.Fatal(err)
	}
	got := make([]float64, 3)
	if a.Apply(got, []float64{10, 1}); !slices.Equal(got, []float64{21, 0, 3}) {
		t.Errorf("got %v, want [21 0 3]", got)
	}
	for _, starts := range [][]int{nil, {0}, {1, 3}, {0, 2}, {0, 4, 3}} {
		if _, err := NewCSR(2, starts, []int32{1, 0, 1}, values); err == nil {
			t.Errorf("the starts %v were accepted", starts)
		}
	}
	for _, cols := range [][]int32{{0, 1}, {0, 1, 2}, {-1, 0, 1}} {
		if _, err := NewCSR(2, []int{0, 3}, cols, values); err == nil {
			t.Errorf("the columns %v were accepted", cols)
		}
	}
}

func TestDecomposeSolves(t *testing.T) {
	const m, n, rho = 20, 50, 0.3
	gaussian, err := NewGaussian(n, m, stream.New(1, "a"))
	if err != nil {
		t.Fatal(err)
	}
	fijl, err := NewFIJL(n, m, 30, stream.New(1, "a"))
	if err != nil {
		t.Fatal(err)
	}
	for _, a := range []Operator{gaussian, opaque(gaussian), fijl, opaque(fijl)} {
		eigen, err := Decompose(t.Context(), a)
		if err != nil {
			t.Fatal(err)
		}
		z, mu, back, got := stream.Gaussian(make([]float64, m), stream.New(1, "z")), make([]float64, m), make([]float64, n), make([]float64, m)
		eigen.Solve(mu, z, rho)
		a.Adjoint(back, mu)
		a.Apply(got, back)
		floats.AddScaled(got, rho, mu)
		if !floats.EqualApprox(got, z, 1e-11) {
			t.Errorf("%T: (ρI + G)μ is not z", a)
		}
		if trace := eigen.Spectrum().Trace(func(lambda float64) float64 { return lambda }); math.Abs(trace-1) > 1e-12 {
			t.Errorf("%T: tr(G)/N = %v, want 1", a, trace)
		}
	}
}
