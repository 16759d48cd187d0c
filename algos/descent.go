package algos

import "context"

// system is the linear system Wμ = z, with W = ρI + G, and a solver's place in
// it: the iterate μ, its residual e and the search direction p. A run holds
// them as vectors; a prediction, as polynomials in G.
type system interface {
	// turn sets p = e + b·p and returns pᵀWp.
	turn(b float64) float64
	// step sets μ += a·p and e −= a·Wp, and returns ‖e‖².
	step(a float64) float64
}

// descent is the inner loop of the iterative algorithms.
type descent struct {
	steps    int
	gradient bool
	midpoint float64 // λ†, for gradient steps
	b        float64 // carried over from one outer iteration to the next
}

// run improves μ, given ‖e‖² and ‖z‖².
func (d *descent) run(ctx context.Context, sys system, rho, ee, zz float64) error {
	for range d.steps {
		if ee <= 1e-26*zz {
			d.b = 0 // solved, as at κ = 1 after one step: another would divide 0 by 0
			break
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		curvature := sys.turn(d.b)
		if d.gradient {
			ee = sys.step(1 / (rho + d.midpoint))
			continue
		}
		// The paper's step. It is not the line search eᵀp/pᵀWp once p is warm.
		next := sys.step(ee / curvature)
		d.b, ee = next/ee, next
	}
	return nil
}
