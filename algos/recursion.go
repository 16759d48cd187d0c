package algos

import (
	"cmp"
	"context"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// Recursion is the paper's variant B (Theorem 4). It reads γ off the inner
// products of μ with the residuals, and needs no spectrum. Nothing corrects an
// error in its running sums, so in the end it drifts and breaks down.
type Recursion struct{}

func (Recursion) plan(w WSCG, o Outline) (WSCG, float64, error) {
	w.Correction, w.Variance = Recursion{}, cmp.Or(w.Variance, VarianceRobust)
	if w.Variance != VarianceRobust {
		return w, 0, errorf("this variance needs the spectrum, which the recursion correction does not use; use the robust variance, or the quadrature correction")
	}
	_, _, t := o.sizes()
	var err error
	w.Memory, err = keepAll(w.Memory)
	return w, t * t, err
}

func (Recursion) start(_ context.Context, s *State, _ WSCG) (corrector, error) {
	return &recursion{state: s}, nil
}

type recursion struct {
	state   *State
	nu, eta float64 // wᵀμ/N and wᵀp/N
	gamma   []float64
	lu      blas64.General // Ψ, factored
	pivots  []int
}

func (c *recursion) begin(cold bool) error {
	if cold {
		*c = recursion{state: c.state}
	}
	c.gamma, c.pivots = append(c.gamma, 0), append(c.pivots, 0)
	// LU rather than Cholesky, since the estimated Ψ can be indefinite.
	c.lu = c.state.residuals.matrix(len(c.gamma)).RawMatrix()
	if !lapack64.Getrf(c.lu, c.pivots) {
		return &Breakdown{c.state.t, SolveFailed}
	}
	return nil
}

func (c *recursion) turn(b float64) {
	s := c.state
	c.eta = s.vw*(s.delta()-c.nu/s.vq-floats.Sum(c.gamma)) + b*c.eta
}

func (c *recursion) step(a float64, mu []float64) {
	c.nu += a * c.eta
	for tau, z := range last(c.state.residuals.vectors, len(c.gamma)) {
		c.gamma[tau] = meanDot(z, mu, c.state.n) - c.nu
	}
	// γ = Ψ⁻¹(Zᵀμ/N − ν·1)
	lapack64.Getrs(blas.NoTrans, c.lu, blas64.General{Rows: len(c.gamma), Cols: 1, Stride: 1, Data: c.gamma}, c.pivots)
}

func (c *recursion) finish(context.Context) (Solution, error) {
	return Solution{Gamma: c.gamma}, nil
}
