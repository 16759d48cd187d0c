package algos

import (
	"encoding/json"
	"errors"
	"math"
	"math/cmplx"
	"os"
	"strings"
	"testing"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/warmstart/warmstart/internal/base/stream"
	"github.com/warmstart/warmstart/linop"
)

func TestFISTAIsScikitLearnsLasso(t *testing.T) {
	data, err := os.ReadFile("testdata/lasso.json")
	must(t, err)
	var file struct {
		A, Y      []float64
		Solutions []struct {
			Lambda float64
			X      []float64
		}
	}
	must(t, json.Unmarshal(data, &file))
	near(t, "the number of solutions", float64(len(file.Solutions)), 3, 0)
	a := linop.NewDense(mat.NewDense(len(file.Y), len(file.A)/len(file.Y), file.A))
	var start []float64 // each solution starts the next, as along a path
	for _, want := range file.Solutions {
		c := testCase{Problem: Problem{A: a, Y: file.Y}, x: want.X}
		near(t, "the relative distance from Lasso", math.Sqrt(c.complete(t, FISTA{Lambda: want.Lambda, Start: start}, 1500)[1499].nmse), 0, 1e-8)
		start = want.X
		near(t, "the same after one step from it", math.Sqrt(c.complete(t, FISTA{Lambda: want.Lambda, Start: start}, 1)[0].nmse), 0, 1e-10)
	}
}

func TestOracleIsLMMSEOnTheSupport(t *testing.T) {
	a, _ := smallMatrix(4)
	m, n := a.Dims()
	const vw = 0.01
	y := residuals(m, 1)[0]
	for _, support := range [][]int{{7, 2, 20}, {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15}} {
		columns := mat.NewDense(m, len(support), nil)
		for j, i := range support {
			unit, column := make([]float64, n), make([]float64, m)
			unit[i] = 1
			a.Apply(column, unit)
			columns.SetCol(j, column)
		}
		var covariance mat.Dense // of y, over an entry's power
		covariance.Mul(columns, columns.T())
		for i := range m {
			covariance.Set(i, i, covariance.At(i, i)+vw*float64(len(support))/(floats.Dot(y, y)-vw*float64(m)))
		}
		var mu, values mat.VecDense
		must(t, mu.SolveVec(&covariance, mat.NewVecDense(m, y)))
		values.MulVec(columns.T(), &mu)
		oracle := Oracle{Support: support}
		c := testCase{Problem: Problem{A: a, Y: y, NoiseVariance: vw}, x: make([]float64, n)}
		for j, i := range support {
			c.x[i] = values.AtVec(j)
		}
		near(t, "the squared distance from LMMSE", c.complete(t, oracle, 2)[1].nmse, 0, 1e-20)
	}
	for _, support := range [][]int{{-1}, {n}, {3, 3}} {
		c := testCase{Problem: Problem{A: a, Y: y, NoiseVariance: vw}}
		if _, err := c.run(t, Oracle{Support: support}, 1); err == nil || !strings.Contains(err.Error(), "support lists") {
			t.Errorf("the support %v: %v, want a refusal", support, err)
		}
	}
}

// The moments of G for an i.i.d. matrix at δ = 0.5 are those of a semicircle
// weighted by 1/λ, which a Gauss–Chebyshev rule gives to rounding.
func TestCAMPIsAMPOnAGaussianSpectrum(t *testing.T) {
	const delta, nodes = 0.5, 60
	var rule linop.Spectrum
	for k := 1.0; k <= nodes; k++ {
		sin, cos := math.Sincos(k * math.Pi / (nodes + 1))
		lambda := (1 + delta + 2*math.Sqrt(delta)*cos) / delta
		rule.Nodes, rule.Weights = append(rule.Nodes, lambda), append(rule.Weights, 2*sin*sin/(nodes+1)/lambda)
	}
	taps := newCAMPTaps(rule, nil)
	for i, want := range []float64{1, -1 / delta, 0, 0, 0, 0} {
		near(t, "κ", taps.kappa(i), want, 1e-9)
	}
}

func TestCAMPOverTheConditionNumber(t *testing.T) {
	at := func(kappa float64) testCase {
		c := fijlCase(t, 4096, kappa, 1)
		c.addNoise(33)
		return c
	}
	c := at(5)
	near(t, "the final dB of a long run at κ = 5", c.final(t, CAMP{Spectrum: SpectrumExact}, 1000), c.final(t, VAMP{}, 30), 0.3)
	c = at(40)
	var breakdown *Breakdown
	if steps, err := c.run(t, CAMP{Spectrum: SpectrumExact}, 80); !errors.As(err, &breakdown) && steps[79].db() < c.final(t, VAMP{}, 30)+3 {
		t.Errorf("at κ = 40 CAMP ends at %.1f dB; it should have failed", steps[79].db())
	}
}

func TestBaselinesHaveNoDiagnostics(t *testing.T) {
	c := fijlCase(t, 256, 10, 1)
	for _, a := range []Algorithm{PnPADMM{}, FISTA{}, Oracle{}} {
		s := c.complete(t, a, 2)[1]
		if s.T != 1 || s.Noisy != nil || !math.IsNaN(s.VQ) || !math.IsNaN(s.VH) || !math.IsNaN(s.Alpha) || !math.IsNaN(s.GammaSum) {
			t.Errorf("%#v reports %+v", a, s.Step)
		}
	}
}

// At the complex lasso's solution, Aᵀ(y − Ax) is λ times the phase of each entry
// that is not zero, and has a modulus of at most λ elsewhere.
func TestComplexFISTAMeetsTheConditionsOfOptimality(t *testing.T) {
	const m, n, share = 30, 60, 0.05
	a, err := linop.NewComplexGaussian(m, n, linop.Complex, stream.New(1, "operator"))
	must(t, err)
	c := sparseCase(a, 1)
	correlations := func(x []float64) []complex128 {
		z, back, out := make([]float64, 2*m), make([]float64, 2*n), make([]complex128, n)
		a.Apply(z, x)
		a.Adjoint(back, floats.SubTo(z, c.Y, z))
		for i := range out {
			out[i] = complex(back[2*i], back[2*i+1])
		}
		return out
	}
	lambda := share * cmplx.Abs(cmplxs.MaxAbs(correlations(make([]float64, 2*n))))
	x := c.complete(t, FISTA{Lambda: share, Complex: true}, 1000)[999].Estimate
	for i, correlation := range correlations(x) {
		if entry := complex(x[2*i], x[2*i+1]); entry != 0 {
			near(t, "the distance from λ times the phase", cmplx.Abs(correlation-cmplx.Rect(lambda, cmplx.Phase(entry))), 0, 1e-8)
		} else if cmplx.Abs(correlation) > lambda {
			t.Errorf("entry %d is zero, but its correlation %v exceeds λ = %v", i, correlation, lambda)
		}
	}
}
