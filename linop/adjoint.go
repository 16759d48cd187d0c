package linop

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/internal/base/stream"
)

// CheckAdjoint reports an error unless yᵀ(Ax) = (Aᵀy)ᵀx for random x and y, to
// within tol·‖Ax‖. A tolerance of 1e-10 suits products computed in float64. Run
// it on any operator of your own: a wrong adjoint makes the algorithms fail
// with no other sign.
func CheckAdjoint(a Operator, tol float64, rng *rand.Rand) error {
	m, n := a.Dims()
	x, y := stream.Gaussian(make([]float64, n), rng), stream.Gaussian(make([]float64, m), rng)
	// The outputs start out dirty, to catch a product that adds into dst.
	ax, ay := stream.Gaussian(make([]float64, m), rng), stream.Gaussian(make([]float64, n), rng)
	a.Apply(ax, x)
	a.Adjoint(ay, y)
	left, right := floats.Dot(y, ax), floats.Dot(ay, x)
	if math.Abs(left-right) <= tol*floats.Norm(ax, 2) {
		return nil
	}
	return errorf("Adjoint is not the transpose of Apply: yᵀ(Ax) = %g but (Aᵀy)ᵀx = %g", left, right)
}
