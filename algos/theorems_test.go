package algos

import (
	"context"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/warmstart/warmstart/internal/base/stream"
	"github.com/warmstart/warmstart/linop"
)

// bench drives a linear step by hand, with residuals of the test's choosing.
type bench struct {
	*State
	*solver
}

func newBench(t *testing.T, a linop.Operator, m iterative) bench {
	t.Helper()
	rows, _ := a.Dims()
	s := newState(Problem{A: a, Y: make([]float64, rows), NoiseVariance: 0.1})
	m.Spectrum, m.Memory = SpectrumExact, KeepAll
	step, err := m.newStep(t.Context(), s)
	must(t, err)
	return bench{s, step.(*solver)}
}

func (b bench) solve(t *testing.T, z []float64, vq float64) Solution {
	t.Helper()
	b.residuals.push(z)
	b.vq = vq
	solution, err := b.Solve(t.Context(), b.State)
	must(t, err)
	return solution
}

// smallMatrix returns an operator, and its G as a dense matrix.
func smallMatrix(seed uint64) (linop.Operator, *mat.Dense) {
	const m, n = 12, 30
	a := mat.NewDense(m, n, stream.Gaussian(make([]float64, m*n), stream.New(seed, "matrix")))
	a.Scale(1/math.Sqrt(m), a)
	var g mat.Dense
	g.Mul(a, a.T())
	return linop.NewDense(a), &g
}

func residuals(m, count int) [][]float64 {
	rng, zs := stream.New(1, "residuals"), make([][]float64, count)
	for i := range zs {
		zs[i] = stream.Gaussian(make([]float64, m), rng)
	}
	return zs
}

// Theorem 1: once z stops changing, any number of inner steps reaches the LMMSE solution.
func TestWarmStartReachesLMMSE(t *testing.T) {
	a, w := smallMatrix(1)
	const vq, rho = 0.5, 0.1 / 0.5
	for i := range 12 {
		w.Set(i, i, w.At(i, i)+rho)
	}
	z := residuals(12, 1)[0]
	var want mat.VecDense
	must(t, want.SolveVec(w, mat.NewVecDense(12, z)))
	for _, c := range []struct {
		name    string
		method  iterative
		reaches bool
	}{
		{"WS-CG, i = 1", WSCG{Inner: 1, Correction: Quadrature{}}.method(), true},
		{"WS-CG, i = 3", WSCG{Inner: 3, Correction: Quadrature{}}.method(), true},
		{"WS-GD, i = 2", WSGD{Inner: 2, Correction: Quadrature{}}.method(), true},
		{"CG-VAMP, i = 3", CGVAMP{Inner: 3}.method(), false},
	} {
		b := newBench(t, a, c.method)
		for range 150 {
			b.solve(t, z, vq)
		}
		if gap := floats.Distance(b.mu, want.RawVector().Data, 2); gap < 1e-9 != c.reaches {
			t.Errorf("%s ends %.2g from the solution; reaching it should be %t", c.name, gap, c.reaches)
		}
	}
}

// Theorem 2: μ = Σ P_τ(G)·z_τ.
func TestPolynomialsGiveMu(t *testing.T) {
	a, g := smallMatrix(2)
	for _, m := range []iterative{WSCG{Inner: 2, Correction: Moments{}}.method(), WSGD{Inner: 2, Correction: Moments{}}.method()} {
		b, zs := newBench(t, a, m), residuals(12, 4)
		for i, z := range zs {
			b.solve(t, z, 1/float64(i+1))
		}
		corrector := b.corrector.(*monomials)
		sum := mat.NewVecDense(12, nil)
		for tau, coefficients := range corrector.p {
			power := mat.NewVecDense(12, slices.Clone(zs[tau]))
			for _, coefficient := range coefficients {
				sum.AddScaledVec(sum, coefficient, power)
				power.MulVec(g, mat.VecDenseCopyOf(power))
				power.ScaleVec(1/corrector.scale, power)
			}
		}
		near(t, "distance from μ", floats.Distance(sum.RawVector().Data, b.mu, 2), 0, 1e-9)
	}
}

