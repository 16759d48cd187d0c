package denoisers_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/internal/base/stream"
	"github.com/warmstart/warmstart/linop"
)

// vampError returns VAMP's NMSE in dB, at δ = 1/2 and an SNR of 30 dB, on a signal
// of which a share of the entries are drawn by slab.
func vampError(t *testing.T, d denoisers.Denoiser, sparsity float64, slab func(*rand.Rand) float64) float64 {
	t.Helper()
	const m, n, iterations = 4096, 8192, 30
	rng := stream.New(1, "recovery")
	a, err := linop.NewFIJL(n, m, 3, rng)
	if err != nil {
		t.Fatal(err)
	}
	x, y := make([]float64, n), make([]float64, m)
	for i := range x {
		if rng.Float64() < sparsity {
			x[i] = slab(rng) / math.Sqrt(sparsity)
		}
	}
	a.Apply(y, x)
	vw := floats.Dot(y, y) / m / 1000
	floats.AddScaled(y, math.Sqrt(vw), stream.Gaussian(make([]float64, m), rng))
	nmse := 0.0
	for step, err := range (algos.VAMP{Variance: algos.VarianceGuarded}).Iterate(t.Context(), algos.Problem{A: a, Y: y, NoiseVariance: vw}, d) {
		if err != nil {
			t.Fatal(err)
		}
		if nmse = 20 * math.Log10(floats.Distance(step.Estimate, x, 2)/floats.Norm(x, 2)); step.T == iterations {
			break
		}
	}
	return nmse
}

func TestMixtureRecoversWithoutBeingToldThePrior(t *testing.T) {
	told := vampError(t, denoisers.BernoulliGaussian{Sparsity: 0.1}, 0.1, (*rand.Rand).NormFloat64)
	if learned := vampError(t, &denoisers.Mixture{}, 0.1, (*rand.Rand).NormFloat64); told > -30 || learned > told+0.3 {
		t.Errorf("Bernoulli-Gaussian: %.2f dB, and %.2f dB with the true prior", learned, told)
	}
	if got := vampError(t, &denoisers.Mixture{}, 0.2, func(rng *rand.Rand) float64 { return float64(2*rng.IntN(2) - 1) }); got > -55 {
		t.Errorf("0 and ±1: %.2f dB, want -55 or less", got)
	}
}
