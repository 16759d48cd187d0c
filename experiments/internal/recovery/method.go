package recovery

import (
	"fmt"
	"math"
	"strings"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/internal/matrix"
	"github.com/warmstart/warmstart/linop"
)

// Method returns the named algorithm, set up for a matrix of finite size. An
// empty name and an inner of zero pick the defaults.
func Method(a *matrix.Conditioned, name string, inner, iterations int, d catalog.Denoiser) (catalog.Algorithm, error) {
	if name == "" {
		if name = "ws-cg"; inner == 0 && suitsVAMP(a) {
			name = "vamp"
		}
	}
	m, n := a.Dims()
	settings := []config.Setting{{Flag: "--algorithm", Key: "algorithm", Value: name}}
	set := func(key, value string) {
		settings = append(settings, config.Setting{Flag: "--" + key, Key: key, Value: value})
	}
	if inner != 0 {
		set("inner", fmt.Sprint(inner))
	}
	switch {
	case !d.Exact():
		set("divergence", "monte-carlo") // the other drifts, the more so as N is small
	case strings.HasPrefix(name, "ws-"):
		// Without it, warm starts often diverge on a few hundred ill-conditioned
		// rows. With an estimated α it does harm instead: it seeks out the
		// estimates whose v_q is too low.
		set("damping", "3")
	}
	if name == "vamp" && float64(m) > 0.7*float64(n) {
		set("variance", "theorem3") // v_h is then too far below v_q to be found as a difference
	}
	e, err := catalog.Algorithms.FromFlags("--algorithm", "algorithm", settings)
	if err != nil {
		return nil, err
	}
	return (&catalog.Env{Version: 1}).Algorithm(e, algos.Outline{M: m, N: n, Iterations: iterations, Differentiable: d.Exact()})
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
