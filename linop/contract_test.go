package linop

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/warmstart/warmstart/internal/base/stream"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func applied(a Operator, x []float64) []float64 {
	m, _ := a.Dims()
	y := make([]float64, m)
	a.Apply(y, x)
	return y
}

func backProjected(a Operator, y []float64) []float64 {
	_, n := a.Dims()
	x := make([]float64, n)
	a.Adjoint(x, y)
	return x
}

func normals(n int, rng *rand.Rand) []float64 { return stream.Gaussian(make([]float64, n), rng) }

// matrixOf returns a's entries, from one product a column.
func matrixOf(a Operator) *mat.Dense {
	m, n := a.Dims()
	full := mat.NewDense(m, n, nil)
	for j := range n {
		unit := make([]float64, n)
		unit[j] = 1
		full.SetCol(j, applied(a, unit))
	}
	return full
}

// A specimen is an operator and what it promises.
type specimen struct {
	name              string
	a                 Operator
	normalized, known bool
}

// specimens returns every kind of operator, and of combination, for an x of the given shape.
func specimens(height, width int) []specimen {
	n, rng := height*width, stream.New(1, "specimens")
	m := (n + 1) / 2
	var all []specimen
	add := func(name string, a Operator, normalized, known bool) {
		all = append(all, specimen{fmt.Sprintf("%s on %d×%d", name, height, width), a, normalized, known})
	}
	// repeating returns rows of a, of which the last repeats the first.
	repeating := func(a Operator) Operator {
		m, _ := a.Dims()
		rows := drawRows((m+1)/2, m, rng)
		return must(Subset(a, append(rows, rows[0])))
	}

	fijl, gaussian := must(NewFIJL(n, m, 30, rng)), must(NewGaussian(n, m, rng))
	mixed, cosines := must(Mix(fijl, rng)), must(NewBasis("dct", height, width, Real))
	entries, _ := sparseTwins(m, n, 1)
	sparse := must(NewSparse(m, n, entries))
	add("FIJL", fijl, true, true)
	add("Gaussian", gaussian, true, false)
	add("sparse", sparse, false, false)
	add("Func", opaque(sparse), false, false)
	add("mixed FIJL", mixed, true, true)
	add("twice mixed FIJL", must(Mix(mixed, rng)), true, true)
	add("mixed Gaussian", must(Mix(gaussian, rng)), true, false)
	add("scaled mixed FIJL", Scale(mixed, -3), false, true)
	add("rows of FIJL", must(Subset(fijl, drawRows((m+1)/2, m, rng))), false, true)
	add("repeated rows of FIJL", repeating(fijl), false, true)
	add("rows of Gaussian", repeating(gaussian), false, false)
	add("FIJL after a basis", must(Compose(fijl, Scale(cosines, 2))), false, true)
	add("stack of one", must(Stack(fijl)), true, true)
	add("stack of matrices", must(Stack(gaussian, sparse, fijl)), false, false)
	frame := must(Stack(cosines, Scale(must(NewFIJL(n, n, 1, rng)), 2)))
	add("stack of bases", frame, false, true)
	add("frame after FIJL", must(Compose(frame, must(NewFIJL(2*n, n, 30, rng)))), false, true)
	if n&(n-1) == 0 {
		add("Hadamard", must(NewHadamard(drawRows(m, n, rng), n, RandomSigns(n, rng))), true, true)
		add("smooth Hadamard", must(NewHadamard(must(LowestSequencies(m, height, width)), n, nil)), true, true)
	}
	for _, x := range []Field{Real, Complex} {
		add := func(name string, a Operator, normalized, known bool) {
			add(fmt.Sprintf("%s (complex %v)", name, x), a, normalized, known)
		}
		fourier := func(mask []bool, signs []float64, patterns ...[]complex128) Operator {
			return must(NewFourier(FourierSettings{height, width, x, mask, signs, patterns}))
		}
		mask, signs, p, q := must(UniformMask(m, height, width, rng)), RandomSigns(n, rng), RandomPhases(n, rng), RandomPhases(n, rng)
		add("complex Gaussian", must(NewComplexGaussian(m, n, x, rng)), true, false)
		add("whole Fourier", fourier(nil, nil), true, true)
		add("Fourier", fourier(mask, signs), true, true)
		add("variable-density Fourier", fourier(must(VariableMask(m, height, width, rng)), nil), true, true)
		add("rows of Fourier", repeating(fourier(mask, signs)), false, true)
		add("coded diffraction", fourier(nil, signs, p, q), true, true)
		add("one pattern and a mask", fourier(mask, nil, p), true, x == Complex)
		add("two patterns and a mask", fourier(mask, nil, p, q), true, false)
		add("coils", fourier(nil, nil, complexOf(normals(2*n, rng)), q), true, false)
		for _, name := range []string{"dct", "haar", "db4"} {
			if name == "dct" || max(height, width) >= 14 {
				add(name, must(NewBasis(name, height, width, x)), true, true)
			}
		}
	}
	return all
}

