package linop

import "gonum.org/v1/gonum/floats"

// Scale returns cA. It is safe for concurrent use if a is.
func Scale(a Operator, c float64) Operator {
	m, n := a.Dims()
	d := derive(m, n, a)
	d.Forward = func(dst, x []float64) {
		a.Apply(dst, x)
		floats.Scale(c, dst)
	}
	d.Transpose = func(dst, y []float64) {
		a.Adjoint(dst, y)
		floats.Scale(c, dst)
	}
	d.gram = func() ([]float64, Operator) {
		values, vectors := KnownGram(a)
		floats.Scale(c*c, values)
		return values, vectors
	}
	d.read = func(parts []Entries, dst []float64, row, col int) {
		parts[0].Read(dst, row, col)
		floats.Scale(c, dst)
	}
	return d
}
