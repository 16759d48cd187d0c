package dense

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/gonum"
)

// A band is a symmetric matrix, of which row i is kept from the diagonal to its last value that may not be zero.
type band [][side + 1]float64

// eigenvalues returns them in ascending order.
func (b band) eigenvalues(ctx context.Context, k *kernels) ([]float64, error) {
	c := newChase(b, k)
	diagonal, beside := make([]float64, len(b)), make([]float64, len(b))
	for j := range b {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		diagonal[j] = c.from(j, j)[0]
		beside[j] = c.sweep(j)
	}
	if !(gonum.Implementation{}).Dsterf(len(b), diagonal, beside) {
		return nil, errors.New("the eigenvalues did not converge")
	}
	return diagonal, nil
}

// A chase makes a band tridiagonal, a column at a time. The reflection that
// clears a column fills in a block below the band, and further reflections
// chase the first column of that bulge off the end (Lang, 1993).
type chase struct {
	kernels *kernels
	n       int
	data    []float64
	// An update of rank two adds leftᵀ·right to a block.
	left, right [2 * side]float64
	products    [2 * side]float64
}

// chaseRow leaves a row room for two blocks before the diagonal and one after.
const chaseRow = 3 * side

func newChase(b band, k *kernels) *chase {
	// Rows of zeros at the end let the last blocks be whole.
	c := &chase{kernels: k, n: len(b), data: make([]float64, (len(b)+3*side)*(chaseRow+1))}
	for i := range b {
		copy(c.from(i, i), b[i][:])
		for d, v := range b[i] {
			c.from(i+d, i)[0] = v
		}
	}
	return c
}

// from returns the data from entry (i, j) on.
func (c *chase) from(i, j int) []float64 { return c.data[i*chaseRow+j+2*side:] }

// sweep clears column j, and returns the value that stays below the diagonal.
func (c *chase) sweep(j int) float64 {
	k := c.kernels
	v, w := (*[side]float64)(c.right[:]), (*[side]float64)(c.right[side:])
	p, q := (*[side]float64)(c.products[:]), (*[side]float64)(c.products[side:])
	l0, l1 := (*[side]float64)(c.left[:]), (*[side]float64)(c.left[side:])
	for i := range v {
		v[i] = c.from(j+1+i, j)[0]
	}
	tau, beside := reflect(v[:])

	for at := j + 1; at < c.n; at += side {
		// H = I − τvvᵀ acts on the columns of D, on the diagonal, and of B, below it.
		d, b := c.from(at, at), c.from(at+side, at)
		for i, x := range d[(side-1)*chaseRow:][:side-1] { // this row was in B during the last sweep
			d[i*chaseRow+side-1] = x
		}
		k.dots(c.products[:], d, v[:], chaseRow)

		// HDH = D − vwᵀ − wvᵀ, where w = τDv − τ²(vᵀDv)v/2.
		half := tau * tau * floats.Dot(p[:], v[:]) / 2
		for i := range w {
			w[i] = tau*p[i] - half*v[i]
			l0[i], l1[i] = -w[i], -v[i]
		}
		k.multiply(d, chaseRow, side, view{c.left[:], 1, side}, c.right[:], nil)

		// BH = B − τBv·vᵀ. The next reflection, I − σuuᵀ, clears its first column.
		u := p
		for i := range u {
			l0[i] = -tau * q[i]
			u[i] = b[i*chaseRow] + l0[i]
		}
		sigma, _ := reflect(u[:])
		overlap := floats.Dot(u[:], l0[:])
		for i := range w {
			w[i], l1[i] = overlap*v[i], -sigma*u[i]
		}
		k.addRows(w[:], b, u[:], chaseRow) // w = (BH)ᵀu
		k.multiply(b, chaseRow, side, view{c.left[:], 1, side}, c.right[:], nil)
		for i := 1; i < side; i++ {
			b[i*chaseRow] = 0
		}
		*v, tau = *u, sigma
	}
	return beside
}

// A cholesky holds ρI + B as UᵀD⁻¹U, where D is the diagonal of U. Each row of U
// starts at the diagonal and ends in zeros, and side rows of zeros come first.
// So the rows above any one, from its column on, are a block with a fixed stride.
type cholesky struct {
	u, inverse []float64 // U and D⁻¹
	rho        float64
	weights    [side]float64
}

const choleskyRow = 2 * side

func newCholesky(n int) *cholesky {
	return &cholesky{u: make([]float64, (n+side)*choleskyRow), inverse: make([]float64, n+side), rho: math.NaN()}
}

// factor factors ρI + B, which must be positive definite by more than its rounding.
func (c *cholesky) factor(k *kernels, b band, rho float64) {
	if rho == c.rho {
		return
	}
	c.rho = rho
	for j := range b {
		row, above := c.u[(j+side)*choleskyRow:][:side+1], c.u[j*choleskyRow+side:]
		copy(row, b[j][:])
		row[0] += rho
		for i, inverse := range c.inverse[j:][:side] {
			c.weights[i] = -above[i*(choleskyRow-1)] * inverse
		}
		k.addRows(row[:side], above, c.weights[:], choleskyRow-1)
		c.inverse[j+side] = 1 / row[0]
	}
}

// solve overwrites x with (ρI + B)⁻¹x. It needs side zeros after the values of x.
func (c *cholesky) solve(x []float64) {
	inverse := c.inverse[side:]
	beyond := func(j int) []float64 { return c.u[(j+side)*choleskyRow+1:][:side] }
	for j := range inverse {
		floats.AddScaled(x[j+1:][:side], -x[j]*inverse[j], beyond(j))
	}
	for j := len(inverse) - 1; j >= 0; j-- {
		x[j] = (x[j] - floats.Dot(x[j+1:][:side], beyond(j))) * inverse[j]
	}
}
