package cli

import (
	"encoding/json"
	"io"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/experiments/internal/arrayio"
	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/experiments/internal/picture"
	"github.com/warmstart/warmstart/internal/base/stream"
	"github.com/warmstart/warmstart/linop"
	"github.com/warmstart/warmstart/stats"
)

// scratch is a folder in which a test runs commands. A word that starts with @ is a file there.
type scratch struct {
	*testing.T
	dir string
}

func (s scratch) path(word string) string {
	return strings.Replace(word, "@", s.dir+string(os.PathSeparator), 1)
}

func (s scratch) words(line string) []string {
	words := strings.Fields(line)
	for i, word := range words {
		words[i] = s.path(word)
	}
	return words
}

func (s scratch) check(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

func (s scratch) write(name string, rows int, values []float64) {
	s.Helper()
	s.check(arrayio.Write(s.path(name), &arrayio.Array{Rows: rows, Cols: len(values) / rows, Data: values}))
}

func (s scratch) read(name string) []float64 {
	s.Helper()
	a, err := arrayio.Options{Want: arrayio.Any}.Read(s.path(name))
	s.check(err)
	return a.Data
}

// run returns what a command, which must succeed with no warning, prints.
func (s scratch) run(line string) string {
	s.Helper()
	var out, complaints strings.Builder
	if code := Execute(s.words(line), &out, &complaints); code != 0 || strings.Contains(complaints.String(), "warning") {
		s.Fatalf("%s: exit code %d\n%s%s", line, code, &out, &complaints)
	}
	return out.String()
}

func (s scratch) bee(height, width int) []float64 {
	image, _, err := picture.Decoder{}.Decode(picture.Bundled["bee"])
	s.check(err)
	return image.Resize(height, width).Pix
}

func decibels(estimate, truth []float64) float64 { return stats.Decibels(stats.NMSE(estimate, truth)) }

func TestRecoverAnImageFromAMask(t *testing.T) {
	const height, width, m, n = 24, 40, 380, 24 * 40
	s, rng := scratch{t, t.TempDir()}, stream.New(1, "mask")
	x, y := s.bee(height, width), make([]float64, m)
	byRows, byColumns := make([]float64, m*n), make([]float64, m*n)
	for i := range m {
		for row := range height {
			for col := range width {
				open := float64(rng.IntN(2))
				byRows[i*n+row*width+col], byColumns[i*n+col*height+row] = open, open
			}
		}
	}
	linop.NewDense(mat.NewDense(m, n, byRows)).Apply(y, x)
	floats.AddScaled(y, 20, stream.Gaussian(make([]float64, m), rng))
	s.write("@rows.npy", m, byRows)
	s.write("@data.mat:A", m, byColumns)
	s.write("@data.mat:y", 1, y)
	s.write("@dim.npy", m, floats.ScaleTo(make([]float64, m), 1.0/256, y))
	s.write("@x.npy", height, x)

	said := s.run("recover --matrix @rows.npy --measurements @data.mat --shape 24x40 --output @a.npy --truth @x.npy --trace @trace.csv")
	estimate, flat := s.read("@a.npy"), make([]float64, n)
	floats.AddConst(floats.Sum(x)/n, flat)
	if got := decibels(estimate, x); got > decibels(flat, x)-7 || !strings.Contains(said, "tamed: 1") || !strings.Contains(said, "(learned)") {
		t.Errorf("NMSE %.1f dB, where the mean alone gives %.1f\n%s", got, decibels(flat, x), said)
	}
	if trace, err := os.ReadFile(s.path("@trace.csv")); !strings.HasPrefix(string(trace), "t,nmse,estimated_nmse,v_q,v_h,alpha,noise_variance\n0,0.") {
		t.Errorf("the trace is %q (%v)", trace, err)
	}

	s.run("recover --matrix @data.mat:A --measurements @dim.npy --shape 24x40 --order column --output @dim.png --jobs 1")
	if gap := decibels(s.read("@dim.png"), x) - decibels(estimate, x); math.Abs(gap) > 0.3 {
		t.Errorf("the picture of an image on the scale 0…1, flattened by columns, is %.2f dB worse", gap)
	}

	// WS-CG must work too, and know how well.
	said = s.run("recover --matrix @rows.npy --measurements @data.mat:y --shape 24x40 --algorithm ws-cg --output @warm.npy")
	_, own, _ := strings.Cut(said, "estimated NMSE:")
	claimed, err := strconv.ParseFloat(strings.Fields(own)[0], 64)
	s.check(err)
	if got := decibels(s.read("@warm.npy"), x); got > decibels(flat, x)-7 || math.Abs(claimed-got) > 4 {
		t.Errorf("WS-CG ends at %.1f dB, and says %.1f", got, claimed)
	}

	spec := "[experiment.own]\nrealizations = 2\niterations = 10\ncurve = [{ algorithm = 'vamp' }]\ndenoiser = { kind = 'bm3d' }\n" +
		"signal = { kind = 'file', path = 'x.npy' }\noperator = { kind = 'file', path = 'rows.npy' }\n"
	s.check(os.WriteFile(s.path("@own.toml"), []byte(spec), 0o644))
	s.run("own --spec @own.toml --out @out")
	wide, err := os.ReadFile(s.path("@out/own.wide.csv"))
	s.check(err)
	_, cell, _ := strings.Cut(strings.TrimSpace(string(wide)), "\n9,")
	if final, err := strconv.ParseFloat(cell, 64); err != nil || !(final < decibels(flat, x)-7) {
		t.Errorf("from a spec, the same files give %.1f dB", final)
	}
}

// sparseFiles writes A.npy, and count signals as x.npy with their measurements as y.npy.
func (s scratch) sparseFiles(count int, change func(y float64) float64) {
	const m, n = 80, 100
	rng := stream.New(1, "sparse")
	a, x, y := mat.NewDense(m, n, stream.Gaussian(make([]float64, m*n), rng)), mat.NewDense(n, count, nil), new(mat.Dense)
	for k := range count {
		for _, j := range rng.Perm(n)[:16] {
			x.Set(j, k, rng.NormFloat64())
		}
	}
	y.Mul(a, x)
	y.Apply(func(_, _ int, v float64) float64 { return change(v + 0.01*rng.NormFloat64()) }, y)
	s.write("@A.npy", m, a.RawMatrix().Data)
	s.write("@x.npy", n, x.RawMatrix().Data)
	s.write("@y.npy", m, y.RawMatrix().Data)
}

// try runs recover on those files, and returns its exit code and what it writes to stderr.
func (s scratch) try(flags string) (code int, complaints string) {
	args := s.words("recover --matrix @A.npy --measurements @y.npy --output @out.npy " + flags)
	var notes strings.Builder
	return Execute(args, io.Discard, &notes), notes.String()
}

func (s scratch) text(name string) string {
	data, err := os.ReadFile(s.path(name))
	s.check(err)
	return string(data)
}

func TestRecoverReportsABatch(t *testing.T) {
	s := scratch{t, t.TempDir()}
	s.sparseFiles(4, func(y float64) float64 { return y + 7 })
	code, complaints := s.try("--intercept --truth @x.npy --json @said.json --trace @trace.csv")
	var said struct {
		Method, Warnings []string
		Intercept        []float64
		Noise            []float64 `json:"noise_variance"`
		True             []float64 `json:"true_nmse_db"`
		Complete         bool
	}
	s.check(json.Unmarshal([]byte(s.text("@said.json")), &said))
	if code != 0 || complaints != "" || !said.Complete || said.Warnings == nil || len(said.Method) != 4 || floats.Max(said.True) > -40 ||
		!floats.EqualApprox(said.Intercept, []float64{7, 7, 7, 7}, 0.01) || floats.Max(said.Noise) > 2e-4 {
		t.Errorf("exit code %d, %q, %+v", code, complaints, said)
	}
	if got := decibels(s.read("@out.npy"), s.read("@x.npy")); got > -40 || !strings.HasPrefix(s.text("@trace.csv"), "column,t,nmse,") {
		t.Errorf("%.1f dB, with the trace\n%s", got, s.text("@trace.csv"))
	}
}

func TestRecoverFlags(t *testing.T) {
	s := scratch{t, t.TempDir()}
	s.sparseFiles(1, func(y float64) float64 { return min(y, 3) })
	s.write("@large.npy", 100, floats.ScaleTo(make([]float64, 100), 255, s.read("@x.npy")))
	for _, c := range []struct {
		flags string
		code  int
		said  string
	}{
		{"--algorithm vamp", 0, "as if it had been clipped; --channel"},
		{"--algorithm vamp --channel clip --truth @large.npy", 0, "on another scale"},
		{"--channel clip --set channel.high=2", 2, "clips to the range"},
		{"--channel clip --set channel.hihg=2", 2, `did you mean "high"`},
		{"--channel clip --algorithm amp", 2, "cannot take a channel"},
		{"--channel sign --complex", 2, "for real data"},
		{"--channel round", 2, "quantize"},
		{"--set channel.level=2", 2, "needs --channel"},
		{"--operator hadamard", 2, "either --matrix"},
		{"--zero-one", 2, "is for --operator hadamard"},
		{"--algorithm oracle", 2, "--truth"},
		{"--inner 3 --set algorithm.damping=-1", 2, "damping"},
		{"--json @y.npy", 2, "would replace the input"},
		{"--sd @out.npy", 2, "both the file"},
		{"--sd @sd.png", 2, "the signal is a vector"},
		{"--algorithm fista --sd @sd.npy", 0, "gives no standard deviations"},
		{"--algorithm lasso --inner 3", 2, "has no settings"},
		{"--row-noise @x.npy", 2, "for each of the 80 rows"},
		{"--row-noise @y.npy", 2, "must be positive"},
		{"--non-negative --complex", 2, "is for a real x"},
		{"--max-products 0", 2, "--max-products: 0 is outside the allowed range, [1, inf]"},
		{"--noise-variance inf", 2, "--noise-variance: +Inf is outside"},
		{"--jobs 0", 2, "--jobs: 0 is outside"},
		{"--set step", 2, "want KEY=VALUE"},
		{"--max-seconds nan", 2, "allowed range"},
		{"--coils @x.npy", 2, "is for --operator fourier"},
		{"--shape 10x10x2", 2, "64x96x3 for colour"},
		{"--shape 10x10 --complex --denoiser mixture --set basis=dct --iterations 3", 0, ""},
		{"--json @both --trace @both", 2, "both the file"},
	} {
		if code, said := s.try(c.flags); code != c.code || !strings.Contains(said, c.said) {
			t.Errorf("%s: exit code %d and %q; want %d and %q", c.flags, code, said, c.code, c.said)
		}
	}
}

func TestExpectationPropagationKeepsItsOwnLimitOnIterations(t *testing.T) {
	const m, n, nonZero, problems = 30, 100, 18, 8 // too few rows for x, so that some runs never settle
	s, rng := scratch{t, t.TempDir()}, stream.New(1, "unsettled")
	a, x, y := stream.Gaussian(make([]float64, m*n), rng), make([]float64, n*problems), new(mat.Dense)
	stream.Gaussian(x[:nonZero*problems], rng)
	y.Mul(mat.NewDense(m, n, a), mat.NewDense(n, problems, x))
	s.write("@A.npy", m, a)
	s.write("@y.npy", m, y.RawMatrix().Data)
	estimate := func(flags string) []float64 {
		if code, said := s.try(flags); code != 0 {
			t.Fatal(said)
		}
		return s.read("@out.npy")
	}
	usual := estimate("")
	if !floats.Equal(usual, estimate("--iterations 80")) {
		t.Error("the default is not 80 iterations")
	}
	if floats.Equal(usual, estimate("--iterations 200")) {
		t.Error("200 iterations give the same estimates as the default")
	}
}

func TestOnlyASpikeAtZeroIsCalledSparsity(t *testing.T) {
	slab := denoisers.Component{Weight: 0.1, Variance: 4}
	for first, want := range map[denoisers.Component]string{
		{Weight: 0.9}:              "sparsity 0.1, standard deviation 2 where not zero",
		{Weight: 0.9, Variance: 1}: "90.0% at 0 ± 1, 10.0% at 0 ± 2",
		{Weight: 0.9, Mean: 3}:     "90.0% at 3 ± 0, 10.0% at 0 ± 2",
	} {
		if got := describePrior([]denoisers.Component{first, slab}); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestRecoverTakesEveryAlgorithm(t *testing.T) {
	s := scratch{t, t.TempDir()}
	s.sparseFiles(1, func(y float64) float64 { return y })
	for _, kind := range catalog.Algorithms.Kinds {
		if kind.Name == "command" || kind.Theory {
			continue
		}
		code, said := s.try("--truth @x.npy --snr-db 50 --iterations 40 --algorithm " + kind.Name)
		if got := decibels(s.read("@out.npy"), s.read("@x.npy")); code != 0 || !(got < -15) {
			t.Errorf("%s: exit code %d, %.1f dB, %q", kind.Name, code, got, said)
		}
	}
}

func TestDenoiseAnImage(t *testing.T) {
	s := scratch{t, t.TempDir()}
	x := s.bee(101, 77)
	noisy := floats.AddScaledTo(make([]float64, len(x)), x, 25, stream.Gaussian(make([]float64, len(x)), stream.New(1, "noise")))
	s.write("@noisy.npy", 101, noisy)
	for _, flags := range []string{"", "--preset fast", "--denoiser nlm"} {
		s.run("denoise @noisy.npy --sigma 25 --output @one.npy --jobs 1 " + flags)
		s.run("denoise @noisy.npy --sigma 25 --output @two.npy --jobs 2 " + flags)
		if gain := decibels(noisy, x) - decibels(s.read("@one.npy"), x); gain < 4 || !floats.Equal(s.read("@one.npy"), s.read("@two.npy")) {
			t.Errorf("%q: a gain of %.1f dB, or other numbers on two cores", flags, gain)
		}
	}
}
