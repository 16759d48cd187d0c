package algos_test

import (
	"context"
	"fmt"
	"iter"
	"log"
	"math"
	"math/rand/v2"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/linop"
	"github.com/warmstart/warmstart/stats"
)

// Recover a sparse signal from half as many ill-conditioned measurements.
func Example() {
	const n, m, noiseVariance = 16384, 8192, 2e-4
	rng := rand.New(rand.NewPCG(1, 2))
	x := make([]float64, n)
	for i := range x {
		if rng.Float64() < 0.1 {
			x[i] = rng.NormFloat64() * math.Sqrt(10)
		}
	}
	op, err := linop.NewFIJL(n, m, 100, rng)
	if err != nil {
		log.Fatal(err)
	}
	y := make([]float64, m)
	op.Apply(y, x)
	for i := range y {
		y[i] += math.Sqrt(noiseVariance) * rng.NormFloat64()
	}

	problem := algos.Problem{A: op, Y: y, NoiseVariance: noiseVariance}
	prior := denoisers.BernoulliGaussian{Sparsity: 0.1}
	for step, err := range (algos.WSChebyshev{}).Iterate(context.Background(), problem, prior) {
		if err != nil {
			log.Fatal(err)
		}
		if step.T%10 == 0 {
			fmt.Printf("t = %d: %.0f dB\n", step.T, stats.Decibels(stats.NMSE(step.Estimate, x)))
		}
		if step.T == 20 {
			break
		}
	}
	// Output:
	// t = 0: -4 dB
	// t = 10: -41 dB
	// t = 20: -42 dB
}

// Learn the noise and the prior while recovering.
func Example_learning() {
	problem, _ := sparseProblem()
	problem.NoiseVariance, problem.LearnNoise = 0, true
	prior := &denoisers.LearnedSparse{}
	for step, err := range (algos.WSChebyshev{}).Iterate(context.Background(), problem, prior) {
		if err != nil {
			log.Fatal(err)
		}
		if step.T == 20 {
			fmt.Printf("noise variance %.4f, sparsity %.2f\n", step.NoiseVariance, prior.Prior().Sparsity)
			break
		}
	}
	// Output: noise variance 0.0001, sparsity 0.10
}

// Predict a run from the spectrum alone, with no product by A.
func ExampleWSChebyshev_Predict() {
	problem, x := sparseProblem()
	ctx := context.Background()
	eigen, err := linop.Decompose(ctx, problem.A)
	if err != nil {
		log.Fatal(err)
	}
	model := algos.Model{X: x, Spectrum: eigen.Spectrum(), NoiseVariance: problem.NoiseVariance}
	method, prior := algos.WSChebyshev{Inner: 3}, denoisers.BernoulliGaussian{Sparsity: 0.1}
	fmt.Printf("predicted %.0f dB\n", finalError(method.Predict(ctx, model, prior), x))
	fmt.Printf("measured %.0f dB\n", finalError(method.Iterate(ctx, problem, prior), x))
	// Output:
	// predicted -48 dB
	// measured -47 dB
}

// Find VAMP's error on a large problem, and the least error that any method can have.
func ExampleLimit() {
	ctx := context.Background()
	spectrum, err := linop.GeometricSpectrum(0.3, 1) // δ and κ
	if err != nil {
		log.Fatal(err)
	}
	prior := denoisers.BernoulliGaussian{Sparsity: 0.2}
	limit := algos.Limit{Prior: prior, Spectrum: spectrum, NoiseVariance: 1e-6 / 0.3}
	for step, err := range limit.Evolve(ctx, algos.VAMP{}, prior) {
		if err != nil {
			log.Fatal(err)
		}
		if step.T == 50 {
			fmt.Printf("VAMP: %.1f dB\n", stats.Decibels(step.NMSE))
			break
		}
	}
	best, err := limit.BayesNMSE(ctx)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("Bayes-optimal: %.1f dB\n", stats.Decibels(best))
	// Output:
	// VAMP: -3.8 dB
	// Bayes-optimal: -57.7 dB
}

// sparseProblem returns a problem whose x is sparse, with κ = 10 and δ = 0.5.
func sparseProblem() (algos.Problem, []float64) {
	const n, m, noiseVariance = 16384, 8192, 1e-4
	rng := rand.New(rand.NewPCG(3, 4))
	x, y := make([]float64, n), make([]float64, m)
	for _, i := range rng.Perm(n)[:n/10] {
		x[i] = 3 * rng.NormFloat64()
	}
	op, err := linop.NewFIJL(n, m, 10, rng)
	if err != nil {
		log.Fatal(err)
	}
	op.Apply(y, x)
	for i := range y {
		y[i] += math.Sqrt(noiseVariance) * rng.NormFloat64()
	}
	return algos.Problem{A: op, Y: y, NoiseVariance: noiseVariance}, x
}

// finalError returns the NMSE at t = 30, in decibels.
func finalError(steps iter.Seq2[algos.Step, error], x []float64) float64 {
	for step, err := range steps {
		if err != nil {
			log.Fatal(err)
		}
		if step.T == 30 {
			return stats.Decibels(stats.NMSE(step.Estimate, x))
		}
	}
	return math.NaN()
}