func forSpecimens(t *testing.T, check func(t *testing.T, s specimen)) {
	for _, shape := range [][2]int{{1, 1}, {1, 2}, {3, 1}, {1, 31}, {4, 16}, {15, 3}, {6, 6}, {17, 5}} {
		for _, s := range specimens(shape[0], shape[1]) {
			t.Run(s.name, func(t *testing.T) { check(t, s) })
		}
	}
}

func TestEveryOperatorKeepsTheContract(t *testing.T) {
	forSpecimens(t, func(t *testing.T, s specimen) {
		rng := stream.New(1, "contract")
		if err := CheckAdjoint(s.a, 1e-11, rng); err != nil {
			t.Error(err)
		}
		m, n := s.a.Dims()
		x, y := normals(n, rng), normals(m, rng)
		xBefore, yBefore := slices.Clone(x), slices.Clone(y)
		ax, ay := applied(s.a, x), backProjected(s.a, y)
		axAgain, ayAgain := normals(m, rng), normals(n, rng)
		if allocs := testing.AllocsPerRun(5, func() { s.a.Apply(axAgain, x); s.a.Adjoint(ayAgain, y) }); allocs != 0 {
			t.Errorf("two products make %v allocations", allocs)
		}
		if !slices.Equal(x, xBefore) || !slices.Equal(y, yBefore) || !slices.Equal(ax, axAgain) || !slices.Equal(ay, ayAgain) {
			t.Error("a product changes its input, or depends on the one before")
		}
		if trace := math.Pow(mat.Norm(matrixOf(s.a), 2), 2) / float64(n); s.normalized && math.Abs(trace-1) > 1e-12 {
			t.Errorf("tr(G)/N = %v, want 1", trace)
		}
	})
}

func TestKnownGramIsTrue(t *testing.T) {
	forSpecimens(t, func(t *testing.T, s specimen) {
		values, u := KnownGram(s.a)
		if values == nil {
			if s.known {
				t.Error("G is not known")
			}
			return
		}
		m, _ := s.a.Dims()
		if u == nil {
			identity := func(dst, x []float64) { copy(dst, x) }
			u = Func{m, m, identity, identity}
		}
		rng := stream.New(1, "gram")
		if c := normals(len(values), rng); !floats.EqualApprox(backProjected(u, applied(u, c)), c, 1e-12) {
			t.Error("the eigenvectors are not orthonormal")
		}
		z := normals(m, rng)
		c := backProjected(u, z)
		floats.Mul(c, values)
		if !floats.EqualApprox(applied(u, c), applied(s.a, backProjected(s.a, z)), 1e-12) {
			t.Error("U·diag(values)·Uᵀ is not AAᵀ")
		}
		const rho = 0.3
		mu := make([]float64, m)
		must(Decompose(t.Context(), s.a)).Solve(mu, z, rho)
		if !floats.EqualApprox(floats.AddScaledTo(mu, applied(s.a, backProjected(s.a, mu)), rho, mu), z, 1e-11) {
			t.Error("(ρI + G)μ is not z")
		}
	})
}

func TestCombinationsEqualTheirMatrices(t *testing.T) {
	rng := stream.New(1, "combinations")
	a, b, c := must(NewGaussian(5, 3, rng)), must(NewGaussian(4, 5, rng)), must(NewGaussian(5, 2, rng))
	var scaled, product, stack mat.Dense
	full := matrixOf(a)
	scaled.Scale(-2, full)
	product.Mul(full, matrixOf(b))
	stack.Stack(full, matrixOf(c))
	for op, want := range map[Operator]*mat.Dense{
		Scale(a, -2):                    &scaled,
		must(Compose(a, b)):             &product,
		must(Stack(a, c)):               &stack,
		must(Subset(a, []int{2, 0, 2})): mat.NewDense(3, 5, slices.Concat(full.RawRowView(2), full.RawRowView(0), full.RawRowView(2))),
	} {
		if !mat.EqualApprox(matrixOf(op), want, 1e-14) {
			t.Errorf("%T is not its matrix", op)
		}
		if want == &product { // it has no entries at hand
			continue
		}
		m, n := op.Dims()
		for i, got := 0, make([]float64, n-1); i < m; i++ {
			if EntriesOf(op).Read(got, i, 1); !slices.Equal(got, want.RawRowView(i)[1:]) {
				t.Errorf("%T has the entries %v in row %d", op, got, i)
			}
		}
	}
}

