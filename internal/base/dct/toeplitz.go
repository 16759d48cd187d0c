package dct

// diagonals is the number of them in a matrix with a row and a column a lane.
const diagonals = 2*lanes - 1

// A toeplitz is the complex matrix whose entry (l, m) is at(3+l−m). It holds
// first the real parts, then the imaginary ones.
type toeplitz [2 * diagonals]float64

func (t *toeplitz) at(d int) complex128 { return complex(t[d], t[diagonals+d]) }

func (t *toeplitz) set(d int, v complex128) { t[d], t[diagonals+d] = real(v), imag(v) }

// filterGo multiplies the lanes of each element by its matrix.
func filterGo(z []element, h []toeplitz) {
	for i := range z {
		e, t := &z[i], &h[i]
		z0, z1, z2, z3 := e.at(0), e.at(1), e.at(2), e.at(3)
		for l := range lanes {
			e.set(l, (t.at(l+3)*z0+t.at(l+2)*z1)+(t.at(l+1)*z2+t.at(l)*z3))
		}
	}
}
