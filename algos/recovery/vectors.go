package recovery

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/linop"
)

func apply(a linop.Operator, x []float64) []float64 {
	m, _ := a.Dims()
	y := make([]float64, m)
	a.Apply(y, x)
	return y
}

func adjoint(a linop.Operator, y []float64) []float64 {
	_, n := a.Dims()
	x := make([]float64, n)
	a.Adjoint(x, y)
	return x
}

// residual returns y − Ax.
func residual(a linop.Operator, y, x []float64) []float64 {
	z := apply(a, x)
	return floats.SubTo(z, y, z)
}

// constant returns n values that are 1 in the given part of each entry, and else 0.
func constant(n, part int, field linop.Field) []float64 {
	ones := make([]float64, n)
	for i := part; i < n; i += field.Parts() {
		ones[i] = 1
	}
	return ones
}

// removeAlong takes from v the multiple of a direction that fits it best, and returns the factor.
func removeAlong(v, direction []float64) float64 {
	energy := squaredNorm(direction)
	if energy == 0 {
		return 0
	}
	factor := floats.Dot(v, direction) / energy
	floats.AddScaled(v, -factor, direction)
	return factor
}

// pick returns the given entries of y times gain, or all of them if rows is nil.
func pick(y []float64, rows []int, gain float64) []float64 {
	if rows == nil {
		return floats.ScaleTo(make([]float64, len(y)), gain, y)
	}
	out := make([]float64, len(rows))
	for k, row := range rows {
		out[k] = gain * y[row]
	}
	return out
}

// clip sets the negative values of x to zero.
func clip(x []float64) {
	for i, v := range x {
		x[i] = max(v, 0)
	}
}

func squaredNorm(v []float64) float64 { return floats.Dot(v, v) }

func meanSquare(v []float64) float64 { return squaredNorm(v) / float64(len(v)) }

func squaredDistance(a, b []float64) (sum float64) {
	for i, v := range a {
		sum += (v - b[i]) * (v - b[i])
	}
	return sum
}

// isSize reports a finite number that is not negative.
func isSize(v float64) bool { return v >= 0 && !math.IsInf(v, 0) }

func rootMeanSquare(v []float64) float64 { return math.Sqrt(meanSquare(v)) }
