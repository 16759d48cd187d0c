package dct

import "math/cmplx"

const (
	// lanes is the number of transforms that an fft runs side by side.
	lanes = 4
	// lineLen is the number of real values in an element.
	lineLen = 2 * lanes
)

// An element holds one complex number a lane: first the real parts, then the
// imaginary ones. It fills a 64-byte cache line.
type element [lineLen]float64

func (e *element) at(l int) complex128 { return complex(e[l], e[lanes+l]) }

func (e *element) set(l int, v complex128) { e[l], e[lanes+l] = real(v), imag(v) }

// multiply multiplies each lane by w or, going backward, by its conjugate.
func (e *element) multiply(dir direction, w complex128) {
	if dir == backward {
		w = cmplx.Conj(w)
	}
	e.set(0, w*e.at(0))
	e.set(1, w*e.at(1))
	e.set(2, w*e.at(2))
	e.set(3, w*e.at(3))
}

// scale returns s·v, in two products where a complex s would take four.
func scale(s float64, v complex128) complex128 { return complex(s*real(v), s*imag(v)) }

// mulConj returns v·conj(w).
func mulConj(v, w complex128) complex128 {
	return complex(real(v)*real(w)+imag(v)*imag(w), imag(v)*real(w)-real(v)*imag(w))
}

// plusI returns a + ib.
func plusI(a, b complex128) complex128 { return complex(real(a)-imag(b), imag(a)+real(b)) }

// minusI returns a − ib.
func minusI(a, b complex128) complex128 { return complex(real(a)+imag(b), imag(a)-real(b)) }
