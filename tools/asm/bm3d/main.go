// Command bm3d generates the vector kernels of internal/base/bm3d. Each does what its
// Go twin there does, and the twin's comment is its specification.
package main

import . "github.com/warmstart/warmstart/tools/asm/emit" //nolint:revive,staticcheck // kernels read like assembly

// These mirror the constants of internal/base/bm3d, whose tests fail if they differ.
const (
	block    = 8
	stack    = 10
	batch    = 8
	lanes    = 32
	pitch    = 400
	cellRows = 4
	maxLevel = 5
)

// Sizes in bytes.
const (
	floatBytes  = 4
	vectorBytes = 32
	blockBytes  = block * vectorBytes
)

func main() {
	Generate("../../internal/base/bm3d", func() {
		splitFour()
		cellSums()
		keepBest()
		analyse()
		synthesise()
		for _, t := range []transform{dct, bior15} {
			gather(t)
			scatter(t)
		}
		threshold()
		wiener()
		correlate()
	}, AVX2, NEON)
}

// plusMinus returns a + k·b and a − k·b, and uses up a.
func plusMinus(a Vector, k Operand, b Vector) (plus, minus Vector) {
	plus = Copy(a)
	F32.AddProduct(plus, b, k)
	F32.SubProduct(a, b, k)
	return plus, a
}
