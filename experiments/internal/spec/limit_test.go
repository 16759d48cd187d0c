package spec

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/experiments/internal/catalog"
)

const limitCurve = "\ncurve = [{ algorithm = 'vamp', predict = 'limit' }]\n"

func TestALimitIsComputedOnce(t *testing.T) {
	const curves = "curve = [{ algorithm = 'vamp', predict = 'limit' }, { algorithm = 'cg-vamp', predict = true }, { algorithm = 'bayes' }]"
	e := mustResolve(t, ".", "version = 2"+sparseDefaults+curves, Overrides{}, "realizations=5")
	if got := len(keySet(e)); got != 3*5+2 || len(e.Runs()) != got {
		t.Errorf("there are %d runs with %d keys, want 17", len(e.Runs()), got)
	}
	checkEncoding(t, e)
	alone := mustResolve(t, ".", "version = 2"+sparseDefaults+limitCurve, Overrides{}, "realizations=0")
	if runs := alone.Runs(); len(runs) != 1 || !keySet(e)[runs[0].Key] {
		t.Errorf("theory alone has the runs %v, want the same limit", runs)
	}
	if remarks := alone.Curves[0].Remarks; remarks != nil || e.Curves[0].Remarks == nil {
		t.Errorf("want a remark on the guard with runs, and none without, but found %q and %q", e.Curves[0].Remarks, remarks)
	}
	checkEncoding(t, alone)
}

func TestALimitIsRefusedWithItsReason(t *testing.T) {
	for keys, want := range map[string]string{
		"signal = { kind = 'image', name = 'bee', size = 16 }" + limitCurve:                         "drawn from a known prior",
		"signal = { kind = 'image', name = 'bee', size = 16 }\ncurve.algorithm = 'bayes'":           "drawn from a known prior",
		"denoiser.basis = 'dct'" + limitCurve:                                                       "own entries alone",
		"denoiser.kind = 'tv'" + limitCurve:                                                         "own entries alone",
		"metric = 'ser'\nsignal = { kind = 'alphabet', symbols = 'bpsk' }" + limitCurve:             "ser does not follow",
		"curve = { algorithm = 'amp', predict = 'limit' }":                                          "only for a gaussian operator",
		"curve = { algorithm = 'fista', predict = 'limit' }":                                        "state evolution",
		"curve = { algorithm = 'command', run = 'x', predict = 'limit' }":                           "predict",
		"curve = { algorithm = 'bayes', predict = true }":                                           "a prediction already",
		"curve = { algorithm = 'vamp', predict = 'large' }":                                         `the choices here are true, false, limit`,
		"channel.kind = 'sign'\ncurve = { algorithm = 'bayes' }":                                    "no formula here for a channel",
		"channel.kind = 'sign'\ncurve = { algorithm = 'vamp', predict = true }":                     `use predict = "limit"`,
		"channel.kind = 'sign'\ncurve = { algorithm = 'vamp', predict = 'limit', as_noise = true }": "taken as noise",
		"realizations = 0" + oneCurve:                                                               "e.realizations: 0 is outside",
	} {
		if _, err := resolve(".", sparseDefaults+keys, Overrides{}); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s\ngives %v, want %q", keys, err, want)
		}
	}
}

func TestALimitHasTheNoiseAndTheRatioOfADraw(t *testing.T) {
	for _, keys := range []string{
		"signal = { kind = 'alphabet', points = [-3, 3] }",
		"signal = { kind = 'alphabet', symbols = 'qpsk' }\noperator = { kind = 'gaussian', delta = 1.5 }",
		"signal = { kind = 'alphabet', symbols = 'bpsk' }\noperator.kind = 'fourier'",
		"noise_variance = 0.1\noperator = { kind = 'gaussian', complex = true }",
	} {
		p, host := sparse(t, keys+limitCurve).Cases[0].Problem, catalog.Host{Workers: 1}
		err := p.WithDraw(t.Context(), host, 1, func(ctx context.Context, d Draw) error {
			l, err := p.Limit(ctx, host, new(algos.Shared))
			delta := floats.Sum(l.Spectrum.Weights)
			if math.Abs(l.NoiseVariance/d.NoiseVariance-1) > 1e-9 || math.Abs(delta-float64(len(d.Y))/float64(len(d.X))) > 1e-9 {
				t.Errorf("%s\nhas v_w = %g and δ = %g in the limit, and v_w = %g in a draw", keys, l.NoiseVariance, delta, d.NoiseVariance)
			}
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	}
}

func TestAPredictionOutsideTheTheoryIsRemarkedOn(t *testing.T) {
	for keys, want := range map[string]bool{
		"operator.kind = 'gaussian'" + limitCurve:                               false,
		"operator = { kind = 'gaussian', correlation = 0.9 }" + limitCurve:      true,
		"operator = { kind = 'gaussian', correlation = 0.9 }" + oneCurve:        false,
		"operator = { kind = 'gaussian', mean = 1 }\ncurve.algorithm = 'bayes'": true,
		"operator = { kind = 'hadamard', signs = false }" + limitCurve:          true,
	} {
		if remarks := sparse(t, keys).Curves[0].Remarks; slices.Contains(remarks, "predicted as if A had random singular vectors") != want {
			t.Errorf("%s\nhas the remarks %q", keys, remarks)
		}
	}
}

func TestTheOracleSaysWhereItIsNoBound(t *testing.T) {
	for keys, want := range map[string]bool{
		"":                      false,
		"channel.kind = 'sign'": true,
		"signal = { kind = 'alphabet', symbols = 'bpsk' }": true,
		"signal.kind = 'non-negative'":                     true,
	} {
		e := sparse(t, "operator.mix = true\ncurve.algorithm = 'oracle'\n"+keys)
		if said := fmt.Sprint(e.Notes, e.Curves[0].Remarks); (strings.Contains(said, "no bound") || strings.Contains(said, "can beat it")) != want {
			t.Errorf("with %q it says %s", keys, said)
		}
	}
}
