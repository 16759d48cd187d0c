package linop_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/warmstart/warmstart/linop"
)

// An operator from two functions: each measurement is the sum of two neighbours.
func ExampleFunc() {
	op := linop.Func{
		M: 3, N: 6,
		Forward: func(dst, x []float64) {
			for i := range dst {
				dst[i] = x[2*i] + x[2*i+1]
			}
		},
		Transpose: func(dst, y []float64) {
			for j := range dst {
				dst[j] = y[j/2]
			}
		},
	}
	err := linop.CheckAdjoint(op, 1e-10, rand.New(rand.NewPCG(1, 2)))

	y := make([]float64, 3)
	op.Apply(y, []float64{1, 2, 3, 4, 5, 6})
	fmt.Println(y, err)
	// Output: [3 7 11] <nil>
}

// The four smoothest patterns of a single-pixel camera. Dividing by the gain
// gives what patterns of ±1 would measure.
func ExampleNewHadamard() {
	rows, err := linop.LowestSequencies(4, 2, 4)
	if err != nil {
		log.Fatal(err)
	}
	op, err := linop.NewHadamard(rows, 2*4, nil)
	if err != nil {
		log.Fatal(err)
	}
	y := make([]float64, 4)
	linop.Scale(op, 1/op.Gain()).Apply(y, []float64{
		1, 2, 3, 4,
		5, 6, 7, 8,
	})
	fmt.Println(rows, y)
	// Output: [0 2 4 3] [36 -8 -16 0]
}

// A quarter of the frequencies of a real image. Each is two rows, and G is known
// at any size.
func ExampleNewFourier() {
	const height, width = 300, 400
	rng := rand.New(rand.NewPCG(1, 2))
	mask, err := linop.VariableMask(height*width/4, height, width, rng)
	if err != nil {
		log.Fatal(err)
	}
	op, err := linop.NewFourier(linop.FourierSettings{Height: height, Width: width, Mask: mask, Signs: linop.RandomSigns(height*width, rng)})
	if err != nil {
		log.Fatal(err)
	}
	eigen, err := linop.Decompose(context.Background(), op)
	if err != nil {
		log.Fatal(err)
	}
	m, n := op.Dims()
	fmt.Printf("%d×%d, gain %g, largest eigenvalue %.3g\n", m, n, op.Gain(), eigen.Spectrum().Max)
	// Output: 60000×120000, gain 2, largest eigenvalue 4
}

// (1 + 2i)·(3 + 4i), on interleaved parts.
func ExampleNewComplexDense() {
	op := linop.NewComplexDense(mat.NewCDense(1, 1, []complex128{1 + 2i}), linop.Complex)
	y := make([]float64, 2)
	op.Apply(y, []float64{3, 4})
	fmt.Println(y)
	// Output: [-5 10]
}
