package dct

import (
	"math"
	"math/cmplx"
)

// A batch is a DFT of any length n on each lane of a run of elements, in memory
// that the caller provides. It is safe for concurrent use.
//
// A length with a large prime factor takes Bluestein's convolution: with
// c_j = exp(−iπj²/n), Z[k] = c_k·Σ_j z[j]·c_j·conj(c_{k−j}).
type batch struct {
	fft      *fft
	size     int          // the elements that a transform needs, of which the first n hold its input
	at       []int32      // where each frequency lies afterwards
	chirp    []complex128 // c, or nil if the FFT has length n
	response []complex128 // the transform of conj(c), in the FFT's order
}

func newBatch(n int, k kernels) *batch {
	b := &batch{size: n}
	if radices(n) == nil {
		b.size = 4 * quickLen((n+1)/2) // at least 2n − 1, with a stage of radix 4
	}
	b.fft = newFFT(b.size, k, blocking{row: math.MaxInt, segment: math.MaxInt, leaf: cacheBlocking().leaf})
	b.at = b.fft.positions()
	z := b.fft.z[:b.size]
	b.fft.z = nil
	if b.size == n {
		return b
	}
	b.at, b.chirp, b.response = b.at[:n], make([]complex128, n), make([]complex128, b.size)
	for j := range n {
		b.at[j] = int32(j)
		b.chirp[j] = root(int64(j)*int64(j)%(2*int64(n)), 2*int64(n))
		v := scale(1/float64(b.size), cmplx.Conj(b.chirp[j]))
		z[j].set(0, v)
		z[(b.size-j)%b.size].set(0, v)
	}
	b.runFFT(forward, z)
	for j := range z {
		b.response[j] = z[j].at(0)
	}
	return b
}

// run transforms z, which has b.size elements, or applies the adjoint.
func (b *batch) run(dir direction, z []element) {
	if b.chirp == nil {
		b.runFFT(dir, z)
		return
	}
	multiply(dir, z, b.chirp)
	clear(z[len(b.chirp):])
	b.runFFT(forward, z)
	multiply(dir, z, b.response)
	b.runFFT(backward, z)
	multiply(dir, z, b.chirp)
}

func (b *batch) runFFT(dir direction, z []element) {
	b.fft.run(dir, b.fft.within, piece{z, 1, 1}, 0, &preview{})
}

// multiply multiplies z[j] by w[j] or, going backward, by its conjugate.
func multiply(dir direction, z []element, w []complex128) {
	for j, v := range w {
		z[j].multiply(dir, v)
	}
}
