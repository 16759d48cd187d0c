package dct

import (
	"math"
	"math/bits"
)

// roots gives the powers of exp(−2πi/n) to a few ulps. Each is the product of
// entries from two tables of about √n, which is far cheaper than a sine.
type roots struct {
	shift        uint
	coarse, fine []complex128
}

func newRoots(n int64) roots {
	shift := uint(bits.Len64(uint64(n)) / 2)
	r := roots{shift, make([]complex128, n>>shift+1), make([]complex128, 1<<shift)}
	for j := range r.coarse {
		r.coarse[j] = root(int64(j)<<shift, n)
	}
	for j := range r.fine {
		r.fine[j] = root(int64(j), n)
	}
	return r
}

// at returns exp(−2πij/n), for j from 0 to n.
func (r *roots) at(j int64) complex128 {
	return r.coarse[j>>r.shift] * r.fine[j&(1<<r.shift-1)]
}

// root returns exp(−2πij/n). It takes out whole quarter turns in integers, so
// that the angle which is rounded is a small one.
func root(j, n int64) complex128 {
	quarters := (4*j + n/2) / n
	sin, cos := math.Sincos(math.Pi / 2 * float64(4*j-quarters*n) / float64(n))
	return complex(cos, -sin) * [4]complex128{1, -1i, -1, 1i}[quarters%4]
}
