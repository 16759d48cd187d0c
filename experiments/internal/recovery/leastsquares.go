package recovery

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/algos"
)

// leastSquares minimizes ‖y − Ax‖ by conjugate gradients on the normal
// equations, and reports whether they converged.
func leastSquares(ctx context.Context, p algos.Problem) (x []float64, converged bool) {
	const steps, tolerance = 2000, 1e-24
	m, n := p.A.Dims()
	x = make([]float64, n)
	residual, image, gradient := slices.Clone(p.Y), make([]float64, m), make([]float64, n)
	p.A.Adjoint(gradient, residual)
	direction, first := slices.Clone(gradient), floats.Dot(gradient, gradient)
	energy := first
	for step := 0; step < steps && energy > tolerance*first && ctx.Err() == nil; step++ {
		p.A.Apply(image, direction)
		a := energy / floats.Dot(image, image)
		floats.AddScaled(x, a, direction)
		floats.AddScaled(residual, -a, image)
		p.A.Adjoint(gradient, residual)
		next := floats.Dot(gradient, gradient)
		floats.AddScaledTo(direction, gradient, next/energy, direction)
		energy = next
	}
	return x, energy <= tolerance*first
}
