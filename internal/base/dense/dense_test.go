package dense

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/warmstart/warmstart/internal/base/stream"
)

func normals(n int, name string) []float64 {
	return stream.Gaussian(make([]float64, n), stream.New(uint64(n), name))
}

func gaussian(m, n int) *mat.Dense { return mat.NewDense(m, n, normals(m*n, "matrix")) }

func reader(a *mat.Dense) Reader {
	return func(dst []float64, row, col int) { copy(dst, a.RawRowView(row)[col:]) }
}

func forEachSet(t *testing.T, test func(t *testing.T, k *kernels)) {
	for _, k := range kernelSets() {
		t.Run(k.name, func(t *testing.T) { test(t, &k) })
	}
}

func TestKernelsMatchTheirTwins(t *testing.T) {
	plain := goKernels()
	forEachSet(t, func(t *testing.T, k *kernels) {
		// The output lies inside a longer slice, so that a write out of bounds shows as a difference.
		same := func(name string, size int, run func(k *kernels, dst []float64)) {
			got, want := normals(size+2, "dst"), normals(size+2, "dst")
			run(k, got[1:size+1])
			run(&plain, want[1:size+1])
			if !floats.EqualApprox(got, want, 1e-13) {
				t.Errorf("%s differs from its twin by %g", name, floats.Distance(got, want, math.Inf(1)))
			}
		}
		for _, depth := range []int{1, 2, 24, 37} {
			const rows, cRow = 2 * side, side + 5
			b := normals(depth*side, "b")
			for _, a := range []view{{normals(rows*(depth+3), "a"), depth + 3, 1}, {normals(depth*(rows+1), "a"), 1, rows + 1}} {
				same(fmt.Sprint("tile at depth ", depth), rows*cRow, func(k *kernels, c []float64) { k.multiply(c, cRow, rows, a, b, c) })
			}
		}
		for _, m := range []int{1, 3, 4, 8, 9, 23} {
			u, factors := normals(m*side, "u"), normals(m, "factors")
			floats.Scale(0.3, factors)
			same(fmt.Sprint("substitute ", m), (m+1)*side, func(k *kernels, x []float64) { k.substitute(x[side:], u, factors, x[:side]) })
			for _, n := range []int{1, 7, 8, 9, 24, 45} {
				a, x, y := normals(m*(n+2), "a"), normals(n, "x"), normals(m, "y")
				same(fmt.Sprint("dots ", m, n), m, func(k *kernels, dst []float64) { k.apply(dst, a, x, n+2) })
				same(fmt.Sprint("addRows ", m, n), n, func(k *kernels, dst []float64) { k.addAdjoint(dst, a, y, n+2) })
			}
		}
	})
}

func TestProductsAgainstGonum(t *testing.T) {
	for _, size := range [][2]int{{1, 1}, {5, 3}, {13, 43}, {431, 1901}} {
		m, n := size[0], size[1]
		a := gaussian(m+1, n+3).Slice(1, m+1, 2, n+2).(*mat.Dense)
		x, y := normals(n, "x"), normals(m, "y")
		var ax, aty mat.VecDense
		ax.MulVec(a, mat.NewVecDense(n, x))
		aty.MulVec(a.T(), mat.NewVecDense(m, y))
		both := func(workers int) []float64 {
			dst := normals(m+n, "dirt")
			Apply(dst[:m], a.RawMatrix(), x, workers)
			Adjoint(dst[m:], a.RawMatrix(), y, workers)
			return dst
		}
		if !floats.EqualApprox(both(1), slices.Concat(ax.RawVector().Data, aty.RawVector().Data), 1e-12) {
			t.Errorf("%d×%d: the products differ from gonum's", m, n)
		}
		if !slices.Equal(both(2), both(1)) || !slices.Equal(both(3), both(1)) {
			t.Errorf("%d×%d: the products depend on the number of workers", m, n)
		}
	}
}

func factorRows(t testing.TB, k *kernels, a *mat.Dense, workers int) *Factors {
	t.Helper()
	m, n := a.Dims()
	s := NewSymmetric(m)
	s.kernels = k
	if err := s.AddRowProducts(t.Context(), reader(a), n, workers); err != nil {
		t.Fatal(err)
	}
	f, err := s.Factor(t.Context(), workers)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func TestFactorsAgainstGonum(t *testing.T) {
	forEachSet(t, func(t *testing.T, k *kernels) {
		for _, m := range []int{1, 2, side - 1, side, side + 1, side + 2, 2 * side, 3*side + 1, 5*side + 7} {
			const rho = 0.7
			a, z := gaussian(m, chunk+9), normals(m, "z")
			var (
				g     mat.SymDense
				eigen mat.EigenSym
				back  mat.VecDense
			)
			g.SymOuterK(1, a)
			eigen.Factorize(&g, false)
			f, mu := factorRows(t, k, a, 1), make([]float64, m)
			if !floats.EqualApprox(f.Values(), eigen.Values(nil), 1e-11) {
				t.Errorf("size %d: the eigenvalues differ from gonum's", m)
			}
			f.Solve(mu, z, 2*rho) // the next solve reuses part of this one
			f.Solve(mu, z, rho)
			back.MulVec(&g, mat.NewVecDense(m, mu))
			if got := floats.AddScaledTo(mu, back.RawVector().Data, rho, mu); !floats.EqualApprox(got, z, 1e-11) {
				t.Errorf("size %d: (ρI + S)μ is not z", m)
			}
		}
	})
}

func TestWorkersChangeNoBit(t *testing.T) {
	const m = (2*maxStripe+1)*side + 5
	a := gaussian(m, chunk+9)
	results := func(workers int) []float64 {
		f, mu := factorRows(t, fastest, a, workers), normals(m, "z")
		f.Solve(mu, mu, 0.1)
		return append(mu, f.Values()...)
	}
	if one := results(1); !slices.Equal(results(2), one) || !slices.Equal(results(5), one) {
		t.Error("the factors depend on the number of workers")
	}
}

// BenchmarkStages times each stage of factoring an M×2M matrix, with each set of kernels.
func BenchmarkStages(b *testing.B) {
	for _, m := range []int{512, 2048} {
		a := gaussian(m, 2*m)
		for _, k := range kernelSets() {
			b.Run(fmt.Sprintf("M=%d/%s", m, k.name), func(b *testing.B) {
				ctx, s, f := context.Background(), NewSymmetric(m), factorRows(b, &k, a, 1)
				s.kernels = &k
				stage := func(name string, run func() error) {
					b.Run(name, func(b *testing.B) {
						for b.Loop() {
							if err := run(); err != nil {
								b.Fatal(err)
							}
						}
					})
				}
				z, mu := normals(m, "z"), make([]float64, m)
				stage("gram", func() error { return s.AddRowProducts(ctx, reader(a), 2*m, 1) })
				stage("reduce", func() error { _, err := s.Clone().reduce(ctx, 1); return err })
				stage("eigenvalues", func() error { _, err := f.band.eigenvalues(ctx, &k); return err })
				stage("solve", func() error { z[0]++; f.Solve(mu, z, 1); return nil })
			})
		}
	}
}
