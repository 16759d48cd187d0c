package denoisers_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/denoisers"
)

// unguided hides a denoiser's SetGuide.
type unguided struct{ denoisers.Denoiser }

// deaf accepts a guide and ignores it.
type deaf struct{ denoisers.Denoiser }

func (deaf) SetGuide([]float64) error { return nil }

func TestColourGainsOnItsPlanes(t *testing.T) {
	const side, sigma = 72, 25.0
	const n = side * side
	// Tiles that differ much in brightness and a little in hue, as a photograph's regions do.
	rng := rand.New(rand.NewPCG(1, 2))
	clean := make([]float64, 3*n)
	for i := range clean {
		plane, y, x := i/n, i%n/side, i%side
		tile := float64((x+y/2)/9%2 + 2*(y/13%2))
		clean[i] = 60 + 35*tile + 8*math.Sin(2*tile+2*float64(plane))
	}
	noisy := slices.Clone(clean)
	for i := range noisy {
		noisy[i] += sigma * rng.NormFloat64()
	}
	grey, err := denoisers.NewBM3D(side, side, denoisers.BM3DQuality())
	if err != nil {
		t.Fatal(err)
	}
	denoise := func(d denoisers.Denoiser, r []float64) []float64 {
		dst := make([]float64, len(r))
		if err := d.Denoise(t.Context(), dst, r, sigma*sigma); err != nil {
			t.Fatal(err)
		}
		return dst
	}
	errorDB := func(d denoisers.Denoiser) float64 {
		return 20 * math.Log10(floats.Distance(denoise(denoisers.NewColour(d), noisy), clean, 2))
	}
	red := denoise(grey, noisy[:n])
	if alone, opponent, guided := errorDB(unguided{grey}), errorDB(deaf{grey}), errorDB(grey); guided > alone-1 || guided > opponent {
		t.Errorf("errors: %.2f dB one by one, %.2f in opponent colours, %.2f with shared groups", alone, opponent, guided)
	}
	if !slices.Equal(denoise(grey, noisy[:n]), red) || !slices.Equal(denoise(denoisers.NewColour(unguided{grey}), noisy)[:n], red) {
		t.Error("the red plane's estimate changed")
	}
	if same := denoise(denoisers.NewColour(deaf{denoisers.SoftThreshold{Threshold: 1e-12}}), noisy); !floats.EqualApprox(same, noisy, 1e-9) {
		t.Error("the opponent colours are not undone")
	}
	if grey.SetGuide(noisy) == nil || denoisers.NewColour(grey).Denoise(t.Context(), make([]float64, 4), noisy[:4], 1) == nil {
		t.Error("a wrong size was accepted")
	}
	noisy[5] = math.NaN()
	if got := denoise(denoisers.NewColour(grey), noisy); !math.IsNaN(got[3*n-1]) {
		t.Errorf("NaN gave %v", got[3*n-1])
	}
}
