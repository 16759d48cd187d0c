package lanczos

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// diagonal is the operator whose G has these eigenvalues.
type diagonal []float64

func (d diagonal) Dims() (m, n int) { return len(d), len(d) }

func (d diagonal) Apply(dst, x []float64) {
	for i, lambda := range d {
		dst[i] = math.Sqrt(lambda) * x[i]
	}
}

func (d diagonal) Adjoint(dst, y []float64) { d.Apply(dst, y) }

func geometric(count int) diagonal { return floats.LogSpan(make([]float64, count), 1e-3, 1) }

func ones(count int) []float64 { return slices.Repeat([]float64{1}, count) }

func run(t *testing.T, g diagonal, steps int, goal Goal) *Ritz {
	t.Helper()
	r, err := RunUntil(t.Context(), g, ones(len(g)), steps, true, goal)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// means returns the mean of f over G's eigenvalues, and the Gauss rule's value for it.
func means(g diagonal, r *Ritz, f func(float64) float64) (exact, rule float64) {
	for _, lambda := range g {
		exact += f(lambda) / float64(len(g))
	}
	for k, value := range r.Values {
		rule += r.Share(k) * f(value)
	}
	return exact, rule
}

func TestKStepsGiveTwiceAsManyMoments(t *testing.T) {
	g := geometric(50)
	r := run(t, g, 3, Goal{})
	for power := range 7 {
		exact, rule := means(g, r, func(lambda float64) float64 { return math.Pow(lambda, float64(power)) })
		if same := math.Abs(rule/exact-1) < 1e-10; same != (power < 6) {
			t.Errorf("moment %d is %v by the rule, and %v exactly", power, rule, exact)
		}
	}
}

func TestResidualsAreThoseOfTheVectors(t *testing.T) {
	g := geometric(50)
	r := run(t, g, 8, Goal{})
	for k, value := range r.Values {
		u := r.Vector(k)
		miss := floats.Distance(floats.MulTo(make([]float64, len(g)), g, u), floats.ScaleTo(make([]float64, len(g)), value, u), 2)
		if math.Abs(floats.Norm(u, 2)-1) > 1e-12 || math.Abs(miss-r.Residual(k)) > 1e-12 {
			t.Errorf("pair %d has ‖Gu − λu‖ = %v, and reports %v", k, miss, r.Residual(k))
		}
	}
}

func TestRepeatedEigenvaluesEndTheRun(t *testing.T) {
	if r := run(t, diagonal{0, 2, 2, 2, 5, 5}, 6, Goal{}); !floats.EqualApprox(r.Values, []float64{0, 2, 5}, 1e-12) || r.Values[0] < 0 {
		t.Errorf("got %v, want 0, 2 and 5", r.Values)
	}
}

func TestAGoalBoundsTheRulesError(t *testing.T) {
	g, goal := geometric(400), Goal{Shift: 0.01, Residual: 1e-3}
	r := run(t, g, 400, goal)
	exact, rule := means(g, r, func(lambda float64) float64 { return 1 / (goal.Shift + lambda) })
	// Conjugate gradients need at most √κ/2·ln(2√κ/Residual) steps, which is 48.
	if bound := goal.Residual * goal.Residual * (1 + goal.Shift) / goal.Shift; math.Abs(rule/exact-1) > bound || len(r.Values) > 48 {
		t.Errorf("after %d steps the rule gives %v for %v", len(r.Values), rule, exact)
	}
}

func TestFailuresAreErrors(t *testing.T) {
	if _, err := Run(t.Context(), diagonal{1, math.Inf(1)}, ones(2), 2, false); err == nil {
		t.Error("an infinite product was accepted")
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Run(ctx, geometric(4), ones(4), 2, false); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want the cancellation", err)
	}
}
