package cli

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/experiments/internal/arrayio"
	"github.com/warmstart/warmstart/experiments/internal/picture"
)

// denoiseCase is a picture of a disc, whose values reach 0.8·white, in noise of 0.04·white.
type denoiseCase struct {
	file   string
	white  float64
	layers int
	depth  picture.Depth
}

// write returns the path of the noisy picture, and the clean one.
func (d denoiseCase) write(t *testing.T) (string, []float64) {
	t.Helper()
	rng := rand.New(rand.NewPCG(1, 2))
	a, layers := &arrayio.Array{Rows: 40, Cols: 48, Layers: d.layers, Depth: d.depth}, max(d.layers, 1)
	clean := make([]float64, a.Rows*a.Cols*layers)
	for i := range clean {
		clean[i] = 0.3 * d.white
		if at := i / layers; math.Hypot(float64(at/a.Cols-18), float64(at%a.Cols-20)) < 12 {
			clean[i] = (0.8 - 0.15*float64(i%layers)) * d.white
		}
		a.Data = append(a.Data, clean[i]+0.04*d.white*rng.NormFloat64())
	}
	path := filepath.Join(t.TempDir(), d.file)
	if err := arrayio.Write(path, a); err != nil {
		t.Fatal(err)
	}
	return path, clean
}

var (
	twelveBits = denoiseCase{"counts.tif", 4095. / 257, 0, picture.Bits16}
	eightBits  = denoiseCase{"grey.png", 255, 0, picture.Bits8}
	zeroToOne  = denoiseCase{"grey.npy", 1, 0, picture.Depth{}}
	colourful  = denoiseCase{"colour.npy", 255, 3, picture.Depth{}}
)

func TestDenoiseEstimatesSigmaAndKeepsTheForm(t *testing.T) {
	for _, c := range []denoiseCase{
		twelveBits, eightBits, zeroToOne, colourful,
		{"colour.png", 255, 3, picture.Bits16},
		{"float.tif", -1e-3, 0, picture.Depth{Float: true}},
	} {
		in, clean := c.write(t)
		output := filepath.Join(t.TempDir(), c.file)
		var out, errs strings.Builder
		if code := Execute([]string{"denoise", in, "--output", output, fmt.Sprint("--colour=", c.layers > 0)}, &out, &errs); code != 0 || errs.Len() > 0 {
			t.Fatalf("%s: exit code %d: %s", c.file, code, &errs)
		}
		var sigma float64
		want := 0.04 * math.Abs(c.white)
		if _, err := fmt.Sscanf(out.String(), "Estimated σ = %g", &sigma); err != nil || math.Abs(sigma/want-1) > 0.1 {
			t.Errorf("%s: printed %q; want σ = %g", c.file, &out, want)
		}
		got, err := arrayio.Options{Layers: true, Colour: true}.Read(output)
		if err != nil || got.Rows != 40 || got.Layers != c.layers || got.Depth != c.depth {
			t.Fatalf("%s: wrote %+v, %v", c.file, got, err)
		}
		if rms := floats.Distance(got.Data, clean, 2) / math.Sqrt(float64(len(clean))); rms > want/2 {
			t.Errorf("%s: the error is %g, from noise of %g", c.file, rms, want)
		}
	}
}

func TestDenoiseMessages(t *testing.T) {
	for _, c := range []struct {
		in    denoiseCase
		flags string
		code  int
		says  string
	}{
		{zeroToOne, "--sigma 20", 0, "warning: --sigma 20 fits the noise on a scale of 0…255, but the values run from"},
		{zeroToOne, "--sigma 900", 0, "warning: --sigma 900 is far above the spread"},
		{eightBits, "--sigma 0.04", 0, "on a scale of 0…1, but"},
		{twelveBits, "--sigma 160", 0, "counts of 0…65535 are read as 0…255; try --sigma 0.6226"},
		{twelveBits, "--sigma 0.6", 0, ""},
		{eightBits, "--sigma 50", 0, ""},
		{eightBits, "--color", 0, "has no colours"},
		{colourful, "--sigma 10", 2, "is 40×48×3; add --colour"},
		{denoiseCase{"stack.npy", 1, 2, picture.Depth{}}, "--colour", 2, "with --colour, H×W×3"},
		{denoiseCase{"black.png", 0, 0, picture.Bits8}, "", 2, "give its level with --sigma"},
	} {
		in, _ := c.in.write(t)
		var out, errs strings.Builder
		code := Execute(append([]string{"denoise", in, "--preset", "fast", "--output", in + ".npy"}, strings.Fields(c.flags)...), &out, &errs)
		if code != c.code || !strings.Contains(errs.String(), c.says) || c.says == "" && errs.Len() > 0 {
			t.Errorf("%s %s: exit code %d and %q; want %d and %q", c.in.file, c.flags, code, &errs, c.code, c.says)
		}
	}
}

func TestDenoiseAComplexImage(t *testing.T) {
	const height, width, sigma = 40, 48, 1e-6
	s, rng := scratch{t, t.TempDir()}, rand.New(rand.NewPCG(1, 2))
	var clean, noisy []float64
	for j, v := range s.bee(height, width) {
		sin, cos := math.Sincos(float64(j%width) / 20)
		clean = append(clean, v*cos*sigma/40, v*sin*sigma/40)
	}
	for _, v := range clean {
		noisy = append(noisy, v+sigma*rng.NormFloat64())
	}
	s.check(arrayio.Write(s.path("@noisy.npy"), &arrayio.Array{Rows: height, Cols: width, Complex: true, Data: noisy}))
	for _, flags := range []string{"", "--denoiser tv", "--denoiser mixture --set basis=dct", "--denoiser bernoulli-gaussian --set basis=dct"} {
		said := s.run("denoise @noisy.npy --output @clean.npy " + flags)
		got, err := arrayio.Options{Complex: true}.Read(s.path("@clean.npy"))
		s.check(err)
		if gain := decibels(noisy, clean) - decibels(got.Data, clean); gain < 4 || got.Rows != height {
			t.Errorf("%q: a gain of %.1f dB\n%s", flags, gain, said)
		}
	}
}
