package denoisers_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/internal/base/stream"
)

// scalar returns a denoiser's output and divergence for a single value.
func scalar(t *testing.T, d denoisers.Differentiable, r, variance float64) (g, slope float64) {
	t.Helper()
	dst := make([]float64, 1)
	slope, err := d.DenoiseDivergence(t.Context(), dst, []float64{r}, variance)
	if err != nil {
		t.Fatal(err)
	}
	return dst[0], slope
}

func TestBernoulliGaussianIsThePosteriorMean(t *testing.T) {
	const sparsity, v = 0.2, 0.3
	slab, noise := distuv.Normal{Sigma: 2}, distuv.Normal{Sigma: math.Sqrt(v)}
	for _, r := range []float64{-4, -0.5, 0, 1, 2.5} {
		moment := func(power float64) float64 {
			return sparsity * quad.Fixed(func(x float64) float64 { return math.Pow(x, power) * slab.Prob(x) * noise.Prob(r-x) }, -12, 12, 400, nil, 0)
		}
		want := moment(1) / (moment(0) + (1-sparsity)*noise.Prob(r))
		if got, _ := scalar(t, denoisers.BernoulliGaussian{Sparsity: sparsity, Variance: 4}, r, v); math.Abs(got-want) > 1e-9 {
			t.Errorf("g(%v) = %v, want %v", r, got, want)
		}
	}
}

func TestSoftThreshold(t *testing.T) {
	for r, want := range map[float64]float64{-5: -2, -3: 0, 1: 0, 3.5: 0.5} {
		if got, _ := scalar(t, denoisers.SoftThreshold{Threshold: 1.5}, r, 4); got != want {
			t.Errorf("g(%v) = %v, want %v", r, got, want)
		}
	}
}

func TestDivergenceIsTheSlope(t *testing.T) {
	for _, d := range []denoisers.Differentiable{denoisers.BernoulliGaussian{Sparsity: 0.1}, denoisers.BernoulliGaussian{Sparsity: 1}, denoisers.SoftThreshold{}} {
		for _, r := range []float64{-300, -2, -0.1, 0.5, 1.7} {
			const h = 1e-6
			above, _ := scalar(t, d, r+h, 0.3)
			below, _ := scalar(t, d, r-h, 0.3)
			if _, got := scalar(t, d, r, 0.3); !(math.Abs(got-(above-below)/(2*h)) < 1e-6) {
				t.Errorf("%#v at %v: the divergence is %v, the slope %v", d, r, got, (above-below)/(2*h))
			}
		}
	}
}

func TestLearnedSparseFindsThePrior(t *testing.T) {
	rng := stream.New(1, "signal")
	r := stream.Gaussian(make([]float64, 50000), rng)
	for i := range r {
		if rng.Float64() < 0.03 {
			r[i] += 20 * rng.NormFloat64()
		}
	}
	for _, known := range []float64{0, 0.03} {
		d := denoisers.LearnedSparse{Sparsity: known}
		if err := d.Denoise(t.Context(), make([]float64, len(r)), r, 1); err != nil {
			t.Fatal(err)
		}
		if p := d.Prior(); math.Abs(p.Sparsity/0.03-1) > 0.1 || math.Abs(p.Variance/400-1) > 0.15 || known != 0 && p.Sparsity != known {
			t.Errorf("given sparsity %v, learned %+v; want 0.03 and 400", known, p)
		}
	}
	if g, slope := scalar(t, &denoisers.LearnedSparse{}, 0, 1); g != 0 || math.IsNaN(slope) {
		t.Errorf("a zero input gives %v with divergence %v", g, slope)
	}
}

func TestSparseDenoisersRefuseBadSettings(t *testing.T) {
	for _, d := range []denoisers.Denoiser{
		denoisers.BernoulliGaussian{}, denoisers.BernoulliGaussian{Sparsity: 2}, denoisers.BernoulliGaussian{Sparsity: 0.1, Variance: -1},
		denoisers.SoftThreshold{Threshold: -1}, &denoisers.LearnedSparse{Sparsity: -1},
	} {
		if d.Denoise(t.Context(), make([]float64, 2), []float64{1, 2}, 1) == nil {
			t.Errorf("%#v was accepted", d)
		}
	}
}
