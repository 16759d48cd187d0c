package dense

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// variances returns n values that fall from 1 by so many powers of ten.
func variances(n int, decades float64) []float64 {
	d := make([]float64, n)
	for i := range d {
		d[i] = math.Pow(10, -decades*float64(i)/float64(n))
	}
	return d
}

func covariance(a *mat.Dense, d []float64, shift float64) *mat.SymDense {
	var scaled mat.Dense
	scaled.Apply(func(_, j int, v float64) float64 { return v * math.Sqrt(d[j]) }, a)
	var c mat.SymDense
	c.SymOuterK(1, &scaled)
	for i := range c.SymmetricDim() {
		c.SetSym(i, i, c.At(i, i)+shift)
	}
	return &c
}

// whitened returns Σ log L_kk, the squares of the columns, L⁻¹z and L⁻ᵀz in one slice.
func whitened(t *testing.T, w *Whitener, d, z []float64, shift float64, workers int) []float64 {
	t.Helper()
	logDet, ok := w.Factor(d, shift, workers)
	if !ok {
		t.Fatal("C is said not to be positive definite")
	}
	squares, forward, backward := normals(len(d), "dirt"), slices.Clone(z), slices.Clone(z)
	w.ColumnSquares(squares, workers)
	w.Solve(forward)
	w.SolveTransposed(backward)
	return slices.Concat([]float64{logDet}, squares, forward, backward)
}

func TestWhitenerAgainstGonum(t *testing.T) {
	forEachSet(t, func(t *testing.T, k *kernels) {
		for _, size := range [][2]int{{1, 1}, {1, 30}, {2, 2}, {7, 3}, {side, piece}, {side + 1, piece + 1}, {40, 128}, {60, 11}, {5*side + 7, 200}} {
			const shift = 0.3
			m, n := size[0], size[1]
			a, d, z := gaussian(m, n), variances(n, 2), mat.NewVecDense(m, normals(m, "z"))
			var (
				c                 mat.Cholesky
				l                 mat.TriDense
				b                 mat.Dense
				forward, backward mat.VecDense
			)
			c.Factorize(covariance(a, d, shift))
			c.LTo(&l)
			if b.Solve(&l, a) != nil || forward.SolveVec(&l, z) != nil || backward.SolveVec(l.T(), z) != nil {
				t.Fatal("gonum cannot solve with L")
			}
			want := []float64{c.LogDet() / 2}
			for j := range n {
				want = append(want, mat.Dot(b.ColView(j), b.ColView(j)))
			}
			want = slices.Concat(want, forward.RawVector().Data, backward.RawVector().Data)

			w := NewWhitener(reader(a), m, n)
			w.kernels = k
			for _, bad := range []float64{-1e6, math.NaN(), math.Inf(1)} {
				if _, ok := w.Factor(slices.Repeat([]float64{bad}, n), shift, 1); ok {
					t.Errorf("%d×%d: d = %g is accepted", m, n, bad)
				}
			}
			if got := whitened(t, w, d, z.RawVector().Data, shift, 1); !floats.EqualApprox(got, want, 1e-11) {
				t.Errorf("%d×%d: the results differ from gonum's by %g", m, n, floats.Distance(got, want, math.Inf(1)))
			}
		}
	})
}

func TestWhitenerIsBackwardStable(t *testing.T) {
	const m, n, shift = 100, 130, 1e-13
	a, d, z := gaussian(m, n), variances(n, 20), normals(m, "z")
	c, w := covariance(a, d, shift), NewWhitener(reader(a), m, n)
	mu := whitened(t, w, d, z, shift, 1)[1+n:][:m]
	w.SolveTransposed(mu)
	var back mat.VecDense
	back.MulVec(c, mat.NewVecDense(m, mu))
	if e := floats.Distance(back.RawVector().Data, z, 2) / (mat.Norm(c, 2) * floats.Norm(mu, 2)); !(e < 1e-15) {
		t.Errorf("the backward error is %g", e)
	}
}

func TestWhitenerOnWorkers(t *testing.T) {
	const m, n = 9*side + 5, 500
	w, d, z := NewWhitener(reader(gaussian(m, n)), m, n), variances(n, 3), normals(m, "z")
	one := whitened(t, w, d, z, 0.1, 1)
	if _, ok := w.Factor(d, -1e6, 3); ok {
		t.Error("a negative C is accepted")
	}
	if !slices.Equal(whitened(t, w, d, z, 0.1, 2), one) || !slices.Equal(whitened(t, w, d, z, 0.1, 3), one) {
		t.Error("the results depend on the number of workers")
	}
	if count := testing.AllocsPerRun(1, func() {
		w.Factor(d, 0.1, 1)
		w.ColumnSquares(one[:n], 1)
		w.Solve(z)
		w.SolveTransposed(z)
	}); count > 2 { // the closures of the two loops
		t.Errorf("an iteration allocates %g times", count)
	}
}

// BenchmarkWhitener is what scripts/benchmark.sh compares with dsyrk, dpotrf and dtrsm.
func BenchmarkWhitener(b *testing.B) {
	for _, size := range [][2]int{{4, 8}, {40, 128}, {128, 256}, {400, 512}, {512, 1024}, {2048, 4096}} {
		m, n := size[0], size[1]
		for _, workers := range []int{1, 2} {
			b.Run(fmt.Sprintf("%dx%d/workers=%d", m, n, workers), func(b *testing.B) {
				w, d, squares := NewWhitener(reader(gaussian(m, n)), m, n), variances(n, 3), make([]float64, n)
				for b.Loop() {
					w.Factor(d, 0.1, workers)
					w.ColumnSquares(squares, workers)
				}
			})
		}
	}
}
