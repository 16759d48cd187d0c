package linop_test

import (
	"fmt"
	"math/rand/v2"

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
