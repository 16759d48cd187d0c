package linop

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/warmstart/warmstart/internal/base/stream"
)

func noiseOf(n int, name string) []float64 {
	return stream.Gaussian(make([]float64, n), stream.New(uint64(n), name))
}

func mustDecompose(t testing.TB, a Operator) *Eigen {
	t.Helper()
	e, err := Decompose(t.Context(), a)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func relativeError(got, want []float64) float64 {
	return floats.Distance(got, want, 2) / floats.Norm(want, 2)
}

// A planted matrix is U·diag(σ)·Vᵀ, so what every solve should give is known.
type planted struct {
	*Dense
	u, v  mat.Matrix
	sigma []float64
}

// plant makes one whose singular values fall geometrically from size by a factor κ.
func plant(m, n, rank int, size, kappa float64) planted {
	orthonormal := func(n int, name string) mat.Matrix {
		var (
			qr mat.QR
			q  mat.Dense
		)
		qr.Factorize(mat.NewDense(n, rank, noiseOf(n*rank, name)))
		qr.QTo(&q)
		return q.Slice(0, n, 0, rank)
	}
	p := planted{u: orthonormal(m, "u"), v: orthonormal(n, "v"), sigma: floats.LogSpan(make([]float64, rank), size, size/kappa)}
	var a mat.Dense
	a.Product(p.u, mat.NewDiagDense(rank, p.sigma), p.v.T())
	p.Dense = NewDense(&a)
	return p
}

// filter returns left·diag(f(σ))·Uᵀz.
func (p planted) filter(left mat.Matrix, z []float64, f func(sigma float64) float64) []float64 {
	var c, result mat.VecDense
	c.MulVec(p.u.T(), mat.NewVecDense(len(z), z))
	for k, sigma := range p.sigma {
		c.SetVec(k, c.AtVec(k)*f(sigma))
	}
	result.MulVec(left, &c)
	return result.RawVector().Data
}

func TestRidgeIsAccurateAtEveryShift(t *testing.T) {
	for _, c := range []struct {
		m, n, rank      int
		size, kappa, to float64
	}{
		{24, 4, 4, 1, 100, 1e-11},
		{60, 110, 60, 1, 10, 1e-12},
		{110, 60, 60, 1e-100, 10, 1e-12},
		{110, 60, 60, 1e100, 10, 1e-12},
		{80, 80, 80, 1, 1e5, 1e-5},
		{60, 110, 60, 1, 1e5, 1e-5},
		{110, 60, 60, 1, 1e5, 1e-5},
		{60, 110, 60, 1, 3e6, 1e-5},
		{110, 60, 60, 1, 3e6, 1e-4},
		{60, 110, 31, 1, 10, 1e-7},
		{110, 60, 31, 1, 10, 1e-7},
		{110, 60, 2, 1, 1, 1e-7},
		{60, 110, 31, 1, 1e4, 1e-4},
		{110, 60, 31, 1, 1e4, 1e-4},
	} {
		p := plant(c.m, c.n, c.rank, c.size, c.kappa)
		z, got := noiseOf(c.m, "z"), make([]float64, c.n) // z lies outside the range of A where it can
		for _, a := range []Operator{p.Dense, opaque(p)} {
			e := mustDecompose(t, a)
			for _, share := range []float64{1e6, 1, 1e-3, 1e-6, 1e-8, 1e-10, 1e-12, 1e-14, 1e-17, 1e-40, 0} {
				rho := share * c.size * c.size
				e.Ridge(got, a, z, rho)
				want := p.filter(p.v, z, func(s float64) float64 { return s / (rho + s*s) })
				if err := relativeError(got, want); !(err < c.to) {
					t.Errorf("%+v, %T, ρ = %g: the error is %.2g", c, a, rho, err)
				}
			}
		}
	}
}

func TestSolveKeepsBothTheRangeAndTheRest(t *testing.T) {
	for _, size := range [][3]int{{24, 4, 4}, {70, 30, 30}, {70, 30, 11}, {30, 70, 30}, {30, 70, 11}} {
		m, n := size[0], size[1]
		p := plant(m, n, size[2], 1, 30)
		e, mu, x := mustDecompose(t, p.Dense), make([]float64, m), make([]float64, n)
		for _, rho := range []float64{10, 1e-3, 1e-7, 1e-12, 1e-17} {
			z := noiseOf(m, "z")
			want := p.filter(p.u, z, func(s float64) float64 { return 1 / (rho + s*s) })
			if len(p.sigma) < m {
				floats.AddScaled(want, 1/rho, floats.SubTo(mu, z, p.filter(p.u, z, func(float64) float64 { return 1 })))
			}
			if e.Solve(mu, z, rho); !(relativeError(mu, want) < 1e-6) {
				t.Errorf("%v, ρ = %g: the error of μ is %.2g", size, rho, relativeError(mu, want))
			}

			// With z in the range of A, the rest of μ is rounding over ρ, which must not reach Aᵀμ.
			p.Apply(z, noiseOf(n, "x"))
			e.Solve(mu, z, rho)
			p.Adjoint(x, mu)
			if err := relativeError(x, p.filter(p.v, z, func(s float64) float64 { return s / (rho + s*s) })); !(err < 1e-9) {
				t.Errorf("%v, ρ = %g: the error of Aᵀμ is %.2g", size, rho, err)
			}
		}

		want := make([]float64, m)
		for k, s := range p.sigma {
			want[m-1-k] = s * s
		}
		if nodes := e.Spectrum().Nodes; !floats.EqualApprox(nodes, want, 1e-13) || floats.Sum(nodes[:m-len(p.sigma)]) != 0 {
			t.Errorf("%v: the eigenvalues are %v, want %v", size, nodes, want)
		}
	}
}

// answers returns all that an Eigen of a says about one system.
func answers(e *Eigen, a Operator) []float64 {
	m, n := a.Dims()
	z, x := noiseOf(m, "z"), make([]float64, n)
	e.Ridge(x, a, z, 0.3)
	e.Solve(z, z, 0.3)
	return slices.Concat(x, z, slices.Sorted(slices.Values(e.Spectrum().Nodes)))
}

// eigenCases returns an operator for each way in which an Eigen can work.
func eigenCases(t *testing.T) []Operator {
	fijl, err := NewFIJL(64, 40, 30, stream.New(1, "a"))
	if err != nil {
		t.Fatal(err)
	}
	repeats, err := Subset(fijl, append(stream.New(1, "rows").Perm(40), 3, 3, 7))
	if err != nil {
		t.Fatal(err)
	}
	wide, tall := plant(40, 64, 40, 2, 10), plant(64, 30, 30, 2, 10)
	return []Operator{wide.Dense, opaque(wide), tall.Dense, opaque(tall), plant(41, 39, 39, 2, 10).Dense, fijl, repeats}
}

func TestSplitAndScaledEqualFactoringAfresh(t *testing.T) {
	for i, a := range eigenCases(t) {
		m, _ := a.Dims()
		order := stream.New(1, "split").Perm(m)
		for _, rows := range [][]int{order[:m*9/10], order[:1], order, append(order[:m-2:m-2], order[0])} {
			part, whole, err := DecomposeSplit(t.Context(), a, rows)
			if err != nil {
				t.Fatal(err)
			}
			sub, _ := Subset(a, rows)
			for e, a := range map[*Eigen]Operator{part: sub, whole: a, part.Scaled(-3): Scale(sub, -3)} {
				if !floats.EqualApprox(answers(e, a), answers(mustDecompose(t, opaque(a)), a), 1e-10) {
					t.Errorf("case %d, %d rows: the %T differs", i, len(rows), a)
				}
			}
		}
	}
}

func TestSplitIsTheSameForAnyWorkers(t *testing.T) {
	for _, size := range [][2]int{{130, 300}, {300, 130}} {
		m, n := size[0], size[1]
		a, rows := NewDense(mat.NewDense(m, n, noiseOf(m*n, "a"))), stream.New(1, "split").Perm(m)[:m*9/10]
		sub, _ := Subset(a, rows)
		results := func(workers int) []float64 {
			a.SetWorkers(workers)
			part, whole, err := DecomposeSplit(t.Context(), a, rows)
			if err != nil {
				t.Fatal(err)
			}
			return append(answers(part, sub), answers(whole, a)...)
		}
		if one := results(1); !slices.Equal(results(2), one) || !slices.Equal(results(5), one) {
			t.Errorf("%v: the results depend on the number of workers", size)
		}
	}
}

func TestOneEigenServesManyGoroutines(t *testing.T) {
	for i, a := range eigenCases(t) {
		e := mustDecompose(t, a)
		want := answers(e, a)
		var group sync.WaitGroup
		for range 4 {
			own := eigenCases(t)[i]
			group.Go(func() {
				for range 20 {
					if !slices.Equal(answers(e, own), want) {
						t.Errorf("case %d: the answers differ", i)
					}
				}
			})
		}
		group.Wait()
	}
}

// doubled embeds a Dense, and is twice that matrix.
type doubled struct{ *Dense }

func (d doubled) Apply(dst, x []float64)   { Scale(d.Dense, 2).Apply(dst, x) }
func (d doubled) Adjoint(dst, y []float64) { Scale(d.Dense, 2).Adjoint(dst, y) }

func TestEmbeddingADenseDoesNotPassOnItsEntries(t *testing.T) {
	a := doubled{plant(5, 9, 5, 3, 10).Dense}
	if top := mustDecompose(t, a).Spectrum().Max; math.Abs(top-36) > 1e-12 {
		t.Errorf("the largest eigenvalue is %v, want 36", top)
	}
	if EntriesOf(Scale(a.Dense, 2)).Read == nil {
		t.Error("a wrapper lost the entries")
	}
}

func TestDecomposeOfZeros(t *testing.T) {
	for _, size := range [][2]int{{3, 30}, {30, 3}} {
		a := NewDense(mat.NewDense(size[0], size[1], nil))
		want := slices.Concat(make([]float64, size[1]), noiseOf(size[0], "z"), make([]float64, size[0]))
		floats.Scale(1/0.3, want)
		if got := answers(mustDecompose(t, a), a); !floats.EqualApprox(got, want, 1e-14) {
			t.Errorf("%v: got %v, want %v", size, got, want)
		}
	}
}

func TestDecomposeRefuses(t *testing.T) {
	if _, err := Decompose(t.Context(), Func{M: maxShorterSide + 1, N: 1 << 20}); err == nil {
		t.Error("an operator over the limit was accepted")
	}
	if _, err := DecomposeBytes(1<<20, maxShorterSide); err != nil {
		t.Errorf("a tall operator within the limit: %v", err)
	}
	for _, bad := range []float64{math.NaN(), math.Inf(-1), 1e200} {
		if _, err := Decompose(t.Context(), NewDense(mat.NewDense(2, 2, []float64{1, 2, bad, 4}))); err == nil {
			t.Errorf("an entry of %v was accepted", bad)
		}
	}
}

// countdown is a context that ends after so many looks at it.
type countdown struct {
	context.Context
	looks int
}

func (c *countdown) Err() error {
	if c.looks--; c.looks < 0 {
		return context.Canceled
	}
	return nil
}

func TestDecomposeHeedsItsContextThroughout(t *testing.T) {
	const m = 50
	a := NewDense(mat.NewDense(m, 300, noiseOf(m*300, "a")))
	for _, a := range []Operator{a, opaque(a)} {
		for looks := range m {
			if _, err := Decompose(&countdown{t.Context(), looks}, a); !errors.Is(err, context.Canceled) {
				t.Fatalf("%T, cancelled at look %d: the error is %v", a, looks, err)
			}
		}
	}
}
