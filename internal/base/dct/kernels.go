package dct

// Kernels names the inner loops that this processor gets: "avx2", "neon" or "go".
func Kernels() string { return fastestKernels().name }

// maxRadix is the largest radix that has a butterfly.
const maxRadix = 13

// kernels is one set of the inner loops. Those in plain Go define what each does.
type kernels struct {
	name                  string
	forward, backward     pass
	fold, unfold          mover
	foldSplit, unfoldJoin splitter
	gather, scatter       func(sums []float64, z []element, taps []tap)
	filter                func(z []element, h []toeplitz)
	hadamard8             func(z []float64, leg int)
}

// A pass applies butterflies of radix r to consecutive blocks of z, one block for
// every r−1 twiddles in w. A block is r legs of leg elements, and there is a butterfly
// on each of the first count of them. There must be at least one butterfly.
//
// With ω = exp(−2πi/r) and w_0 = 1, a forward butterfly replaces the legs z_p by
// Z_q = Σ_p ω^pq·w_p·z_p. A backward one is its adjoint.
//
// For each butterfly, a pass may prefetch one more cache line from ahead on.
type pass func(z []element, w []complex128, r, leg, count int, ahead *byte)

// A mover copies between pairs of lines in x and the elements of even and odd,
// which have one length, and flips signs on the way.
type mover func(even, odd []element, x []float64, signs []uint8)

// A splitter is a mover fused with a first stage of radix 4, so that arithmetic
// fills the waits for memory. It is given the whole of z, x and signs. It takes
// n butterflies from number j upwards, whose first legs run up from z[left], and
// their mirror images, whose first legs run down from z[right].
type splitter func(z []element, x []float64, signs []uint8, j, n, left, right, leg int)

func goKernels() kernels {
	return kernels{
		name:    "go",
		forward: passGo(forward), backward: passGo(backward),
		fold: foldGo, unfold: unfoldGo,
		foldSplit: foldSplitGo, unfoldJoin: unfoldJoinGo,
		gather: gatherGo, scatter: scatterGo,
		filter: filterGo, hadamard8: hadamard8Go,
	}
}
