package denoisers_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/linop"
)

// A mixture finds out that a signal is made of 0, −1 and 2.
func ExampleMixture() {
	const sigma = 0.01
	rng := rand.New(rand.NewPCG(1, 2))
	r := make([]float64, 10000)
	for i := range r {
		r[i] = []float64{0, 0, 0, -1, 2}[i%5] + sigma*rng.NormFloat64()
	}
	var d denoisers.Mixture
	if err := d.Denoise(context.Background(), make([]float64, len(r)), r, sigma*sigma); err != nil {
		log.Fatal(err)
	}
	for _, c := range d.Prior() {
		fmt.Printf("%.2f at %.2f\n", c.Weight, c.Mean)
	}
	// Output:
	// 0.60 at 0.00
	// 0.20 at -1.00
	// 0.20 at 2.00
}

// The soft and the hard decision on one QPSK symbol.
func ExampleConstellation() {
	qpsk, err := denoisers.Constellation("qpsk")
	if err != nil {
		log.Fatal(err)
	}
	r, soft, hard := []float64{0.9, -0.1}, make([]float64, 2), make([]float64, 2)
	if err := qpsk.Denoise(context.Background(), soft, r, 0.25); err != nil {
		log.Fatal(err)
	}
	if err := qpsk.Nearest(hard, r); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f %.2f\n", soft, hard)
	// Output: [0.70 -0.19] [0.71 -0.71]
}

// A step has two Haar coefficients out of eight, and only they pass the threshold.
func ExampleNewInBasis() {
	haar, err := linop.NewBasis("haar", 1, 8, linop.Real)
	if err != nil {
		log.Fatal(err)
	}
	d, err := denoisers.NewInBasis(haar, denoisers.SoftThreshold{Threshold: 2})
	if err != nil {
		log.Fatal(err)
	}
	g := make([]float64, 8)
	divergence, err := d.DenoiseDivergence(context.Background(), g, []float64{5.1, 4.9, 5, 5.1, 0.9, 1, 1.1, 1}, 0.01)
	fmt.Printf("%.1f %v %v\n", g, divergence, err)
	// Output: [4.9 4.9 4.9 4.9 1.0 1.0 1.0 1.0] 0.25 <nil>
}