// γ_τ is minus the divergence of Aᵀμ in s_τ. Gradient steps make μ linear in
// the residuals, so a finite difference is exact.
func TestGammaIsTheDivergence(t *testing.T) {
	a, _ := smallMatrix(3)
	m, n := a.Dims()
	zs := residuals(m, 3)
	for _, correction := range []Correction{Moments{}, Quadrature{}} {
		run := func(zs [][]float64) (last Solution) {
			b := newBench(t, a, WSGD{Inner: 2, Correction: correction}.method())
			for i, z := range zs {
				last = b.solve(t, z, 1/float64(i+1))
			}
			return last
		}
		base := run(zs)
		for tau := range zs {
			divergence := 0.0
			for j := range n {
				unit, column := make([]float64, n), make([]float64, m)
				unit[j] = 1
				a.Apply(column, unit)
				moved := slices.Clone(zs)
				moved[tau] = floats.SubTo(column, zs[tau], column) // z = y − A(s + unit)
				divergence += (run(moved).AdjointMu[j] - base.AdjointMu[j]) / float64(n)
			}
			near(t, "γ", base.Gamma[tau], -divergence, 1e-10)
		}
	}
}

// Both estimates of v_h must describe the real error of r.
func TestVariancesMatchTheError(t *testing.T) {
	c := fijlCase(t, 1<<15, 10, 1)
	for _, a := range []Algorithm{
		VAMP{}, VAMP{Variance: VarianceTheorem3}, WSCG{Inner: 2}, WSCG{Inner: 2, Variance: VarianceTheorem3}, WSCG{Inner: 2, Correction: Recursion{}},
		WSGD{Inner: 2, Correction: Moments{}}, CGVAMP{Inner: 2}, MAMP{},
	} {
		for _, s := range c.complete(t, a, 4) {
			near(t, "v_h over the true one", s.VH/s.trueVH, 1, 0.1)
		}
	}
}

func TestQuadratureIsMomentsWithoutRounding(t *testing.T) {
	c := referenceCase(t)
	a := WSCG{Inner: 2, Correction: Moments{}, Spectrum: SpectrumExact}
	q := WSCG{Inner: 2, Variance: VarianceTheorem3, Spectrum: SpectrumExact}
	want := c.complete(t, a, 4)
	for i, s := range c.complete(t, q, 4) {
		near(t, "v_h of Q over A's", s.VH/want[i].VH, 1, 1e-6)
	}
	if steps, err := c.run(t, a, 40); err == nil {
		t.Errorf("A lasted %d iterations; rounding should have ended it", len(steps))
	}
	near(t, "Q's final dB", c.final(t, q, 40), c.final(t, VAMP{}, 40), 0.2)
}

// blackBox hides a denoiser's exact divergence.
type blackBox func(ctx context.Context, dst, r []float64, variance float64) error

func (f blackBox) Denoise(ctx context.Context, dst, r []float64, variance float64) error {
	return f(ctx, dst, r, variance)
}

func TestDivergenceEstimators(t *testing.T) {
	const realizations = 8
	for divergence, calls := range map[Divergence]int{MonteCarlo{}: 2, Polynomial{}: 1} {
		bias := 0.0
		for seed := range uint64(realizations) {
			c := fijlCase(t, 1<<15, 10, seed)
			exact := c.complete(t, VAMP{}, 1)[0].Alpha
			c.denoiser = blackBox(c.denoiser.Denoise)
			step := c.complete(t, VAMP{Variance: VarianceRobust, Divergence: divergence}, 1)[0]
			bias += (step.Alpha - exact) / realizations
			near(t, "denoiser calls", float64(step.DenoiserCalls), float64(calls), 0)
		}
		near(t, "the mean error of α, which is about 0.2,", bias, 0, 0.01)
	}
}
