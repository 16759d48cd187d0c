package algos

import (
	"encoding/csv"
	"encoding/json"
	"math"
	"os"
	"strconv"
	"testing"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/linop"
)

// referenceCase loads the problem behind testdata/traces.csv. Both files come
// from an independent NumPy model of the method.
func referenceCase(t *testing.T) testCase {
	t.Helper()
	data, err := os.ReadFile("testdata/problem.json")
	must(t, err)
	var file struct {
		Kappa, Sparsity float64
		NoiseVariance   float64 `json:"noise_variance"`
		Signs, X, Y     []float64
		Rows            []int
	}
	must(t, json.Unmarshal(data, &file))
	a, err := linop.NewFIJLFrom(file.Signs, file.Rows, file.Kappa)
	must(t, err)
	return testCase{Problem{A: a, Y: file.Y, NoiseVariance: file.NoiseVariance}, file.X, denoisers.BernoulliGaussian{Sparsity: file.Sparsity}}
}

func TestReferenceTraces(t *testing.T) {
	algorithms := map[string]Algorithm{
		"amp":                               AMP{},
		"cg-vamp inner=3":                   CGVAMP{Inner: 3},
		"mamp damping=3":                    MAMP{Spectrum: SpectrumExact},
		"vamp":                              VAMP{},
		"vamp polynomial":                   VAMP{Divergence: Polynomial{}},
		"ws-cg moments inner=1":             WSCG{Inner: 1, Correction: Moments{}, Spectrum: SpectrumExact},
		"ws-cg quadrature inner=3":          WSCG{Inner: 3, Spectrum: SpectrumExact},
		"ws-cg recursion inner=3":           WSCG{Inner: 3, Correction: Recursion{}},
		"ws-gd moments inner=1":             WSGD{Inner: 1, Correction: Moments{}, Spectrum: SpectrumExact},
		"ws-gd quadrature inner=3":          WSGD{Inner: 3, Spectrum: SpectrumExact},
		"ws-gd recursion inner=1 damping=3": WSGD{Inner: 1, Correction: Recursion{}, Spectrum: SpectrumExact, Damping: 3},
		"ws-gd recursion inner=3":           WSGD{Inner: 3, Correction: Recursion{}, Spectrum: SpectrumExact},
	}
	file, err := os.Open("testdata/traces.csv")
	must(t, err)
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	must(t, err)
	header, traces := rows[0], map[string][][]string{}
	for _, row := range rows[1:] {
		traces[row[0]] = append(traces[row[0]], row)
	}
	if len(traces) != len(algorithms) {
		t.Fatalf("the file has %d cases, the test %d", len(traces), len(algorithms))
	}

	c := referenceCase(t)
	for name, trace := range traces {
		t.Run(name, func(t *testing.T) {
			steps := c.complete(t, algorithms[name], len(trace))
			for i, s := range steps {
				for j, got := range []float64{float64(s.T), s.nmse, s.VQ, s.VH, s.Alpha, s.GammaSum} {
					want := math.NaN()
					if text := trace[i][j+1]; text != "" {
						want, err = strconv.ParseFloat(text, 64)
						must(t, err)
					}
					if math.IsNaN(got) != math.IsNaN(want) || math.Abs(got-want) > 1e-6*math.Abs(want) {
						t.Errorf("t = %d: %s = %v, want %v", i, header[j+1], got, want)
					}
				}
			}
		})
	}
}
