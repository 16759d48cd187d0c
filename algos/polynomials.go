package algos

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/linop"
)

// polynomials holds one U_τ for each residual, and stands for the vector
// Σ U_τ(G)·z_τ. Entry [τ][k] is the value of U_τ at node k of a quadrature rule.
type polynomials [][]float64

// grown returns u with a zero function added for a new residual.
func (u polynomials) grown(rule linop.Spectrum) polynomials {
	return append(u, make([]float64, len(rule.Nodes)))
}

func (u polynomials) clone() polynomials {
	v := make(polynomials, len(u))
	for tau := range u {
		v[tau] = slices.Clone(u[tau])
	}
	return v
}

// addScaled sets u += a·v.
func (u polynomials) addScaled(a float64, v polynomials) {
	for tau := range u {
		floats.AddScaled(u[tau], a, v[tau])
	}
}

// turn sets u to b·u plus the residual z_t − (ρI + G)μ, where p stands for μ.
func (u polynomials) turn(b float64, p polynomials, rule linop.Spectrum, rho float64) {
	for tau, values := range u {
		for k, lambda := range rule.Nodes {
			values[k] = b*values[k] - (rho+lambda)*p[tau][k]
		}
	}
	floats.AddConst(1, u[len(u)-1])
}

// gamma returns the weights γ_τ = tr(G·U_τ(G))/N.
func (u polynomials) gamma(rule linop.Spectrum) []float64 {
	weights := floats.MulTo(make([]float64, len(rule.Nodes)), rule.Weights, rule.Nodes)
	gamma := make([]float64, len(u))
	for tau, values := range u {
		gamma[tau] = floats.Dot(weights, values)
	}
	return gamma
}

// dual returns the polynomials whose plain dot product with V is the large-system
// limit of uᵀf(G)v/N, where u and v are the vectors that U and V stand for. It
// follows from z_τ = w − A·q_τ: along an eigenvector of G, two residuals have
// the covariance λψ + v_w.
func (u polynomials) dual(rule linop.Spectrum, psi *history, vw float64, f func(lambda float64) float64) polynomials {
	total := make([]float64, len(rule.Nodes))
	for _, values := range u {
		floats.Add(total, values)
	}
	var dual polynomials
	for tau := range u {
		dual = dual.grown(rule)
		row := dual[tau]
		for other, values := range u {
			floats.AddScaled(row, psi.psi(tau, other), values)
		}
		for k, lambda := range rule.Nodes {
			row[k] = rule.Weights[k] * f(lambda) * (lambda*row[k] + vw*total[k])
		}
	}
	return dual
}

// dot returns the plain dot product of u with v, which may be shorter.
func (u polynomials) dot(v polynomials) float64 {
	sum := 0.0
	for tau, values := range v {
		sum += floats.Dot(u[tau], values)
	}
	return sum
}

func identity(lambda float64) float64 { return lambda }
