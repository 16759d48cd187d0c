package denoisers

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/warmstart/warmstart/internal/base/stream"
	"github.com/warmstart/warmstart/linop"
)

func ensure[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func denoised(t *testing.T, d Differentiable, r []float64, variance float64) (g []float64, divergence float64) {
	t.Helper()
	g = make([]float64, len(r))
	divergence, err := d.DenoiseDivergence(t.Context(), g, r, variance)
	if err != nil {
		t.Fatal(err)
	}
	return g, divergence
}

// noisySparse returns n values of which a share are drawn by slab, in noise of the given variance.
func noisySparse(n int, sparsity, variance float64, slab func(*rand.Rand) float64) []float64 {
	rng := stream.New(1, "sparse")
	r := stream.Gaussian(make([]float64, n), rng)
	floats.Scale(math.Sqrt(variance), r)
	for i := range r {
		if rng.Float64() < sparsity {
			r[i] += slab(rng)
		}
	}
	return r
}

// fixedPriors returns every denoiser with a formula, for 30 values.
func fixedPriors() []Differentiable {
	return []Differentiable{
		BernoulliGaussian{Sparsity: 0.1}, BernoulliGaussian{Sparsity: 1},
		BernoulliGaussian{Sparsity: 0.1, Complex: true}, BernoulliGaussian{Sparsity: 1, Complex: true},
		SoftThreshold{}, SoftThreshold{Complex: true},
		NonNegative{Sparsity: 0.2}, NonNegative{Sparsity: 1, Variance: 3},
		Alphabet{Points: []float64{0, 0, 1, 2.5}}, ensure(Constellation("8psk")), ensure(Constellation("16qam")),
		ensure(NewInBasis(ensure(linop.NewBasis("db4", 2, 15, linop.Real)), BernoulliGaussian{Sparsity: 0.2})),
		ensure(NewInBasis(ensure(linop.NewBasis("dct", 5, 3, linop.Complex)), SoftThreshold{Complex: true})),
	}
}

func TestDivergenceEqualsFiniteDifferences(t *testing.T) {
	r := noisySparse(30, 0.5, 0.3, func(rng *rand.Rand) float64 { return 3 * rng.NormFloat64() })
	check := func(name string, divergence float64, g func(r []float64) []float64) {
		const h = 1e-6
		sum := 0.0
		for i := range r {
			above, below := slices.Clone(r), slices.Clone(r)
			above[i], below[i] = r[i]+h, r[i]-h
			sum += (g(above)[i] - g(below)[i]) / (2 * h)
		}
		if want := sum / float64(len(r)); !(math.Abs(divergence-want) < 1e-7) {
			t.Errorf("%s: the divergence is %v, the mean slope %v", name, divergence, want)
		}
	}
	for _, variance := range []float64{0.02, 0.3, 10} {
		fixed := func(d Differentiable) func([]float64) []float64 {
			return func(r []float64) []float64 { g, _ := denoised(t, d, r, variance); return g }
		}
		for _, d := range fixedPriors() {
			_, divergence := denoised(t, d, r, variance)
			check(fmt.Sprintf("%#v", d), divergence, fixed(d))
		}
		pairs, positive, mixture := &LearnedSparse{Complex: true}, &LearnedNonNegative{}, &Mixture{}
		_, divergence := denoised(t, pairs, r, variance)
		check("learned pairs", divergence, fixed(pairs.Prior()))
		_, divergence = denoised(t, positive, r, variance)
		check("learned non-negative", divergence, fixed(positive.Prior()))
		_, divergence = denoised(t, mixture, r, variance)
		check("mixture", divergence, func(r []float64) []float64 {
			g := make([]float64, len(r))
			blur(mixture.Prior(), variance).denoise(g, r)
			return g
		})
	}
}

func TestPriorsGiveThePosteriorMean(t *testing.T) {
	const v, sparsity = 0.3, 0.2
	noise, slab := distuv.Normal{Sigma: math.Sqrt(v)}, distuv.Normal{Sigma: 2}
	// moments integrates density(x)·noise(r − x), and x times that.
	moments := func(density func(float64) float64, from, r float64) (mass, first float64) {
		return quad.Fixed(func(x float64) float64 { return density(x) * noise.Prob(r-x) }, from, 14, 200, nil, 0),
			quad.Fixed(func(x float64) float64 { return x * density(x) * noise.Prob(r-x) }, from, 14, 200, nil, 0)
	}
	same := func(name string, r, got, want float64) {
		if !(math.Abs(got/want-1) < 1e-8) {
			t.Errorf("%s: g(%v) = %v, want %v", name, r, got, want)
		}
	}
	qam := ensure(Constellation("16qam"))
	for _, r := range []float64{-9, -3.5, -3.3, -0.5, 1, 2.5} {
		const im = 0.7
		mass, first := moments(slab.Prob, 0, r)
		g, _ := denoised(t, NonNegative{sparsity, 4}, []float64{r}, v)
		same("non-negative", r, g[0], 2*sparsity*first/(2*sparsity*mass+(1-sparsity)*noise.Prob(r)))

		mass, first = moments(slab.Prob, -14, r)
		otherMass, _ := moments(slab.Prob, -14, im)
		g, _ = denoised(t, BernoulliGaussian{sparsity, 8, true}, []float64{r, im}, v)
		same("complex", r, g[0], sparsity*first*otherMass/(sparsity*mass*otherMass+(1-sparsity)*noise.Prob(r)*noise.Prob(im)))

		mass, first = moments(func(x float64) float64 {
			return 0.3*slab.Prob(x+1) + 0.1*distuv.UnitNormal.Prob(x-2)
		}, -14, r)
		blur([]Component{{0.4, 0, 0}, {0.3, -1, 4}, {0.1, 2, 1}, {0.2, 1.5, 0}}, v).denoise(g[:1], []float64{r})
		same("mixture", r, g[0], (first+0.2*1.5*noise.Prob(r-1.5))/(mass+0.4*noise.Prob(r)+0.2*noise.Prob(r-1.5)))

		g, _ = denoised(t, ensure(Constellation("bpsk")), []float64{r}, v)
		same("BPSK", r, g[0], math.Tanh(r/v))

		mass, first = 0, 0
		for p := range slices.Chunk(qam.Points, 2) {
			w := noise.Prob(r-p[0]) * noise.Prob(im-p[1])
			mass, first = mass+w, first+w*p[1]
		}
		g, _ = denoised(t, qam, []float64{r, im}, v)
		same("16-QAM", r, g[1], first/mass)
	}
}

func TestComplexSoftThresholdKeepsThePhase(t *testing.T) {
	got, _ := denoised(t, SoftThreshold{Threshold: 0.5, Complex: true}, []float64{-3, 4, 0.6, 0.7, 0, 0}, 4)
	if want := []float64{-2.4, 3.2, 0, 0, 0, 0}; !floats.EqualApprox(got, want, 1e-15) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestPriorsSurviveExtremeScales(t *testing.T) {
	shape := noisySparse(30, 0.5, 1e-4, (*rand.Rand).NormFloat64)
	shape[0], shape[1] = 0, 0
	for _, variance := range []float64{5e-324, 1e-300, 1e-30, 1, 1e30, 1e300, math.MaxFloat64} {
		for _, size := range []float64{0, 1e-150, 1, 1e140} {
			r := floats.ScaleTo(make([]float64, len(shape)), size, shape)
			for _, d := range append(fixedPriors(), &LearnedSparse{}, &LearnedSparse{Complex: true}, &LearnedNonNegative{}, &Mixture{}) {
				for _, v := range []float64{variance, 1, variance} { // a learned prior carries one scale to the next
					g, divergence := denoised(t, d, r, v)
					if sum := floats.Sum(g) + divergence; math.IsNaN(sum) || math.IsInf(sum, 0) || divergence < 0 {
						t.Fatalf("%#v at size %g and variance %g: divergence %v, and %v", d, size, v, divergence, g)
					}
				}
			}
		}
	}
}

func TestLearnedPriorsFindTheTruth(t *testing.T) {
	near := func(name string, got, want float64) {
		if !(math.Abs(got/want-1) < 0.1) {
			t.Errorf("%s is %v, want %v", name, got, want)
		}
	}
	var positive LearnedNonNegative
	denoised(t, &positive, noisySparse(20000, 0.1, 1, func(rng *rand.Rand) float64 { return 5 * math.Abs(rng.NormFloat64()) }), 1)
	near("the non-negative sparsity", positive.Prior().Sparsity, 0.1)
	near("the non-negative variance", positive.Prior().Variance, 25)

	rng, pairs := stream.New(1, "pairs"), LearnedSparse{Complex: true}
	r := stream.Gaussian(make([]float64, 40000), rng)
	for pair := range slices.Chunk(r[:4000], 2) {
		floats.Scale(math.Sqrt(1+12.5), pair)
	}
	denoised(t, &pairs, r, 1)
	near("the complex sparsity", pairs.Prior().Sparsity, 0.1)
	near("the complex variance", pairs.Prior().Variance, 25)

	// The noise is far narrower than the histogram's bins at ±1.
	for _, n := range []int{maxUnbinned, 20000} {
		var mixture Mixture
		r := noisySparse(n, 0.4, 1e-10, func(rng *rand.Rand) float64 { return float64(2*rng.IntN(2) - 1) })
		g, _ := denoised(t, &mixture, r, 1e-10)
		p := mixture.Prior()
		near("the weight of 0", p[0].Weight, 0.6)
		near("the weight of 1", p[len(p)-1].Weight, 0.2)
		for i := range g {
			g[i] -= math.Round(r[i])
		}
		if left := floats.Dot(g, g) / float64(n) / 1e-10; left > 0.01 || len(p) != 3 || p[1].Variance != 0 {
			t.Errorf("%d values: the mixture leaves %v of the noise, with %v", n, left, p)
		}
	}
}

func TestConstellations(t *testing.T) {
	// The least distance between two symbols, at unit power.
	for name, want := range map[string]float64{
		"bpsk": 2, "4pam": 2 / math.Sqrt(5), "8pam": 2 / math.Sqrt(21), "8psk": 2 * math.Sin(math.Pi/8),
		"qpsk": math.Sqrt2, "16qam": 2 / math.Sqrt(10), "64qam": 2 / math.Sqrt(42), "256qam": 2 / math.Sqrt(170),
	} {
		a, least := ensure(Constellation(name)), math.Inf(1)
		for i := range a.symbols() {
			for j := range i {
				least = min(least, cmplx.Abs(complex(a.entry(a.Points, i))-complex(a.entry(a.Points, j))))
			}
		}
		if math.Abs(least-want) > 1e-14 {
			t.Errorf("%s: symbols are %v apart, want %v", name, least, want)
		}
		r := slices.Clone(a.Points)
		floats.AddConst(0.35*want, r)
		if err := a.Nearest(r, r); err != nil || !slices.Equal(r, a.Points) {
			t.Errorf("%s: the nearest symbols are %v (%v)", name, r, err)
		}
	}
}

func TestPriorsRefuseBadInput(t *testing.T) {
	call := func(d Denoiser, r ...float64) error { return d.Denoise(t.Context(), make([]float64, len(r)), r, 1) }
	second := func(_ any, err error) error { return err }
	haar := ensure(linop.NewBasis("haar", 1, 2, linop.Real))
	for _, c := range []struct {
		err  error
		want string
	}{
		{call(BernoulliGaussian{Sparsity: 0.1, Complex: true}, 1, 2, 3), "an imaginary part for each entry"},
		{call(SoftThreshold{Complex: true}, 1), "an imaginary part for each entry"},
		{call(&LearnedSparse{Complex: true}, 1), "an imaginary part for each entry"},
		{call(NonNegative{}, 1), "sparsity is 0"},
		{call(&LearnedNonNegative{Sparsity: 2}, 1), "sparsity is 2"},
		{call(Alphabet{}, 1), "empty"},
		{call(Alphabet{Points: []float64{1}, Complex: true}, 1, 2), "for each point"},
		{call(Alphabet{Points: []float64{1, math.NaN()}}, 1), "value 1 of the alphabet"},
		{call(&Mixture{}, 1, math.NaN()), "all finite"},
		{call(ensure(NewInBasis(haar, SoftThreshold{})), 1), "want 2 each"},
		{second(Constellation("32qam")), "use bpsk"},
		{second(NewInBasis(linop.Scale(haar, 2), SoftThreshold{})), "want an orthonormal basis"},
		{second(NewInBasis(ensure(linop.Stack(haar, haar)), SoftThreshold{})), "want a square one"},
	} {
		if c.err == nil || !strings.Contains(c.err.Error(), c.want) {
			t.Errorf("got %v, want an error with %q", c.err, c.want)
		}
	}
}

// Two entries of 3σ are weak evidence, but the next iteration needs them.
func TestMixtureKeepsAFaintSignal(t *testing.T) {
	r := stream.Gaussian(make([]float64, 64), stream.New(1, "faint"))
	r[0], r[1] = 3, -3
	if g, _ := denoised(t, &Mixture{}, r, 1); !(g[0] > 0.3 && g[1] < -0.3) {
		t.Errorf("3 and -3 became %v", g[:2])
	}
}
