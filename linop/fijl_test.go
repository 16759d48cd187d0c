package linop

import (
	"fmt"
	"math"
	"math/rand/v2"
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
