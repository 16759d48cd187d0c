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

type composed struct {
	left, right Operator
	between     []float64
}

func compose(left, right Operator) *composed {
	m, _ := right.Dims()
	return &composed{left, right, make([]float64, m)}
}

func (c *composed) Dims() (m, n int) {
	m, _ = c.left.Dims()
	_, n = c.right.Dims()
	return m, n
}

func (c *composed) Apply(dst, x []float64) {
	checkLengths(c, dst, x)
	c.right.Apply(c.between, x)
	c.left.Apply(dst, c.between)
}

func (c *composed) Adjoint(dst, y []float64) {
	checkLengths(c, y, dst)
	c.left.Adjoint(c.between, y)
	c.right.Adjoint(dst, c.between)
}

func (c *composed) SetWorkers(n int) {
	SetWorkers(c.left, n)
	SetWorkers(c.right, n)
}

// GramEigen uses G = L(RRᵀ)Lᵀ.
func (c *composed) GramEigen() (values []float64, vectors Operator) {
	if power := flatGram(c.right, len(c.between)); power > 0 {
		return KnownGram(Scale(c.left, math.Sqrt(power)))
	}
	power := flatGram(c.left, len(c.between))
	values, vectors = KnownGram(c.right)
	if power == 0 || values == nil {
		return nil, nil
	}
	floats.Scale(power, values)
	turn := Scale(c.left, 1/math.Sqrt(power))
	if vectors == nil {
		return values, turn
	}
	return values, compose(turn, vectors)
}
