package linop

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Compose returns the product LR, which applies right first. It is not safe for
// concurrent use.
//
// It passes [KnownGram] on from left if RRᵀ is a multiple of the identity, and
// from right if LᵀL is.
func Compose(left, right Operator) (Operator, error) {
	lm, ln := left.Dims()
	if rm, rn := right.Dims(); rm != ln {
		return nil, errorf("cannot multiply a %d×%d operator by a %d×%d one; the first needs a column for each row of the second", lm, ln, rm, rn)
	}
	return compose(left, right), nil
}

func compose(left, right Operator) Operator {
	m, inner := left.Dims()
	_, n := right.Dims()
	d, between := derive(m, n, left, right), make([]float64, inner)
	d.Forward = func(dst, x []float64) {
		right.Apply(between, x)
		left.Apply(dst, between)
	}
	d.Transpose = func(dst, y []float64) {
		left.Adjoint(between, y)
		right.Adjoint(dst, between)
	}
	d.gram = func() ([]float64, Operator) { return gramOfProduct(left, right, inner) }
	return d
}

// gramOfProduct uses G = L(RRᵀ)Lᵀ, where R has inner rows.
func gramOfProduct(left, right Operator, inner int) (values []float64, vectors Operator) {
	if power := flatGram(right, inner); power > 0 {
		return KnownGram(Scale(left, math.Sqrt(power)))
	}
	power := flatGram(left, inner)
	values, vectors = KnownGram(right)
	if power == 0 || values == nil {
		return nil, nil
	}
	floats.Scale(power, values)
	turn := Scale(left, 1/math.Sqrt(power))
	if vectors == nil {
		return values, turn
	}
	return values, compose(turn, vectors)
}
