package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"testing"
)

// theory runs an experiment of VAMP's limit and the Bayes-optimal error, and returns the columns of NAME.wide.csv.
func theory(t *testing.T, keys string) map[string][]string {
	t.Helper()
	dir := t.TempDir()
	check(t, os.WriteFile(filepath.Join(dir, "e.toml"), []byte(`version = 2
		[experiment.e]
		realizations = 0
		denoiser = { kind = "bernoulli-gaussian" }
		curve = [{ algorithm = "vamp", predict = "limit" }, { algorithm = "bayes" }]
		signal.kind = "bernoulli-gaussian"
		`+keys), 0o644))
	execute(t, "e", "--spec", filepath.Join(dir, "e.toml"), "--out", dir)
	return columns(t, filepath.Join(dir, "e.wide.csv"))
}

// The values come from an independent model in NumPy.
func TestASpecDrawsTheoryAlone(t *testing.T) {
	for _, c := range []struct {
		sparsity, delta, kappa, snr float64
		vamp                        map[int]float64
		bayes                       float64
	}{
		{0.1, 0.5, 1000, 40, map[int]float64{0: -5.60, 2: -13.11, 5: -22.97, 99: -38.31}, -38.31},
		{0.2, 0.3, 1, 60, map[int]float64{0: -2.39, 2: -3.38, 5: -3.70, 99: -3.77}, -57.69},
	} {
		got := theory(t, fmt.Sprintf("signal.n = 1e9\nsignal.sparsity = %g\noperator = { kind = 'fijl', delta = %g, kappa = %g }\nsnr_db = %g\niterations = 100", c.sparsity, c.delta, c.kappa, c.snr))
		for iteration, vamp := range c.vamp {
			for curve, want := range map[string]float64{"vamp": vamp, "bayes": c.bayes} {
				if db, _ := strconv.ParseFloat(got[curve][iteration], 64); math.Abs(db-want) > 0.02 {
					t.Errorf("κ = %g: %s is at %.2f dB at t = %d, want %.2f", c.kappa, curve, db, iteration, want)
				}
			}
		}
	}
}

// The same model puts the thresholds at δ = 0.242 and 0.356.
func TestASpecDrawsTheThresholds(t *testing.T) {
	got := theory(t, `signal.n = 100
		signal.sparsity = 0.2
		operator.kind = "gaussian"
		snr_db = 100
		metric = "success"
		success_db = -60
		iterations = 200
		sweep.delta = [0.239, 0.245, 0.353, 0.359]`)
	if successes := fmt.Sprint(got["bayes"], got["vamp"]); successes != "[0 1 1 1] [0 0 0 1]" {
		t.Errorf("bayes and vamp succeed at %s", successes)
	}
}
