package output

import (
	"math/cmplx"
	"path/filepath"
	"strings"
	"testing"

	"github.com/warmstart/warmstart/experiments/internal/arrayio"
	"github.com/warmstart/warmstart/experiments/internal/spec"
	"github.com/warmstart/warmstart/internal/base/stream"
)

// The exported arrays must give y, with no help from the operators.
func TestExportedDrawsAreConsistent(t *testing.T) {
	dir := t.TempDir()
	values := stream.Gaussian(make([]float64, 2*6*16), stream.New(1, "matrix"))
	check(t, arrayio.Write(filepath.Join(dir, "A.npy"), &arrayio.Array{Rows: 6, Cols: 16, Complex: true, Data: values}))
	for _, keys := range []string{
		"operator = { kind = 'fijl', kappa = 3, delta = 0.5, mix = true }",
		"operator = { kind = 'gaussian', delta = 1.5 }\nsignal.complex = true",
		"operator = { kind = 'fourier', masks = 2, delta = 1 }",
		"operator = { kind = 'file', path = 'A.npy' }",
		"operator = { kind = 'file', path = 'A.npy' }\nsignal.complex = true",
	} {
		file, err := spec.Parse([]byte(`[defaults]
			signal = { kind = "bernoulli-gaussian", n = 16, sparsity = 1 }
			[experiment.e]
			realizations = 2
			snr_db = 200
			sweep.lambda = [0.1, 0.2]
			curve = [{ algorithm = "fista" }]
			`+keys), "study.toml", dir)
		check(t, err)
		e, err := file.Resolve("e", spec.Overrides{})
		check(t, err)
		if count, err := Export(t.Context(), e, dir, ".npz"); count != 2 || err != nil {
			t.Fatalf("%s: %d draws, %v; want 2", keys, count, err)
		}
		a, x, y := readComplex(t, dir, "e-1.npz:A"), readComplex(t, dir, "e-1.npz:x"), readComplex(t, dir, "e-1.npz:y")
		for i := range y {
			var sum complex128
			for j := range x {
				sum += a[i*len(x)+j] * x[j]
			}
			if cmplx.Abs(sum-y[i]) > 1e-8 {
				t.Errorf("%s: (Ax)[%d] is %v and y %v", keys, i, sum, y[i])
			}
		}
		if given := readComplex(t, dir, "A.npy"); strings.Contains(keys, "A.npy") && cmplx.Abs(a[17]/given[17]-a[0]/given[0]) > 1e-12 {
			t.Errorf("%s: A is no multiple of the file's matrix", keys)
		}
	}
}

func readComplex(t *testing.T, dir, ref string) (values []complex128) {
	t.Helper()
	a, err := arrayio.Options{Want: arrayio.Any, Complex: true}.Read(filepath.Join(dir, ref))
	check(t, err)
	for i, v := range a.Data {
		if !a.Complex {
			values = append(values, complex(v, 0))
		} else if i%2 == 1 {
			values = append(values, complex(a.Data[i-1], v))
		}
	}
	return values
}
