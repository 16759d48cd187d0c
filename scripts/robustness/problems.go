package main

import (
	"bytes"
	"fmt"
	"image"
	"image/png"
	"math"
	"math/rand/v2"
	"os"
	"strconv"

	resample "golang.org/x/image/draw"
	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/internal/base/stream"
	"github.com/warmstart/warmstart/linop"
)

// trial is a problem with its answer.
type trial struct {
	algos.Problem
	about      string
	x          []float64
	denoiser   denoisers.Denoiser
	iterations int
}

// sets are the kinds of problem. Each draws one from a stream of its own.
var sets = map[string]func(*rand.Rand) (trial, error){
	"sparse":  func(rng *rand.Rand) (trial, error) { return drawSparse(rng, 1e4, 80) },
	"extreme": func(rng *rand.Rand) (trial, error) { return drawSparse(rng, 1e6, 200) },
	"images":  drawImage,
}

func draw(set string, number int) (trial, error) {
	rng := stream.New(1, set+" "+strconv.Itoa(number))
	t, err := sets[set](rng)
	t.Seed, t.Shared = rng.Uint64(), new(algos.Shared)
	return t, err
}

func between(rng *rand.Rand, low, high float64) float64 { return low + (high-low)*rng.Float64() }

func drawSparse(rng *rand.Rand, mostKappa, mostSNR float64) (trial, error) {
	const leastNonZeros = 8
	gaussian := rng.IntN(4) == 0
	var n int
	var delta, sparsity float64
	for sparsity*float64(n) < leastNonZeros {
		if n, delta = 256<<rng.IntN(5), between(rng, 0.1, 1); gaussian {
			n, delta = 256<<rng.IntN(2), between(rng, 0.1, 2)
		}
		sparsity = between(rng, 0.02, 0.4) * min(delta, 1)
	}
	t := trial{x: make([]float64, n), denoiser: denoisers.BernoulliGaussian{Sparsity: sparsity}, iterations: 60}
	for floats.Norm(t.x, 2) == 0 {
		for i := range t.x {
			if rng.Float64() < sparsity {
				t.x[i] = rng.NormFloat64() / math.Sqrt(sparsity)
			}
		}
	}
	t.about = fmt.Sprintf("N = %d, sparsity %.3f", n, sparsity)
	kappa := math.Pow(mostKappa, rng.Float64())
	if gaussian {
		kappa = 0
	}
	err := t.measure(rng, delta, kappa, between(rng, 0, mostSNR))
	return t, err
}

const photograph = "experiments/internal/picture/bundled/bee.png"

// drawImage takes a square from the bundled photograph at a random scale.
func drawImage(rng *rand.Rand) (trial, error) {
	file, err := os.ReadFile(photograph)
	if err != nil {
		return trial{}, fmt.Errorf("%w; run this program from the top folder of the repository", err)
	}
	whole, err := png.Decode(bytes.NewReader(file))
	if err != nil {
		return trial{}, err
	}
	side := 32 + 16*rng.IntN(3)
	size := side << rng.IntN(3)
	scaled := image.NewGray(image.Rect(0, 0, size, size))
	resample.CatmullRom.Scale(scaled, scaled.Rect, whole, whole.Bounds(), resample.Src, nil)
	top, left := rng.IntN(size-side+1), rng.IntN(size-side+1)
	t := trial{iterations: 30}
	for i := range side * side {
		t.x = append(t.x, float64(scaled.GrayAt(left+i%side, top+i/side).Y))
	}
	if rng.IntN(2) == 0 {
		t.about = fmt.Sprintf("%d×%[1]d, BM3D", side)
		t.denoiser, err = denoisers.NewBM3D(side, side, denoisers.BM3DFast())
	} else {
		t.about = fmt.Sprintf("%d×%[1]d, non-local means", side)
		t.denoiser, err = denoisers.NewNLM(side, side, denoisers.NLMSettings{})
	}
	if err == nil {
		err = t.measure(rng, between(rng, 0.1, 1), math.Pow(1e4, rng.Float64()), between(rng, 10, 80))
	}
	return t, err
}

// measure draws A, which is Gaussian if kappa is zero and otherwise FIJL, and y.
func (t *trial) measure(rng *rand.Rand, delta, kappa, snr float64) (err error) {
	n := len(t.x)
	m := int(math.Round(delta * float64(n)))
	if t.about += fmt.Sprintf(", δ = %.2f, %.0f dB, ", delta, snr); kappa == 0 {
		t.about += "Gaussian"
		t.A, err = linop.NewGaussian(n, m, rng)
	} else {
		t.about += fmt.Sprintf("κ = %.3g", kappa)
		t.A, err = linop.NewFIJL(n, m, kappa, rng)
	}
	if err != nil {
		return err
	}
	t.Y, t.NoiseVariance = make([]float64, m), floats.Dot(t.x, t.x)/float64(m)/math.Pow(10, snr/10)
	t.A.Apply(t.Y, t.x)
	floats.AddScaled(t.Y, math.Sqrt(t.NoiseVariance), stream.Gaussian(make([]float64, m), rng))
	return nil
}
