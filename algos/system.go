package algos

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/linop"
)

// vectorSystem is the inner loop's system on real vectors. It builds up Aᵀμ and
// Gμ from the products that the steps need anyway.
type vectorSystem struct {
	a        linop.Operator
	rho      float64
	follower follower // nil when no γ is wanted

	e               []float64
	mu, backMu, gMu []float64 // μ, Aᵀμ and Gμ
	p, backP, gP    []float64 // the same of p
}

func solverValues(o Outline) float64 {
	m, n, _ := o.sizes()
	return 5*m + 2*n
}

func newVectorSystem(a linop.Operator) *vectorSystem {
	m, n := a.Dims()
	return &vectorSystem{
		a: a, e: make([]float64, m),
		mu: make([]float64, m), backMu: make([]float64, n), gMu: make([]float64, m),
		p: make([]float64, m), backP: make([]float64, n), gP: make([]float64, m),
	}
}

// improve takes the inner steps from the last μ towards (ρI + G)⁻¹z.
func (v *vectorSystem) improve(ctx context.Context, inner *descent, z []float64, rho float64) error {
	v.rho = rho
	floats.AddScaledTo(v.e, z, -rho, v.mu) // e = z − Wμ
	floats.Sub(v.e, v.gMu)
	return inner.run(ctx, v, rho, floats.Dot(v.e, v.e), floats.Dot(z, z))
}

func (v *vectorSystem) turn(b float64) float64 {
	floats.AddScaledTo(v.p, v.e, b, v.p)
	if v.follower != nil {
		v.follower.turn(b)
	}
	v.a.Adjoint(v.backP, v.p)
	v.a.Apply(v.gP, v.backP)
	return v.rho*floats.Dot(v.p, v.p) + floats.Dot(v.p, v.gP)
}

func (v *vectorSystem) step(a float64) float64 {
	floats.AddScaled(v.mu, a, v.p)
	floats.AddScaled(v.backMu, a, v.backP)
	floats.AddScaled(v.gMu, a, v.gP)
	floats.AddScaled(v.e, -a*v.rho, v.p)
	floats.AddScaled(v.e, -a, v.gP)
	if v.follower != nil {
		v.follower.step(a, v.mu)
	}
	return floats.Dot(v.e, v.e)
}
