// Package dct computes chosen outputs of the orthonormal DCT-II of a vector
// whose signs are flipped first, and the transpose of that map. [Fourier] and
// [Walsh] do the same for their transforms.
//
// Everything rests on one FFT whose elements are four complex numbers wide, so
// that its butterflies are plain vector arithmetic with no shuffles. A length
// that is 8 times a product of primes up to 13 takes one such FFT of N/8 elements
// (folded.go). Any other takes two of about 3N/8 elements (chirp.go).
package dct

import "math"

//go:generate go run -C ../../../tools/asm ./dct

// MaxLen is the greatest length of a transform. It lets tables hold 32-bit indices.
const MaxLen = 1 << 30

// lenPerWorker is the least share of a transform that repays waking a goroutine.
const lenPerWorker = 1 << 17

// Plan is the map x → (gains_k · DCT(signs ⊙ x)[rows_k])_k, with the tables
// and the workspace for it. It is not safe for concurrent use.
type Plan struct {
	n, m, workers int
	method        method
}

// A method is one way to compute a Plan's two products. It cuts them into tasks that
// write to disjoint memory, in a way that does not depend on the number of workers.
type method interface {
	forward(dst, x []float64, workers int)
	transpose(dst, y []float64, workers int)
}

// New returns the plan for from 1 to MaxLen signs, each 1 or −1, for rows from
// 0 to len(signs)−1, and for one gain a row. It keeps none of the slices.
func New(signs []float64, rows []int, gains []float64) *Plan {
	return newPlan(signs, rows, gains, fastestKernels(), cacheBlocking())
}

func newPlan(signs []float64, rows []int, gains []float64, k kernels, b blocking) *Plan {
	n := len(signs)
	p := &Plan{n: n, m: len(rows)}
	if n%lineLen == 0 && radices(n/lineLen) != nil {
		p.method = newFolded(signs, rows, gains, newFFT(n/lineLen, k, b))
	} else {
		p.method = newChirp(signs, rows, gains, newFFT(chirpLen(n), k, b))
	}
	return p
}

// SetWorkers lets one product use up to n goroutines. No result depends on n.
func (p *Plan) SetWorkers(n int) { p.workers = min(n, p.n/lenPerWorker) }

// Forward sets dst, with one value a row, to the map's value at x.
func (p *Plan) Forward(dst, x []float64) { p.method.forward(dst[:p.m], x[:p.n], p.workers) }

// Transpose sets dst, with one value a sign, to the transposed map's value at y.
func (p *Plan) Transpose(dst, y []float64) { p.method.transpose(dst[:p.n], y[:p.m], p.workers) }

// orthonormal returns the factor that gives a row of the length-n DCT unit norm.
func orthonormal(row, n int) float64 {
	if row == 0 {
		return math.Sqrt(1 / float64(n))
	}
	return math.Sqrt(2 / float64(n))
}
