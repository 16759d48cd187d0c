package algos

import (
	"context"
	"iter"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/internal/base/stream"
	"github.com/warmstart/warmstart/linop"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// testCase is a problem with its answer.
type testCase struct {
	Problem
	x        []float64
	denoiser denoisers.Denoiser
}

// sparseCase measures a signal of sparsity 0.1 through a, at 40 dB.
func sparseCase(a linop.Operator, seed uint64) testCase {
	m, n := a.Dims()
	rng := stream.New(seed, "case")
	x, y := make([]float64, n), make([]float64, m)
	for i := range x {
		if rng.Float64() < 0.1 {
			x[i] = rng.NormFloat64() * math.Sqrt(10)
		}
	}
	vw := 1e-4 * meanDot(x, x, m)
	a.Apply(y, x)
	floats.AddScaled(y, math.Sqrt(vw), stream.Gaussian(make([]float64, m), rng))
	return testCase{Problem{A: a, Y: y, NoiseVariance: vw, Seed: seed}, x, denoisers.BernoulliGaussian{Sparsity: 0.1}}
}

// addNoise takes a case from 40 dB down to the given SNR.
func (c *testCase) addNoise(db float64) {
	vw := c.NoiseVariance * math.Pow(10, (40-db)/10)
	floats.AddScaled(c.Y, math.Sqrt(vw-c.NoiseVariance), stream.Gaussian(make([]float64, len(c.Y)), stream.New(c.Seed, "more noise")))
	c.NoiseVariance = vw
}

// fijlCase is a sparseCase with δ = 0.5.
func fijlCase(t testing.TB, n int, kappa float64, seed uint64) testCase {
	t.Helper()
	a, err := linop.NewFIJL(n, n/2, kappa, stream.New(seed, "operator"))
	must(t, err)
	return sparseCase(a, seed)
}

// scored is a step with its errors. Its slices are no longer valid.
type scored struct {
	Step
	nmse, trueVH float64
}

func (s scored) db() float64 { return 10 * math.Log10(s.nmse) }

// score takes steps until there are count of them or an error.
func (c testCase) score(steps iter.Seq2[Step, error], count int) ([]scored, error) {
	var out []scored
	for step, err := range steps {
		if err != nil {
			return out, err
		}
		power := meanDot(c.x, c.x, len(c.x))
		out = append(out, scored{step, meanSquareDistance(step.Estimate, c.x) / power, meanSquareDistance(step.Noisy, c.x)})
		if len(out) == count {
			break
		}
	}
	return out, nil
}

func (c testCase) run(t testing.TB, a Algorithm, count int) ([]scored, error) {
	return c.score(a.Iterate(t.Context(), c.Problem, c.denoiser), count)
}

// complete is run for an algorithm that must last.
func (c testCase) complete(t testing.TB, a Algorithm, count int) []scored {
	t.Helper()
	steps, err := c.run(t, a, count)
	if err != nil {
		t.Fatalf("%#v: %v", a, err)
	}
	return steps
}

// final returns the NMSE in decibels after count iterations.
func (c testCase) final(t testing.TB, a Algorithm, count int) float64 {
	t.Helper()
	return c.complete(t, a, count)[count-1].db()
}

func (c testCase) model(t testing.TB) Model {
	t.Helper()
	eigen, err := linop.Decompose(t.Context(), c.A)
	must(t, err)
	return Model{X: c.x, Spectrum: eigen.Spectrum(), NoiseVariance: c.NoiseVariance, Seed: c.Seed}
}

// converted runs an algorithm on what a channel makes of y.
type converted struct {
	Algorithm
	channel *Channel
}

func (c converted) Iterate(ctx context.Context, p Problem, d denoisers.Denoiser) iter.Seq2[Step, error] {
	p.Y, p.Channel = slices.Clone(p.Y), c.channel
	c.channel.Apply(p.Y, p.Y)
	return c.Algorithm.Iterate(ctx, p, d)
}

// planned returns a with its defaults written out.
func planned[A Planner](t testing.TB, a A, o Outline) A {
	t.Helper()
	plan, err := a.Plan(o)
	must(t, err)
	return plan.Algorithm.(A)
}

func near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.10g, want %.10g ± %g", what, got, want, tolerance)
	}
}
