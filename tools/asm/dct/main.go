// Command dct generates the vector kernels of internal/base/dct. Each does what its
// plain Go twin in that package does, and the twin documents it.
package main

import . "github.com/warmstart/warmstart/tools/asm/emit" //nolint:revive,staticcheck // kernels read like assembly

// Sizes in bytes.
const (
	floatSize   = 8
	vectorSize  = 4 * floatSize
	elementSize = 2 * vectorSize
	twiddleSize = 2 * floatSize
)

func main() {
	Generate("../../internal/base/dct", func() {
		passes("forward", false)
		passes("backward", true)
		movers()
		gather()
		scatter()
		filter()
		hadamard8()
	}, AVX2, NEON)
}
