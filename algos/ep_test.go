package algos_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/internal/base/stream"
	"github.com/warmstart/warmstart/linop"
	"github.com/warmstart/warmstart/stats"
)

func epEstimate(t *testing.T, p algos.Problem, d denoisers.Denoiser) []float64 {
	t.Helper()
	for step, err := range (algos.EP{}).Iterate(t.Context(), p, d) {
		if err != nil {
			t.Fatal(err)
		}
		if step.T == 60 {
			return step.Estimate
		}
	}
	return nil
}

// Under a Gaussian prior the posterior mean is that of ridge regression.
func TestEPIsExactForAGaussianPrior(t *testing.T) {
	const noise = 0.3
	for _, size := range [][2]int{{12, 20}, {20, 12}} {
		m, n := size[0], size[1]
		rng := stream.New(1, "problem")
		a, y := mat.NewDense(m, n, stream.Gaussian(make([]float64, m*n), rng)), stream.Gaussian(make([]float64, m), rng)
		var normal mat.Dense
		var back, want mat.VecDense
		normal.Mul(a.T(), a)
		for i := range n {
			normal.Set(i, i, normal.At(i, i)+noise)
		}
		back.MulVec(a.T(), mat.NewVecDense(m, y))
		if err := want.SolveVec(&normal, &back); err != nil {
			t.Fatal(err)
		}
		got := epEstimate(t, algos.Problem{A: linop.NewDense(a), Y: y, NoiseVariance: noise}, denoisers.BernoulliGaussian{Sparsity: 1})
		if !floats.EqualApprox(got, want.RawVector().Data, 1e-8) {
			t.Errorf("%d×%d: got %v, want %v", m, n, got, want.RawVector().Data)
		}
	}
}

func TestEPNeedsNoRandomMatrix(t *testing.T) {
	const m, n, noise, seeds = 50, 100, 1e-4, 10
	good := 0
	for seed := range uint64(seeds) {
		rng, a, x, y := stream.New(seed, "problem"), mat.NewDense(m, n, nil), make([]float64, n), make([]float64, m)
		a.Apply(func(int, int, float64) float64 { return float64(rng.IntN(2)) }, a)
		for _, j := range rng.Perm(n)[:n/10] {
			x[j] = rng.NormFloat64()
		}
		linop.NewDense(a).Apply(y, x)
		floats.AddScaled(y, math.Sqrt(noise), stream.Gaussian(make([]float64, m), rng))
		got := epEstimate(t, algos.Problem{A: linop.NewDense(a), Y: y, NoiseVariance: noise}, denoisers.BernoulliGaussian{Sparsity: 0.1, Variance: 1})
		if stats.NMSE(got, x) < 1e-4 {
			good++
		}
	}
	if good < seeds-1 {
		t.Errorf("%d of %d problems under a matrix of zeros and ones reach -40 dB", good, seeds)
	}
}
