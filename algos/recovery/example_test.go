package recovery_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"github.com/warmstart/warmstart/algos/recovery"
	"github.com/warmstart/warmstart/linop"
	"github.com/warmstart/warmstart/stats"
)

// A sparse signal of 1000 values from 400 measurements, with neither the noise nor the sparsity known.
func ExampleRecover() {
	rng := rand.New(rand.NewPCG(1, 2))
	a, err := linop.NewGaussian(1000, 400, rng)
	if err != nil {
		log.Fatal(err)
	}
	x, y := make([]float64, 1000), make([]float64, 400)
	for _, j := range rng.Perm(1000)[:60] {
		x[j] = rng.NormFloat64()
	}
	a.Apply(y, x)
	for i := range y {
		y[i] += 0.01 * rng.NormFloat64()
	}

	result, err := recovery.Recover(context.Background(), a, y, recovery.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Method)
	actual := stats.Decibels(stats.NMSE(result.X, x))
	fmt.Println("true error under -35 dB:", actual < -35)
	fmt.Println("its own estimate within 3 dB of that:", math.Abs(stats.Decibels(result.NMSE)-actual) < 3)
	// Output:
	// VAMP with a learned sparse prior
	// true error under -35 dB: true
	// its own estimate within 3 dB of that: true
}
