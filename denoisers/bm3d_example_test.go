package denoisers_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/denoisers"
)

func ExampleBM3D() {
	const height, width, sigma = 96, 128, 25
	rng := rand.New(rand.NewPCG(1, 2))
	x, r := make([]float64, height*width), make([]float64, height*width)
	for i := range x {
		x[i] = float64(i % width / 32 * 80) // four grey bars
		r[i] = x[i] + sigma*rng.NormFloat64()
	}

	d, err := denoisers.NewBM3D(height, width, denoisers.BM3DFast())
	if err != nil {
		log.Fatal(err)
	}
	estimate := make([]float64, len(r))
	if err := d.Denoise(context.Background(), estimate, r, sigma*sigma); err != nil {
		log.Fatal(err)
	}
	fmt.Println("under a fifth of the noise is left:", floats.Distance(estimate, x, 2) < floats.Distance(r, x, 2)/5)
	// Output: under a fifth of the noise is left: true
}
