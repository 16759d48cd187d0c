package spec

import (
	"context"
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/experiments/internal/catalog"
)

func TestTheNoiseHasTheGivenVariance(t *testing.T) {
	for _, c := range []struct {
		set  []string
		want float64 // of each real value
	}{
		{[]string{"noise_variance=0.04"}, 0.04},
		{[]string{"noise_variance=0.04", "operator.kind=fourier"}, 0.02},
		{[]string{"snr_db=inf"}, 0},
		{[]string{"noise_variance=0"}, 0},
	} {
		p := sparse(t, oneCurve, append(c.set, "signal.n=16384")...).Cases[0].Problem
		err := p.WithDraw(t.Context(), catalog.Host{Workers: 1}, 0, func(_ context.Context, d Draw) error {
			clean := make([]float64, len(d.Y))
			d.A.Apply(clean, d.X)
			got := math.Pow(floats.Distance(d.Y, clean, 2), 2) / float64(len(clean))
			if math.Abs(got-c.want) > 0.05*c.want || math.Abs(d.NoiseVariance-c.want) > 1e-15 || d.NoiseVariance <= 0 {
				t.Errorf("%s: the noise has variance %g, and methods are told %g; want %g", c.set, got, d.NoiseVariance, c.want)
			}
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
	}
}

func TestOneKeyForTheNoiseReplacesTheOther(t *testing.T) {
	const defaults = "[defaults]\nsnr_db = 30"
	for _, c := range []struct{ own, set, want string }{
		{"noise_variance = 0.1", "seed=1", "[noise variance 0.1]"},
		{"noise_variance = 0.1", "snr_db=0", "[SNR 0 dB]"},
		{"noise_variance = 0.1", "snr_db=[0, inf]", "[SNR 0 dB no noise]"},
		{"sweep.noise_variance = [0.1, 0.2]", "seed=1", "[noise variance 0.1 noise variance 0.2]"},
		{"sweep.noise_variance = [0.1, 0.2]", "snr_db=inf", "[no noise]"},
		{"sweep.snr_db = [1, 2]", "sweep.noise_variance=[3]", "[noise variance 3]"},
		{"noise_variance = 0.1\nsnr_db = 3", "seed=1", "e.noise_variance: snr_db gives the noise too"},
		{"sweep = { noise_variance = [0.1], snr_db = [3] }", "seed=1", "snr_db gives the noise too"},
		{"sweep.noise_variance = [0, 1]", "seed=1", "[no noise noise variance 1]"},
		{"snr_db = -inf", "seed=1", "outside the allowed range"},
	} {
		e, err := resolve(".", strings.Replace(sparseDefaults, "[defaults]", defaults, 1)+c.own+oneCurve, Overrides{}, c.set)
		got := fmt.Sprint(err)
		if err == nil {
			var all []string
			for _, one := range e.Cases {
				all = append(all, one.Noise())
			}
			got = fmt.Sprint(all)
			checkEncoding(t, e)
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("%q with --set %s gives %s, want %s", c.own, c.set, got, c.want)
		}
	}
}
