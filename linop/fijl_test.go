package linop

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func fijlNormals(n int, rng *rand.Rand) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	return x
}

func fijlSigns(n int, rng *rand.Rand) []float64 {
	d := make([]float64, n)
	for i := range d {
		d[i] = float64(1 - 2*rng.IntN(2))
	}
	return d
}

// fijlMatrix writes the operator out from its definition.
func fijlMatrix(signs []float64, rows []int, kappa float64) *mat.Dense {
	n, m := len(signs), len(rows)
	sigma := make([]float64, m)
	for k := range sigma {
		sigma[k] = math.Pow(kappa, -float64(k)/float64(max(m-1, 1)))
	}
	floats.Scale(math.Sqrt(float64(n))/floats.Norm(sigma, 2), sigma)
	a := mat.NewDense(m, n, nil)
	for k, row := range rows {
		norm := math.Sqrt(2 / float64(n))
		if row == 0 {
			norm = math.Sqrt(1 / float64(n))
		}
		for i, d := range signs {
			a.Set(k, i, sigma[k]*norm*d*math.Cos(math.Pi*float64(row*(2*i+1)%(4*n))/float64(2*n)))
		}
	}
	return a
}

func TestFIJLMatchesItsDefinition(t *testing.T) {
	for _, size := range [][2]int{{1, 1}, {2, 1}, {3, 3}, {64, 64}, {97, 40}, {24 * 40, 480}, {2048, 102}, {101 * 77, 50}} {
		n, m := size[0], size[1]
		t.Run(fmt.Sprintf("%dx%d", m, n), func(t *testing.T) {
			rng := rand.New(rand.NewPCG(1, uint64(n)))
			signs, rows := fijlSigns(n, rng), rng.Perm(n)[:m]
			a, err := NewFIJLFrom(signs, rows, 30)
			if err != nil {
				t.Fatal(err)
			}
			dense := fijlMatrix(signs, rows, 30)
			clear(signs) // the operator must have kept neither slice
			clear(rows)

			x, y := fijlNormals(n, rng), fijlNormals(m, rng)
			check := func(name string, got []float64, matrix mat.Matrix, in []float64) {
				var want mat.VecDense
				want.MulVec(matrix, mat.NewVecDense(len(in), in))
				if e := floats.Distance(got, want.RawVector().Data, 2) / want.Norm(2); !(e < 1e-13) {
					t.Errorf("%s is off by %.2g, relative", name, e)
				}
			}
			ax, aty := fijlNormals(m, rng), fijlNormals(n, rng)
			a.Apply(ax, x)
			a.Adjoint(aty, y)
			check("Apply", ax, dense, x)
			check("Adjoint", aty, dense.T(), y)

			var gram mat.Dense
			gram.Mul(dense, dense.T())
			if !mat.EqualApprox(&gram, mat.NewDiagDense(m, a.GramDiagonal()), 1e-11) {
				t.Error("AAᵀ is not diag(GramDiagonal())")
			}
		})
	}
}

func TestFIJLSpectrum(t *testing.T) {
	const n = 4096
	for _, m := range []int{2, 205, n} {
		for _, kappa := range []float64{1, 10, 1000, 1e100} {
			a, err := NewFIJL(n, m, kappa, rand.New(rand.NewPCG(1, 2)))
			if err != nil {
				t.Fatal(err)
			}
			clear(a.GramDiagonal()) // a copy, so this must change nothing
			gram := a.GramDiagonal()
			if trace := floats.SumCompensated(gram) / n; !(math.Abs(trace-1) < 1e-12) {
				t.Errorf("M = %d, κ = %g: tr(G)/N = %v, want 1", m, kappa, trace)
			}
			if got := math.Sqrt(gram[0] / gram[m-1]); !(math.Abs(got/kappa-1) < 1e-12) {
				t.Errorf("M = %d, κ = %g: the condition number is %v", m, kappa, got)
			}
		}
	}
}

