package condition

import (
	"errors"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/internal/base/stream"
	"github.com/warmstart/warmstart/linop"
)

const rows, cols = 100, 256

func fill(entry func(i, j int, rng *rand.Rand) float64) *mat.Dense {
	a, rng := mat.NewDense(rows, cols, nil), stream.New(1, "matrix")
	a.Apply(func(i, j int, _ float64) float64 { return entry(i, j, rng) }, a)
	return a
}

// constants returns the directions of so many interleaved constants, in rows of unlike weights.
func constants(count int) [][]float64 {
	directions := make([][]float64, count)
	for k := range directions {
		directions[k] = make([]float64, rows)
		for i := k; i < rows; i += count {
			directions[k][i] = 1 + float64((count-1)*i)/rows
		}
	}
	return directions
}

func gaussian(_, _ int, rng *rand.Rand) float64 { return rng.NormFloat64() }

func coin(_, _ int, rng *rand.Rand) float64 { return float64(rng.IntN(2)) }

func condition(t *testing.T, a linop.Operator, s Settings, quick bool) *Matrix {
	t.Helper()
	c, err := New(t.Context(), a, s)
	if err == nil {
		err = c.Tame(t.Context(), quick)
	}
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// written returns an operator's matrix, from its products.
func written(a linop.Operator) *mat.Dense {
	m, n := a.Dims()
	out, unit, column := mat.NewDense(m, n, nil), make([]float64, n), make([]float64, m)
	for j := range n {
		clear(unit)
		unit[j] = 1
		a.Apply(column, unit)
		out.SetCol(j, column)
	}
	return out
}

func TestConditioning(t *testing.T) {
	factors := fill(gaussian)
	for name, c := range map[string]struct {
		a        *mat.Dense
		s        Settings
		outliers int
	}{
		"Gaussian":       {a: fill(gaussian), s: Settings{Equalize: true}},
		"zeros and ones": {a: fill(coin), outliers: 1},
		"three factors": {outliers: 3, a: fill(func(i, j int, rng *rand.Rand) float64 {
			return rng.NormFloat64() + mat.Dot(factors.Slice(i, i+1, 0, 3).(*mat.Dense).RowView(0), factors.Slice(0, 3, j, j+1).(*mat.Dense).ColView(0))
		})},
		"an intercept takes the mean": {a: fill(coin), s: Settings{Intercepts: constants(1)}},
		"two intercepts":              {a: fill(gaussian), s: Settings{Intercepts: constants(2)}},
		"unequal columns": {s: Settings{Equalize: true}, outliers: 1, a: fill(func(i, j int, rng *rand.Rand) float64 {
			return coin(i, j, rng) * math.Pow(1e9, float64(j)/cols)
		})},
	} {
		for _, quick := range []bool{false, true} {
			before := mat.DenseCopyOf(c.a)
			m := condition(t, linop.NewDense(c.a), c.s, quick)
			a := m.Operator()
			full := written(a)
			var svd mat.SVD
			svd.Factorize(full, mat.SVDNone)
			values := svd.Values(nil)
			if trace := floats.Dot(values, values) / cols; math.Abs(trace-1) > 1e-9 || m.Outliers() != c.outliers || values[0] > 1.1*values[3] || floats.Min(values) < 0.01 {
				t.Errorf("%s: trace %v, %d outliers, singular values from %.3g to %.3g", name, trace, m.Outliers(), floats.Min(values), values[:4])
			}
			if m.Equalized() != (name == "unequal columns") || !mat.Equal(before, c.a) {
				t.Errorf("%s: equalized is %t, or A was changed", name, m.Equalized())
			}
			if err := linop.CheckAdjoint(a, 1e-10, stream.New(1, "adjoint")); err != nil {
				t.Errorf("%s: %v", name, err)
			}
			part := make([]float64, 50)
			if linop.EntriesOf(a).Read(part, 7, 30); !floats.EqualApprox(part, full.RawRowView(7)[30:80], 1e-10) {
				t.Errorf("%s: the entries differ from the products", name)
			}

			// y = Ax + constants still holds for what each has become.
			x, y, want := m.Signal(stream.Gaussian(make([]float64, cols), stream.New(1, "x"))), make([]float64, rows), make([]float64, len(values))
			linop.NewDense(c.a).Apply(y, x)
			for i := range y {
				for k, direction := range c.s.Intercepts {
					y[i] += float64(3+5*k) * direction[i]
				}
			}
			if a.Apply(want, m.Unknown(x)); !floats.EqualApprox(m.Measurements(y), want, 1e-9) {
				t.Errorf("%s: y no longer fits A", name)
			}
		}
	}
}

func TestProbesNormalizeAnOperatorWithoutEntries(t *testing.T) {
	const m, n = 2000, 40
	a := mat.NewDense(m, n, stream.Gaussian(make([]float64, m*n), stream.New(1, "tall")))
	a.Apply(func(_, j int, v float64) float64 { return v * float64(1+j) }, a)
	dense := linop.NewDense(a)
	full := written(condition(t, linop.Func{M: m, N: n, Forward: dense.Apply, Transpose: dense.Adjoint}, Settings{Equalize: true}, true).Operator())
	for j := range n {
		if norm := mat.Norm(full.ColView(j), 2); math.Abs(norm-1) > 0.15 {
			t.Errorf("column %d has the norm %v", j, norm)
		}
	}
}

func TestNothingToMeasure(t *testing.T) {
	constant := linop.NewDense(fill(func(_, j int, _ *rand.Rand) float64 { return 0.1 * float64(j) }))
	for a, s := range map[linop.Operator]Settings{linop.NewDense(mat.NewDense(3, 4, nil)): {Equalize: true}, constant: {Intercepts: constants(1), Equalize: true}} {
		if _, err := New(t.Context(), a, s); !errors.Is(err, ErrZero) {
			t.Errorf("%+v: got %v", s, err)
		}
	}
}

func TestPinReadsTheMeanFromARowOfOnes(t *testing.T) {
	order := stream.New(1, "columns").Perm(cols)
	hadamard := fill(func(i, j int, _ *rand.Rand) float64 { return float64(1 - 2*(bits.OnesCount(uint(i&order[j]))%2)) })
	c := condition(t, linop.NewDense(hadamard), Settings{}, true)
	x, y := stream.Gaussian(make([]float64, cols), stream.New(1, "x")), make([]float64, rows)
	floats.AddConst(50, x)
	c.Operator().Apply(y, x)
	pinned, mean := c.Pin(y, slices.Repeat([]float64{20}, cols)), floats.Sum(x)/cols
	if !floats.EqualApprox(pinned.Known, slices.Repeat([]float64{mean}, cols), 1e-9) || math.Abs(pinned.Y[0]) > 1e-9 {
		t.Errorf("the known part starts %v and the rest of y %v, for a mean of %v", pinned.Known[:3], pinned.Y[0], mean)
	}

	// A denoiser that halves everything sees the mean, and cannot change it.
	rest, got := slices.Clone(x), make([]float64, cols)
	floats.AddConst(-mean, rest)
	alpha, err := pinned.Denoiser(denoisers.BernoulliGaussian{Sparsity: 1}).(denoisers.Differentiable).DenoiseDivergence(t.Context(), got, rest, 1)
	if floats.Scale(0.5, rest); err != nil || alpha != 0.5 || !floats.EqualApprox(got, rest, 1e-9) {
		t.Errorf("the rest starts %v, want %v (α = %v, %v)", got[:3], rest[:3], alpha, err)
	}
}
