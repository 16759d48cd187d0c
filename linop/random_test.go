package linop

import (
	"errors"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/warmstart/warmstart/internal/base/stream"
)

func singularValues(t *testing.T, a *Dense) []float64 {
	t.Helper()
	var svd mat.SVD
	if !svd.Factorize(a.a, mat.SVDNone) {
		t.Fatal("the SVD failed")
	}
	return svd.Values(nil)
}

func TestHaarHasGeometricSingularValues(t *testing.T) {
	const kappa = 1000
	for _, r := range []RandomMatrix{{Rows: 7, Columns: 20}, {Rows: 33, Columns: 33}, {Rows: 20, Columns: 7}, {Rows: 9, Columns: 13, Complex: true, X: Complex}} {
		a, err := r.Haar(kappa, stream.New(1, "haar"))
		if err != nil {
			t.Fatal(err)
		}
		values := singularValues(t, a)
		for k, value := range values {
			want := values[0] * math.Pow(kappa, -float64(k/r.parts())/float64(min(r.Rows, r.Columns)-1))
			if math.Abs(value/want-1) > 1e-10 {
				t.Errorf("%+v: singular value %d is %v, want %v", r, k, value, want)
			}
		}
		if _, n := a.Dims(); math.Abs(floats.Dot(values, values)/float64(n)-1) > 1e-12 {
			t.Errorf("%+v is not normalized", r)
		}
	}
}

// A matrix that is invariant under rotations has entries of mean zero and equal variance.
func TestHaarFavoursNoEntry(t *testing.T) {
	const m, n, draws = 3, 4, 4000
	rng := stream.New(1, "haar")
	sum, squares := make([]float64, m*n), make([]float64, m*n)
	for range draws {
		a, err := RandomMatrix{Rows: m, Columns: n}.Haar(10, rng)
		if err != nil {
			t.Fatal(err)
		}
		for k, v := range a.a.RawMatrix().Data {
			sum[k], squares[k] = sum[k]+v/draws, squares[k]+v*v/draws
		}
	}
	for k := range sum {
		if math.Abs(sum[k]) > 0.04 || math.Abs(squares[k]*m-1) > 0.1 {
			t.Errorf("entry %d has the mean %.3f and the mean square %.3f; want 0 and 1/%d", k, sum[k], squares[k], m)
		}
	}
}

func TestGaussianMeanAndCorrelation(t *testing.T) {
	for _, r := range []RandomMatrix{{Rows: 20000, Columns: 4}, {Rows: 20000, Columns: 4, Complex: true}} {
		a, err := r.Gaussian(0.5, -0.8, stream.New(1, "gaussian"))
		if err != nil {
			t.Fatal(err)
		}
		realParts := func(j int) (column []float64) {
			for i := range r.Rows {
				column = append(column, a.a.At(i*r.parts(), j))
			}
			return column
		}
		for j := range r.Columns {
			mean, sd := stat.MeanStdDev(realParts(j), nil)
			mean /= sd * math.Sqrt(float64(r.parts()))
			correlation := stat.Correlation(realParts(0), realParts(j), nil)
			if math.Abs(mean-0.5) > 0.03 || math.Abs(correlation-math.Pow(-0.8, float64(j))) > 0.03 {
				t.Errorf("%+v: column %d has the mean %.3f and the correlation %.3f", r, j, mean, correlation)
			}
		}
	}
}

func TestRandomMatrixRefusals(t *testing.T) {
	r, rng := RandomMatrix{Rows: 2, Columns: 3}, stream.New(1, "refusals")
	for want, draw := range map[string]func() (*Dense, error){
		"correlation": func() (*Dense, error) { return r.Gaussian(0, 1, rng) },
		"mean":        func() (*Dense, error) { return r.Gaussian(math.NaN(), 0, rng) },
		"kappa":       func() (*Dense, error) { return r.Haar(0.5, rng) },
		"0 rows":      func() (*Dense, error) { return RandomMatrix{Columns: 3}.Haar(1, rng) },
		"set Complex": func() (*Dense, error) { return RandomMatrix{Rows: 2, Columns: 3, X: Complex}.Haar(1, rng) },
	} {
		if _, err := draw(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want a refusal about %q", err, want)
		}
	}
}

func TestLimitingSpectraDescribeLargeDraws(t *testing.T) {
	const n = 200
	for _, delta := range []float64{0.4, 1, 1.5} {
		r, rng := RandomMatrix{Rows: int(delta * n), Columns: n}, stream.New(1, "limit")
		gaussian, err1 := r.Gaussian(0, 0, rng)
		haar, err2 := r.Haar(30, rng)
		pastur, err3 := MarchenkoPastur(delta)
		geometric, err4 := GeometricSpectrum(delta, 30)
		if err := errors.Join(err1, err2, err3, err4); err != nil {
			t.Fatal(err)
		}
		for a, limit := range map[*Dense]Spectrum{gaussian: pastur, haar: geometric} {
			eigenvalues := make([]float64, r.Rows)
			for k, sigma := range singularValues(t, a) {
				eigenvalues[k] = sigma * sigma
			}
			for _, rho := range []float64{0.1, 1, 10} {
				f := func(lambda float64) float64 { return 1 / (rho + lambda) }
				if got, want := limit.Trace(f), NewSpectrum(eigenvalues, n).Trace(f); math.Abs(got/want-1) > 0.04 { // a draw is off by a few times 1/M
					t.Errorf("δ = %v, ρ = %v: the limit gives tr(W⁻¹)/N = %v, and a draw %v", delta, rho, got, want)
				}
			}
		}
	}
}
