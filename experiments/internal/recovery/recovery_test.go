package recovery

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/internal/arrayio"
	"github.com/warmstart/warmstart/internal/matrix"
	"github.com/warmstart/warmstart/internal/stream"
	"github.com/warmstart/warmstart/linop"
	"github.com/warmstart/warmstart/stats"
)

const rows, cols = 200, 400

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func fill(m int, entry func(i, j int, rng *rand.Rand) float64) *mat.Dense {
	a, rng := mat.NewDense(m, cols, nil), stream.New(1, "matrix")
	a.Apply(func(i, j int, _ float64) float64 { return entry(i, j, rng) }, a)
	return a
}

func gaussian(_, _ int, rng *rand.Rand) float64 { return rng.NormFloat64() }

// problem is a sparse signal measured through a.
type problem struct {
	a    *mat.Dense
	x, y []float64
	vw   float64
}

func measure(a *mat.Dense) problem {
	const vw = 0.005
	m, _ := a.Dims()
	rng := stream.New(1, "signal")
	p := problem{a, make([]float64, cols), make([]float64, m), vw}
	for _, i := range rng.Perm(cols)[:cols/10] {
		p.x[i] = 3 * rng.NormFloat64()
	}
	linop.NewDense(a).Apply(p.y, p.x)
	floats.AddScaled(p.y, math.Sqrt(vw), stream.Gaussian(make([]float64, m), rng))
	return p
}

// oracle returns the error, in decibels, of VAMP told the true prior and noise.
func (p problem) oracle(t *testing.T) (db float64) {
	t.Helper()
	gain := math.Sqrt(cols) / mat.Norm(p.a, 2)
	var a mat.Dense
	a.Scale(gain, p.a)
	given := algos.Problem{A: linop.NewDense(&a), Y: floats.ScaleTo(slices.Clone(p.y), gain, p.y), NoiseVariance: p.vw * gain * gain}
	for step, err := range (algos.VAMP{Variance: algos.VarianceTheorem3}).Iterate(t.Context(), given, denoisers.BernoulliGaussian{Sparsity: 0.1, Variance: 9}) {
		must(t, err)
		if db = stats.Decibels(stats.NMSE(step.Estimate, p.x)); step.T == 50 {
			break
		}
	}
	return db
}

// task gives nothing but A and y, both multiplied by scale.
func (p problem) task(t *testing.T, algorithm string, scale float64, sparse bool) Task {
	t.Helper()
	array := &arrayio.Array{Rows: len(p.y), Cols: cols}
	for i, v := range p.a.RawMatrix().Data {
		if !sparse {
			array.Data = append(array.Data, scale*v)
		} else if v != 0 {
			array.Entries = append(array.Entries, arrayio.Entry{Row: i / cols, Col: i % cols, Value: scale * v})
		}
	}
	norms := matrix.Equalize(array)
	a, err := matrix.Condition(t.Context(), array)
	must(t, err)
	prior, err := new(catalog.Env).Denoiser(config.Entry{Value: config.Table{"kind": {Value: "bernoulli-gaussian"}}}, catalog.Traits{})
	must(t, err)
	method, err := Method(a, algorithm, 0, 200, prior)
	must(t, err)
	return Task{Matrix: a, ColumnNorms: norms, Y: floats.ScaleTo(slices.Clone(p.y), scale, p.y), Algorithm: method.Plan().Algorithm, Denoiser: &denoisers.LearnedSparse{}, Iterations: 200, Truth: p.x}
}

func run(t *testing.T, task Task) Result {
	t.Helper()
	r, err := task.Run(t.Context())
	must(t, err)
	return r
}

func TestRecoversAsWellAsTheOracle(t *testing.T) {
	coin := func(zero float64) *mat.Dense {
		return fill(rows, func(_, _ int, rng *rand.Rand) float64 { return zero + float64(rng.IntN(2)) })
	}
	for name, c := range map[string]struct {
		a, twin  *mat.Dense // the oracle gets the twin, if there is one
		sparse   bool
		outliers int
	}{
		"Gaussian":        {a: fill(rows, gaussian)},
		"ill-conditioned": {a: fill(rows, func(i, _ int, rng *rand.Rand) float64 { return rng.NormFloat64() * math.Pow(50, -float64(i)/rows) })},
		"zeros and ones":  {a: coin(0), twin: coin(-0.5), outliers: 1},
		"sparse": {sparse: true, a: fill(rows, func(_, _ int, rng *rand.Rand) float64 {
			return float64(rng.IntN(8)/7) * float64(2*rng.IntN(2)-1)
		})},
	} {
		p := measure(c.a)
		if c.twin == nil {
			c.twin = c.a
		}
		want := measure(c.twin).oracle(t)
		for _, method := range []string{"", "ws-cg"} {
			task := p.task(t, method, 1, c.sparse)
			r := run(t, task)
			got, own := stats.Decibels(stats.NMSE(r.Estimate, p.x)), stats.Decibels(r.Chosen.OwnNMSE)
			if !(got < want+2 && want < -25) || math.Abs(own-got) > 5 || !r.Settled || r.Warnings != nil || task.Matrix.Outliers() != c.outliers {
				t.Errorf("%s, algorithm %q: %.1f dB (by its own estimate %.1f) against the oracle's %.1f, with %d outliers and warnings %q",
					name, method, got, own, want, task.Matrix.Outliers(), r.Warnings)
			}
			if it := r.Chosen; math.Abs(it.NoiseVariance/p.vw-1) > 0.4 || math.Abs(it.Prior.Sparsity-0.1) > 0.02 {
				t.Errorf("%s, algorithm %q: learned %+v", name, method, it)
			}
		}
	}
}