// Published results name their seeds, so the way of drawing must never change.
func TestFIJLDrawsAreFixed(t *testing.T) {
	signs := []float64{1, 1, 1, 1, -1, 1, 1, 1, -1, 1, -1, 1, -1, -1, -1, -1}
	rows := []int{12, 0, 13, 6, 4}
	x := fijlNormals(len(signs), rand.New(rand.NewPCG(5, 6)))
	for _, kappa := range []float64{1, 1000} {
		a, err := NewFIJL(len(signs), len(rows), kappa, rand.New(rand.NewPCG(1, 2)))
		if err != nil {
			t.Fatal(err)
		}
		got := make([]float64, len(rows))
		a.Apply(got, x)
		var want mat.VecDense
		want.MulVec(fijlMatrix(signs, rows, kappa), mat.NewVecDense(len(x), x))
		if !floats.EqualApprox(got, want.RawVector().Data, 1e-13) {
			t.Errorf("κ = %g: Ax = %v, but the seed's signs and rows give %v", kappa, got, want.RawVector().Data)
		}
	}
}

func TestFIJLDrawsAreUniform(t *testing.T) {
	const n, m, trials = 128, 16, 400 // n takes more than one word of sign bits
	rng := rand.New(rand.NewPCG(3, 4))
	signSums, rowCounts := make([]float64, n), make([]float64, n)
	for range trials {
		signs, rows := RandomSigns(n, rng), drawRows(m, n, rng)
		floats.Add(signSums, signs)
		for _, row := range rows {
			rowCounts[row]++
		}
		if slices.Sort(rows); len(slices.Compact(rows)) != m {
			t.Fatal("a row was drawn twice")
		}
	}
	const p = float64(m) / n
	for i := range n {
		if math.Abs(signSums[i]) > 4*math.Sqrt(trials) {
			t.Errorf("sign %d sums to %v over %d draws", i, signSums[i], trials)
		}
		if math.Abs(rowCounts[i]-trials*p) > 4*math.Sqrt(trials*p*(1-p)) {
			t.Errorf("row %d was drawn %v times, want about %v", i, rowCounts[i], trials*p)
		}
	}
}

func TestFIJLRejectsBadArguments(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	message := func(a *FIJL, err error) string {
		if a != nil || err == nil {
			return "no error"
		}
		return err.Error()
	}
	signs := []float64{1, -1, 1}
	for _, c := range []struct{ got, want string }{
		{message(NewFIJL(0, 0, 1, rng)), "has 0 columns"},
		{message(NewFIJL(math.MaxInt, 1, 1, rng)), "N must be from 1 to"},
		{message(NewFIJL(4, 0, 1, rng)), "has 0 rows"},
		{message(NewFIJL(4, 5, 1, rng)), "from 1 to N = 4"},
		{message(NewFIJL(4, 2, 0.5, rng)), "kappa is 0.5"},
		{message(NewFIJL(4, 2, math.NaN(), rng)), "kappa is NaN"},
		{message(NewFIJL(4, 2, math.Inf(1), rng)), "kappa is +Inf"},
		{message(NewFIJL(4, 2, 1, nil)), "rand.New"},
		{message(NewFIJLFrom(nil, nil, 1)), "has 0 columns"},
		{message(NewFIJLFrom(signs, nil, 1)), "has 0 rows"},
		{message(NewFIJLFrom(signs, []int{0}, -1)), "kappa is -1"},
		{message(NewFIJLFrom([]float64{1, 0}, []int{0}, 1)), "signs[1] is 0"},
		{message(NewFIJLFrom([]float64{math.NaN()}, []int{0}, 1)), "signs[0] is NaN"},
		{message(NewFIJLFrom(signs, []int{0, 3}, 1)), "rows[1] is 3"},
		{message(NewFIJLFrom(signs, []int{-1}, 1)), "rows[0] is -1"},
		{message(NewFIJLFrom(signs, []int{2, 0, 2}, 1)), "rows[0] and rows[2] are both 2"},
	} {
		if !strings.Contains(c.got, c.want) {
			t.Errorf("got %q, want an error with %q", c.got, c.want)
		}
	}
}
