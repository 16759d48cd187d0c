// Package dct computes chosen outputs of the orthonormal DCT-II of a vector
// whose signs are flipped first, and the transpose of that map.
package dct

import (
	"math"
	"math/bits"
	"math/cmplx"
	"slices"
)

// MaxLen is the greatest length of a transform.
const MaxLen = 1 << 28

// Kernels names the arithmetic in use: "avx2" or "go".
func Kernels() string { return "go" }

// Plan is the map x → (gains_k · DCT(signs ⊙ x)[rows_k])_k.
type Plan struct {
	signs                      []float64
	rows                       []int
	weight, roots, chirp, h, z []complex128
}

// New returns the plan for the given signs, rows and gains. It keeps no slice.
func New(signs []float64, rows []int, gains []float64) *Plan {
	n := len(signs)
	p := &Plan{signs: slices.Clone(signs), rows: slices.Clone(rows)}
	for k, r := range rows {
		g := gains[k] * math.Sqrt(float64(min(r+1, 2))/float64(n))
		p.weight = append(p.weight, cmplx.Rect(g, -math.Pi*float64(r)/float64(2*n)))
	}
	l := n
	if n&(n-1) != 0 {
		l = 1 << bits.Len(uint(2*n))
	}
	p.z = make([]complex128, l)
	for j := range l / 2 {
		p.roots = append(p.roots, cmplx.Rect(1, -2*math.Pi*float64(j)/float64(l)))
	}
	if l != n {
		p.h = make([]complex128, l)
		for j := range n {
			c := cmplx.Rect(1, -math.Pi*float64(j*j%(2*n))/float64(n))
			p.chirp = append(p.chirp, c)
			p.h[j] = cmplx.Conj(c) / complex(float64(l), 0)
			p.h[(l-j)%l] = p.h[j]
		}
		p.fft(p.h)
	}
	return p
}

// SetWorkers bounds the goroutines of one product.
func (p *Plan) SetWorkers(int) {}

// Forward applies the map.
func (p *Plan) Forward(dst, x []float64) {
	clear(p.z)
	for i, v := range x {
		p.z[p.place(i)] = complex(v*p.signs[i], 0)
	}
	p.dft()
	for k, r := range p.rows {
		dst[k] = real(p.weight[k] * p.z[r])
	}
}

// Transpose applies the map's transpose.
func (p *Plan) Transpose(dst, y []float64) {
	clear(p.z)
	for k, r := range p.rows {
		p.z[r] = p.weight[k] * complex(y[k], 0)
	}
	p.dft()
	for i := range dst {
		dst[i] = p.signs[i] * real(p.z[p.place(i)])
	}
}

func (p *Plan) place(i int) int {
	if i%2 == 0 {
		return i / 2
	}
	return len(p.signs) - 1 - i/2
}

func (p *Plan) dft() {
	for j, c := range p.chirp {
		p.z[j] *= c
	}
	p.fft(p.z)
	if p.chirp == nil {
		return
	}
	for j, h := range p.h {
		p.z[j] = cmplx.Conj(p.z[j] * h)
	}
	p.fft(p.z)
	for j, c := range p.chirp {
		p.z[j] = cmplx.Conj(p.z[j]) * c
	}
}

func (p *Plan) fft(z []complex128) {
	n := len(z)
	for i := range z {
		if j := int(bits.Reverse(uint(i)) >> bits.LeadingZeros(uint(n-1))); i < j {
			z[i], z[j] = z[j], z[i]
		}
	}
	for h := 1; h < n; h *= 2 {
		stride := n / (2 * h)
		for s := 0; s < n; s += 2 * h {
			for j := range h {
				a, b := z[s+j], z[s+j+h]*p.roots[j*stride]
				z[s+j], z[s+j+h] = a+b, a-b
			}
		}
	}
}
