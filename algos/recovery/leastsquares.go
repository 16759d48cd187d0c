package recovery

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/linop"
)

// leastSquares follows the x that minimizes ‖y − Ax‖² + ρ‖x − centre‖², as ρ and the centre change.
type leastSquares struct {
	a linop.Operator
	y []float64

	x, z                       []float64 // z = y − Ax
	gradient, direction, image []float64
}

// newLeastSquares starts from a copy of x.
func newLeastSquares(a linop.Operator, y, x []float64) *leastSquares {
	return &leastSquares{
		a: a, y: y, x: slices.Clone(x), z: residual(a, y, x),
		gradient: make([]float64, len(x)), direction: make([]float64, len(x)), image: make([]float64, len(y)),
	}
}

// ridgeEstimate returns the x that minimizes ‖y − Ax‖² + ρ‖x‖².
func ridgeEstimate(a linop.Operator, eigen *linop.Eigen, y []float64, rho float64) []float64 {
	const steps = 300
	_, n := a.Dims()
	x := make([]float64, n)
	if eigen != nil {
		eigen.Ridge(x, a, y, rho)
		return x
	}
	l := newLeastSquares(a, y, x)
	l.solve(x, rho, steps)
	return l.x
}

// solve takes up to so many steps of conjugate gradients from the last x, of two products each.
func (l *leastSquares) solve(centre []float64, rho float64, steps int) {
	const converged = 1e-8 // of the first squared gradient; orthogonal rows get there in one step
	var first, last float64
	for k := range steps {
		l.a.Adjoint(l.gradient, l.z)
		for i, x := range l.x {
			l.gradient[i] += rho * (centre[i] - x)
		}
		energy := squaredNorm(l.gradient)
		if k == 0 {
			first = energy
			copy(l.direction, l.gradient)
		} else {
			floats.AddScaledTo(l.direction, l.gradient, energy/last, l.direction)
		}
		if last = energy; energy <= converged*first {
			return
		}
		l.a.Apply(l.image, l.direction)
		length := energy / (squaredNorm(l.image) + rho*squaredNorm(l.direction))
		floats.AddScaled(l.x, length, l.direction)
		floats.AddScaled(l.z, -length, l.image)
	}
}
