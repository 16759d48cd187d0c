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

// referenceCase loads the problem behind the traces in testdata. All of them come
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
	const robust = VarianceRobust
	compareTraces(t, "testdata/traces.csv", map[string]Algorithm{
		"amp":                               AMP{},
		"cg-vamp inner=3":                   CGVAMP{Inner: 3},
		"mamp damping=3":                    MAMP{Spectrum: SpectrumExact},
		"vamp":                              VAMP{Variance: robust},
		"vamp polynomial":                   VAMP{Variance: robust, Divergence: Polynomial{}},
		"ws-cg moments inner=1":             WSCG{Inner: 1, Correction: Moments{}, Spectrum: SpectrumExact},
		"ws-cg quadrature inner=3":          WSCG{Inner: 3, Variance: robust, Spectrum: SpectrumExact, Memory: KeepAll},
		"ws-cg recursion inner=3":           WSCG{Inner: 3, Correction: Recursion{}},
		"ws-gd moments inner=1":             WSGD{Inner: 1, Correction: Moments{}, Spectrum: SpectrumExact},
		"ws-gd quadrature inner=3":          WSGD{Inner: 3, Variance: robust, Spectrum: SpectrumExact, Memory: KeepAll},
		"ws-gd recursion inner=1 damping=3": WSGD{Inner: 1, Correction: Recursion{}, Spectrum: SpectrumExact, Damping: 3},
		"ws-gd recursion inner=3":           WSGD{Inner: 3, Correction: Recursion{}, Spectrum: SpectrumExact},
	})
}

func TestReferenceTracesBeyondThePaper(t *testing.T) {
	const exact = SpectrumExact
	c := referenceCase(t)
	quantizer, err := NewQuantizer([]float64{-1, 0, 1})
	must(t, err)
	clip, err := NewClip(-1, 1)
	must(t, err)
	quantizer.Power, clip.Power = 1, 1
	compareTraces(t, "testdata/beyond.csv", map[string]Algorithm{
		"camp":                           CAMP{Spectrum: exact},
		"camp taps=0.07;-0.7":            CAMP{Taps: []float64{0.07, -0.7}, Spectrum: exact},
		"pnp-admm inner=3":               PnPADMM{Inner: 3, Size: math.Sqrt(meanDot(c.Y, c.Y, len(c.x)))},
		"vamp thresholds=-1;0;1":         converted{VAMP{}, quantizer},
		"ws-chebyshev inner=3 clip=1":    converted{WSChebyshev{Inner: 3, Spectrum: exact}, clip},
		"vamp guarded":                   VAMP{},
		"ws-cg guarded inner=3 memory=2": WSCG{Inner: 3, Memory: 2, Spectrum: exact},
		"ws-chebyshev":                   WSChebyshev{Spectrum: exact},
		"ws-chebyshev inner=3 memory=0":  WSChebyshev{Inner: 3, Memory: KeepAll, Spectrum: exact},
		"ws-chebyshev inner=3 memory=2":  WSChebyshev{Inner: 3, Memory: 2, Spectrum: exact},
	})
}

// compareTraces checks every value in the file. An empty cell is a diagnostic
// that the algorithm should not report.
func compareTraces(t *testing.T, path string, algorithms map[string]Algorithm) {
	file, err := os.Open(path)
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
	for name, a := range algorithms {
		t.Run(name, func(t *testing.T) {
			trace := traces[name]
			if len(trace) == 0 {
				t.Fatal("the file has no such case")
			}
			steps := c.complete(t, a, len(trace))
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
