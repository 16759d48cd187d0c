package ep

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/warmstart/warmstart/linop"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

type referenceRow struct {
	Noise             float64 `json:"noise_variance"`
	Total             float64 `json:"total_variance"`
	Step, Gap, G0, X0 float64
	Evidence          float64
}

// The reference comes from an independent model in NumPy.
func TestReference(t *testing.T) {
	var ref struct {
		A              [][]float64
		Y              []float64
		Gaussian       referenceRow
		Scales, Levels []referenceRow
		Result         struct{ X, Variance, Positive, Negative []float64 }
	}
	data, err := os.ReadFile("testdata/reference.json")
	must(t, err)
	must(t, json.Unmarshal(data, &ref))
	a, err := NewMatrix(t.Context(), linop.NewDense(mat.NewDense(len(ref.A), len(ref.A[0]), slices.Concat(ref.A...))), linop.Real)
	must(t, err)
	same := func(what string, got, want []float64) {
		t.Helper()
		for i := range want {
			if !(math.Abs(got[i]-want[i]) <= 1e-6*math.Abs(want[i])+1e-15) {
				t.Fatalf("%s: value %d is %v, want %v", what, i, got[i], want[i])
			}
		}
	}

	g, err := a.gaussian(t.Context(), ref.Y, Options{})
	must(t, err)
	same("the Gaussian prior", []float64{g.NoiseVariance, g.Evidence, g.Mean[0], floats.Sum(g.Variance)},
		[]float64{ref.Gaussian.Noise, ref.Gaussian.Evidence, ref.Gaussian.X0, ref.Gaussian.Total})

	x := shape{power: a.power(ref.Y), entries: len(ref.A[0])}
	run := a.NewRun(ref.Y, 0, x.scales(), 1)
	for k, rows := range [][]referenceRow{ref.Scales, ref.Levels} {
		var it *Iteration
		for i, want := range rows {
			it, err = run.Next(t.Context())
			must(t, err)
			same(fmt.Sprintf("run %d, t = %d", k, i), []float64{it.NoiseVariance, it.Step, it.Gap, it.Evidence, it.Mean[0], floats.Sum(it.Variance)},
				[]float64{want.Noise, want.Step, want.Gap, want.Evidence, want.G0, want.Total})
			if it.Settled != (i == len(rows)-1) {
				t.Fatalf("run %d has %d iterations, but at t = %d Settled is %t", k, len(rows), i, it.Settled)
			}
		}
		run = run.under(x.levels(it.Mean), 1e-4)
	}

	p, err := a.Fit(t.Context(), ref.Y, Options{})
	must(t, err)
	same("the mean", p.Mean, ref.Result.X)
	same("the variance", p.Variance, ref.Result.Variance)
	same("positive", p.Positive, ref.Result.Positive)
	same("negative", p.Negative, ref.Result.Negative)
}
