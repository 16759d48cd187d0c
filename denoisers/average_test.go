package denoisers

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/internal/base/stream"
)

func average(t *testing.T, prior Prior, d Denoiser, o Observation) Averages {
	t.Helper()
	x, err := prior.Distribution()
	if err != nil {
		t.Fatal(err)
	}
	a, err := x.Average(t.Context(), d, o)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func TestAveragesAgreeWithASample(t *testing.T) {
	psk, _ := Constellation("8psk")
	sparse, pairs := BernoulliGaussian{Sparsity: 0.3, Variance: 2}, BernoulliGaussian{Sparsity: 0.3, Complex: true}
	o := Observation{Variance: 0.1, Gain: 1.2, Stated: 0.2}
	for _, c := range []struct {
		prior    Prior
		denoiser Separable
	}{
		{sparse, SoftThreshold{}}, {sparse, Alphabet{Points: []float64{-1, 0, 2}}}, {NonNegative{Sparsity: 0.3}, sparse},
		{pairs, SoftThreshold{Complex: true}}, {pairs, sparse}, {psk, psk},
	} {
		distribution, _ := c.prior.Distribution()
		rng := stream.New(1, "sample")
		x := distribution.Sample(200_000, rng)
		n, h, e := float64(len(x)), stream.Gaussian(make([]float64, len(x)), rng), make([]float64, len(x))
		floats.Scale(math.Sqrt(o.Variance), h)
		r := floats.AddTo(make([]float64, len(x)), x, h)
		floats.Scale(o.Gain, r)
		divergence, _ := c.denoiser.DenoiseDivergence(t.Context(), e, r, o.Stated)
		floats.Sub(e, x)
		mse, withH := floats.Dot(e, e)/n, floats.Dot(e, h)/n
		want := []float64{floats.Dot(x, x) / n, mse, divergence, floats.Dot(e, x) / n, mse - withH*withH/o.Variance}
		a := average(t, c.prior, c.denoiser, o)
		for k, got := range []float64{distribution.Power(), a.MSE, a.Divergence, a.Bias, a.Uncorrelated} {
			if math.Abs(got-want[k]) > 0.001+0.03*math.Abs(want[k]) {
				t.Errorf("%+v: figure %d is %.4f, and the sample's is %.4f", c, k, got, want[k])
			}
		}
	}
}

// The divergence of a posterior mean is its error over the noise's variance.
func TestAveragesOfPosteriorMeans(t *testing.T) {
	for _, prior := range []Prior{BernoulliGaussian{Sparsity: 0.01}, BernoulliGaussian{Sparsity: 0.2, Complex: true}, NonNegative{Sparsity: 0.1}} {
		for _, v := range []float64{1e-16, 1e-8, 1e-2, 1, 100} {
			if a := average(t, prior, prior, Observation{Variance: v}); !(math.Abs(a.Divergence*v/a.MSE-1) < 1e-5) {
				t.Errorf("%+v at the variance %g: %+v", prior, v, a)
			}
		}
	}
}

// QPSK is BPSK in each part, so this compares the complex rule with the real one.
func TestComplexAveragesMatchRealOnes(t *testing.T) {
	qpsk, _ := Constellation("qpsk")
	bpsk := Alphabet{Points: []float64{-math.Sqrt2 / 2, math.Sqrt2 / 2}}
	for _, v := range []float64{0.03, 0.1, 1} {
		o := Observation{Variance: v}
		if got, want := average(t, qpsk, qpsk, o).MSE, average(t, bpsk, bpsk, o).MSE; math.Abs(got/want-1) > 0.005 {
			t.Errorf("at the variance %g, QPSK's error is %g and BPSK's %g", v, got, want)
		}
	}
}

func TestLearnersReachTheTruePriorsError(t *testing.T) {
	sparse, positive, o := BernoulliGaussian{Sparsity: 0.2, Variance: 3}, NonNegative{Sparsity: 0.2}, Observation{Variance: 0.02}
	for d, prior := range map[Denoiser]Prior{new(LearnedSparse): sparse, new(Mixture): sparse, new(LearnedNonNegative): positive} {
		if got, want := average(t, prior, d, o).MSE, average(t, prior, prior, o).MSE; got < want*(1-1e-9) || got > want*1.01 {
			t.Errorf("%T has the error %g, and the true prior %g", d, got, want)
		}
	}
}