func TestScaleDoesNotMatter(t *testing.T) {
	p := measure(fill(rows, gaussian))
	want := run(t, p.task(t, "", 1, false)).Estimate
	for _, scale := range []float64{1000, 0.001} {
		if got := run(t, p.task(t, "", scale, false)).Estimate; !floats.EqualApprox(got, want, 1e-8) {
			t.Errorf("the estimate changes when A and y are scaled by %v", scale)
		}
	}
}

func TestUnequalColumns(t *testing.T) {
	p := measure(fill(rows, func(_, j int, rng *rand.Rand) float64 { return rng.NormFloat64() * math.Pow(10, float64(j)/cols) }))
	if r := run(t, p.task(t, "", 1, false)); stats.NMSE(r.Estimate, p.x) > 1e-4 || r.Warnings != nil {
		t.Errorf("NMSE %g with warnings %q", stats.NMSE(r.Estimate, p.x), r.Warnings)
	}
}

func TestMoreRowsThanColumns(t *testing.T) {
	noisy := measure(fill(cols+50, gaussian))
	exact, dense := measure(noisy.a), measure(noisy.a)
	stream.Gaussian(dense.x, stream.New(1, "not sparse"))
	for _, p := range []problem{exact, dense} {
		linop.NewDense(p.a).Apply(p.y, p.x)
	}
	for name, p := range map[string]problem{"noisy": noisy, "exact": exact, "not sparse": dense} {
		if r := run(t, p.task(t, "", 1, false)); !(stats.NMSE(r.Estimate, p.x) < 1e-5) {
			t.Errorf("%s: NMSE %g with warnings %q", name, stats.NMSE(r.Estimate, p.x), r.Warnings)
		}
	}
	x, converged := leastSquares(t.Context(), algos.Problem{A: linop.NewDense(noisy.a), Y: noisy.y})
	var want mat.VecDense
	must(t, want.SolveVec(noisy.a, mat.NewVecDense(len(noisy.y), noisy.y)))
	if !converged || !floats.EqualApprox(x, want.RawVector().Data, 1e-8) {
		t.Error("least squares differs from gonum's")
	}
}

func TestRubbishIsNeverSilent(t *testing.T) {
	dense := measure(fill(rows, gaussian))
	dense.y = stream.Gaussian(dense.y, stream.New(1, "not sparse"))
	twins := fill(rows, gaussian) // a fifth of the columns cannot be told apart
	for j := range cols / 10 {
		twins.SetCol(cols-1-j, mat.Col(nil, j, twins))
	}
	for want, p := range map[string]problem{
		"as in a blur":     measure(fill(cols, func(i, j int, _ *rand.Rand) float64 { return math.Exp(-float64((i-j)*(i-j)) / 8) })),
		"as in inpainting": measure(fill(rows, func(i, j int, _ *rand.Rand) float64 { return max(1-math.Abs(float64(2*i-j)), 0) })),
		"in a trial":       measure(twins),
		"too few":          dense,
	} {
		r, err := p.task(t, "", 1, false).Run(t.Context())
		said := strings.Join(r.Warnings, "; ")
		if err != nil {
			said = err.Error()
		}
		if !strings.Contains(said, want) {
			t.Errorf("said %q, want %q", said, want)
		}
	}
}

func TestABreakdownKeepsTheBestIterate(t *testing.T) {
	p := measure(fill(rows, gaussian))
	task := p.task(t, "", 1, false)
	task.Algorithm, task.NoiseVariance = algos.WSCG{Inner: 3, Correction: algos.Moments{}}, p.vw
	r := run(t, task)
	least := slices.MinFunc(r.Trace, func(a, b Iterate) int { return int(math.Copysign(1, a.VH-b.VH)) })
	if !strings.Contains(strings.Join(r.Warnings, ""), "broke down") || r.Chosen.T != least.T || stats.NMSE(r.Estimate, p.x) != least.NMSE {
		t.Errorf("chose t = %d of %+v, with warnings %q", r.Chosen.T, r.Trace, r.Warnings)
	}
}

func TestHadamardRows(t *testing.T) {
	const m, n = 100, 256
	rng, shape := stream.New(1, "rows"), catalog.Shape{Height: 16, Width: 16}
	kept, shuffled := append([]int{0}, rng.Perm(n - 1)[:m-1]...), rng.Perm(n)
	for _, scrambled := range []bool{false, true} {
		array := &arrayio.Array{Rows: m, Cols: n}
		for i, row := range kept {
			for j := range n {
				if scrambled {
					j = shuffled[j]
				}
				array.Data = append(array.Data, float64(1-2*(bits.OnesCount(uint((row+min(i, 1))&j))%2)))
			}
		}
		a, err := matrix.Condition(t.Context(), array)
		must(t, err)
		if warned := smoothBias(a.Operator(), shape) != nil; warned == scrambled {
			t.Errorf("with scrambled columns %t, warned %t", scrambled, warned)
		}
		if !scrambled {
			continue
		}
		// The row of ones gives the mean outright, whatever the denoiser makes of the rest.
		x := stream.Gaussian(make([]float64, n), rng)
		floats.AddConst(50, x)
		p := algos.Problem{A: a.Operator(), Y: make([]float64, m), NoiseVariance: 1e-6}
		p.A.Apply(p.Y, x)
		r, err := Task{Matrix: a, Algorithm: algos.VAMP{}, Denoiser: denoisers.BernoulliGaussian{Sparsity: 1}, Iterations: 3}.iterate(t.Context(), p)
		must(t, err)
		if got, want := floats.Sum(r.Estimate)/n, floats.Sum(x)/n; math.Abs(got-want) > 1e-9 {
			t.Errorf("the estimate's mean is %v, want %v", got, want)
		}
	}
}