func TestMixEvensTheRows(t *testing.T) {
	const m, n = 256, 512
	rng := stream.New(1, "mix")
	full := matrixOf(must(Mix(must(NewFIJL(n, m, 100, rng)), rng)))
	for i := range m {
		if power := floats.Dot(full.RawRowView(i), full.RawRowView(i)) * m / n; power < 0.6 || power > 1.4 {
			t.Errorf("row %d has %v times the mean power", i, power)
		}
	}
}

// counting is an operator that notes its workers.
type counting struct {
	Func
	workers int
}

func (c *counting) SetWorkers(n int) { c.workers = n }

func TestCombinationsPassOnWorkersButInventNoEntries(t *testing.T) {
	other := must(NewGaussian(2, 2, stream.New(1, "")))
	inner := &counting{Func: opaque(other)}
	for i, a := range []Operator{
		Scale(inner, 2), must(Compose(inner, other)), must(Stack(other, inner)), must(Subset(inner, []int{1})), must(Mix(inner, stream.New(1, ""))),
	} {
		if SetWorkers(a, 2+i); inner.workers != 2+i || EntriesOf(a).Read != nil {
			t.Errorf("%T passed on %d workers of %d, or claims to be stored", a, inner.workers, 2+i)
		}
	}
}

func TestErrorsCarryTheirCure(t *testing.T) {
	rng := stream.New(1, "")
	second := func(_ any, err error) error { return err }
	fourier := func(s FourierSettings) error {
		s.Height, s.Width = 2, 3
		return second(NewFourier(s))
	}
	a := must(NewGaussian(3, 2, rng))
	for _, c := range []struct {
		err  error
		want string
	}{
		{second(NewHadamard([]int{0}, 1000, nil)), "crop x to 512 values or pad it to 1024"},
		{second(LowestSequencies(1, 64, 100)), "crop it to 64×64 or pad it to 64×128"},
		{second(NewHadamard([]int{0}, 0, nil)), "from 1 to"},
		{second(NewHadamard(nil, 4, nil)), "give at least one"},
		{second(NewHadamard([]int{1, 4}, 4, nil)), "rows[1] is 4; rows count from 0"},
		{second(NewHadamard([]int{1, 1}, 4, nil)), "must be distinct"},
		{second(NewHadamard([]int{1}, 4, []float64{1})), "1 signs for 4 entries"},
		{second(SequencyRow(4, 4)), "the last is 3"},
		{second(RandomRows(5, 4, rng)), "choose from 1 to 4"},
		{second(UniformMask(0, 2, 3, rng)), "choose from 1 to 6"},
		{second(VariableMask(1, math.MaxInt, 3, rng)), "cannot transform"},
		{fourier(FourierSettings{Mask: make([]bool, 4)}), "give a mask of x's shape, with 6 values"},
		{fourier(FourierSettings{Mask: make([]bool, 6)}), "keeps none"},
		{fourier(FourierSettings{Signs: make([]float64, 6)}), "must be 1 or -1"},
		{fourier(FourierSettings{Patterns: [][]complex128{{1}}}), "patterns of x's shape"},
		{fourier(FourierSettings{Patterns: [][]complex128{make([]complex128, 6)}}), "not all zero"},
		{second(NewComplexGaussian(0, 1, Real, rng)), "0 rows"},
		{second(NewComplexSparse(2, 3, []ComplexEntry{{Row: 2}}, Complex)), "(2, 0) lies outside a 2×3 matrix"},
		{second(NewBasis("db2", 8, 8, Real)), "use dct, haar or db4"},
		{second(NewBasis("db4", 8, 8, Real)), "at least 14"},
		{second(Compose(a, a)), "a column for each row"},
		{second(Stack()), "at least one"},
		{second(Stack(a, must(NewGaussian(2, 2, rng)))), "part 1 of the stack has 2 columns"},
		{second(Subset(a, []int{2})), "the last is 1"},
	} {
		if c.err == nil || !strings.Contains(c.err.Error(), c.want) {
			t.Errorf("got %v, want an error with %q", c.err, c.want)
		}
	}
}
