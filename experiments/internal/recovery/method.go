package recovery

import (
	"fmt"
	"math"

	"github.com/warmstart/warmstart/experiments/internal/spec"
	"github.com/warmstart/warmstart/internal/matrix"
	"github.com/warmstart/warmstart/linop"
)

// Method returns the named algorithm, set up for a matrix of finite size. An
// empty name and an inner of zero pick the defaults.
func Method(a *matrix.Conditioned, name string, inner int, d spec.Denoiser) (spec.Method, error) {
	if name == "" {
		if name = "ws-cg"; inner == 0 && suitsVAMP(a) {
			name = "vamp"
		}
	}
	method, err := spec.NewMethod(name, inner, d)
	if method.Divergence == "polynomial" {
		method.Divergence = "monte-carlo" // the other drifts, the more so as N is small
	}
	switch m, n := a.Dims(); {
	case err != nil:
	case method.Spectrum == "exact" && m > linop.MaxDecomposeRows:
		err = fmt.Errorf("--algorithm %s must factor %d rows, and the limit is %d; use ws-cg", name, m, linop.MaxDecomposeRows)
	case method.Algorithm == "vamp" && float64(m) > 0.7*float64(n):
		method.Variance = "theorem3" // v_h is then too far below v_q to be found as a difference
	case method.Correction != "" && method.Divergence == "exact":
		// Without it, warm starts often diverge on a few hundred ill-conditioned
		// rows. With an estimated α it does harm instead: it seeks out the
		// estimates whose v_q is too low.
		method.Damping = 3
	}
	return method, err
}

// suitsVAMP reports whether factoring the matrix costs less than the products
// that WS-CG would make, most of them to probe the spectrum. Small and tall
// matrices suit it too, as WS-CG's estimates are rough on them.
func suitsVAMP(a *matrix.Conditioned) bool {
	rows, cols := a.Dims()
	m, n := float64(rows), float64(cols)
	// In visits to one stored value; the factor was measured on gonum's EigenSym.
	factoring := 40*m*m*m + m*min(m*n, 2*a.Values())
	products := 200*min(32, math.Ceil(32768/m)) + 3000
	return rows <= 512 || rows <= linop.MaxDecomposeRows && (rows >= cols || factoring < products*a.Values())
}
