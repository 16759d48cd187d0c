package algos

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"
)

func TestPredictionFollowsTheRuns(t *testing.T) {
	const iterations, realizations = 8, 3
	for _, a := range []Predictor{VAMP{}, WSCG{Inner: 3}, WSCG{Inner: 1, Damping: 2}, WSGD{Inner: 2}, WSGD{Inner: 1, Damping: 3}, WSChebyshev{Inner: 3}, CGVAMP{Inner: 3}, MAMP{}} {
		var measured, predicted [iterations]float64
		for seed := range uint64(realizations) {
			c := fijlCase(t, 1<<15, 10, seed)
			steps, err := c.score(a.Predict(t.Context(), c.model(t), c.denoiser), iterations)
			must(t, err)
			for i, s := range c.complete(t, a, iterations) {
				measured[i] += s.nmse
				predicted[i] += steps[i].nmse
			}
		}
		for i := range measured {
			if gap := 10 * math.Log10(measured[i]/predicted[i]); !(math.Abs(gap) < 0.75) {
				t.Errorf("%#v: at t = %d the runs are %.2f dB from the prediction", a, i, gap)
			}
		}
	}
}

// VAMP's state evolution is a scalar recursion, computed here by integration.
func TestVAMPPredictionIsTheScalarRecursion(t *testing.T) {
	c := fijlCase(t, 1<<18, 10, 1)
	model := c.model(t)
	steps, err := c.score(VAMP{}.Predict(t.Context(), model, c.denoiser), 12)
	must(t, err)
	mmse := func(v float64) float64 {
		spike, slab := distuv.Normal{Sigma: math.Sqrt(v)}, distuv.Normal{Sigma: math.Sqrt(10 + v)}
		k := 10 / (10 + v)
		// The posterior variance is k·v where active, plus the doubt about being so.
		doubt := func(r float64) float64 {
			on, off := 0.1*slab.Prob(r), 0.9*spike.Prob(r)
			return on * off / (on + off) * k * k * r * r
		}
		return 0.1*k*v + 2*quad.Fixed(doubt, 0, 12*math.Sqrt(v), 200, nil, 0)
	}
	vq, mse := 1.0, 0.0
	for range steps {
		rho := c.NoiseVariance / vq
		vh := vq * (1/model.Spectrum.Trace(func(lambda float64) float64 { return lambda / (rho + lambda) }) - 1)
		mse = mmse(vh)
		vq = 1 / (1/mse - 1/vh)
	}
	near(t, "the fixed point in dB", steps[11].db(), 10*math.Log10(mse), 0.2)
}

func TestPredictionRefusals(t *testing.T) {
	c := fijlCase(t, 256, 10, 1)
	for a, want := range map[Predictor]string{WSGD{Inner: 3}: "add damping", MAMP{Damping: 1}: "add damping", MAMP{Spectrum: SpectrumMoments}: "rounding"} {
		if _, err := c.score(a.Predict(t.Context(), c.model(t), c.denoiser), 1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%#v: %v, want a refusal about %q", a, err, want)
		}
	}
	if _, err := c.score(VAMP{}.Predict(t.Context(), Model{}, c.denoiser), 1); err == nil {
		t.Error("an empty model was accepted")
	}
}
