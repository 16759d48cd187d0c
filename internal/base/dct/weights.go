package dct

import "unsafe"

// Weights multiply the entries of x before a Fourier transform: by Pattern, or
// if that is nil, by Signs.
type Weights struct {
	Signs   []int8
	Pattern []complex128
}

// load sets lane l of z to the weighted entries of x from the given one on.
func (w Weights) load(z []element, l int, x []float64, complexX bool, from int) {
	l &= lanes - 1 // spares the checks of bounds
	switch {
	case w.Pattern == nil && !complexX:
		x, signs := x[from:][:len(z)], w.Signs[from:][:len(z)]
		for j := range z {
			z[j].set(l, complex(signOf[signs[j]&3]*x[j], 0))
		}
	case w.Pattern == nil:
		x, signs := pairs(x)[from:][:len(z)], w.Signs[from:][:len(z)]
		for j := range z {
			z[j].set(l, scale(signOf[signs[j]&3], x[j]))
		}
	case !complexX:
		x, pattern := x[from:][:len(z)], w.Pattern[from:][:len(z)]
		for j := range z {
			z[j].set(l, scale(x[j], pattern[j]))
		}
	default:
		x, pattern := pairs(x)[from:][:len(z)], w.Pattern[from:][:len(z)]
		for j := range z {
			z[j].set(l, x[j]*pattern[j])
		}
	}
}

// store is the transpose of load. With a pattern it adds to x, since there may
// be several.
func (w Weights) store(z []element, l int, x []float64, complexX bool, from int) {
	l &= lanes - 1
	switch {
	case w.Pattern == nil && !complexX:
		x, signs := x[from:][:len(z)], w.Signs[from:][:len(z)]
		for j := range z {
			x[j] = signOf[signs[j]&3] * z[j][l]
		}
	case w.Pattern == nil:
		x, signs := pairs(x)[from:][:len(z)], w.Signs[from:][:len(z)]
		for j := range z {
			x[j] = scale(signOf[signs[j]&3], z[j].at(l))
		}
	case !complexX:
		x, pattern := x[from:][:len(z)], w.Pattern[from:][:len(z)]
		for j := range z {
			x[j] += real(mulConj(z[j].at(l), pattern[j]))
		}
	default:
		x, pattern := pairs(x)[from:][:len(z)], w.Pattern[from:][:len(z)]
		for j := range z {
			x[j] += mulConj(z[j].at(l), pattern[j])
		}
	}
}

// signOf holds 1 and −1 at their two lowest bits. A load is quicker than a conversion.
var signOf = [4]float64{1: 1, 3: -1}

// pairs returns x's memory as complex numbers.
func pairs(x []float64) []complex128 {
	return unsafe.Slice((*complex128)(unsafe.Pointer(&x[0])), len(x)/2)
}
