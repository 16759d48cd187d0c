package ep

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/internal/base/stream"
	"github.com/warmstart/warmstart/linop"
)

func TestThePosteriorMatchesQuadrature(t *testing.T) {
	const v, step = 0.3, 1e-3
	density := func(x, mean, variance float64) float64 {
		return math.Exp(-square(x-mean)/(2*variance)) / math.Sqrt(variance)
	}
	for _, prior := range []*Mixture{
		{Components: []denoisers.Component{{Weight: 0.6}, {Weight: 0.3, Mean: 1, Variance: 0.2}, {Weight: 0.1, Variance: 4}}},
		{Components: []denoisers.Component{{Weight: 0.6}, {Weight: 0.3, Variance: 0.2}, {Weight: 0.1, Variance: 4}}, NonNegative: true},
	} {
		for _, r := range []float64{-6, -0.4, 0.9, 3} {
			total, first, second, positive := prior.Components[0].Weight*density(r, 0, v), 0.0, 0.0, 0.0
			for x := step/2 - 20; x < 20; x += step {
				for _, c := range prior.Components[1:] {
					mass := step * c.Weight * density(x, c.Mean, c.Variance) / math.Sqrt(2*math.Pi) * density(r, x, v)
					if prior.NonNegative {
						mass *= 1 + math.Copysign(1, x)
					}
					if total, first, second = total+mass, first+mass*x, second+mass*x*x; x > 0 {
						positive += mass
					}
				}
			}
			p := prior.Posterior([]float64{r}, []float64{v}, 1)
			got := []float64{p.Mean[0], p.Variance[0], p.Positive[0], p.Evidence}
			if want := []float64{first / total, second/total - square(first/total), positive / total, math.Log(total)}; !floats.EqualApprox(got, want, 1e-5) {
				t.Errorf("r = %g under %v: got %v, want %v", r, prior.Components, got, want)
			}
		}
	}
}

// Under a Gaussian prior, y is Gaussian, and its density is the evidence.
func TestTheEvidenceOfATallMatrix(t *testing.T) {
	const m, n, noise = 9, 4, 0.2
	rng := stream.New(1, "tall")
	entries, y := mat.NewDense(m, n, stream.Gaussian(make([]float64, m*n), rng)), stream.Gaussian(make([]float64, m), rng)
	a, err := NewMatrix(t.Context(), linop.NewDense(entries), linop.Real)
	must(t, err)
	prior := &Mixture{Components: []denoisers.Component{{Weight: 1, Variance: 2}}, refit: func(*table) {}}
	run := a.NewRun(y, noise, prior, 1)
	var it *Iteration
	for range 60 {
		it, err = run.Next(t.Context())
		must(t, err)
	}
	var covariance mat.SymDense
	covariance.SymOuterK(2, entries)
	for i := range m {
		covariance.SetSym(i, i, covariance.At(i, i)+noise)
	}
	law, _ := distmv.NewNormal(make([]float64, m), &covariance, nil)
	if want := law.LogProb(y) + m*math.Log(2*math.Pi)/2; math.Abs(it.Evidence-want) > 1e-8 {
		t.Errorf("the evidence is %v, want %v", it.Evidence, want)
	}
}

func TestEachSignalGetsItsPrior(t *testing.T) {
	const m, n, seeds = 100, 160, 9
	for want, entry := range map[PriorName]func(rank int, gaussian float64) float64{
		Points:      func(rank int, g float64) float64 { return math.Copysign(float64(1-min(rank/40, 1)), g) },
		HeavyTailed: func(rank int, g float64) float64 { return math.Copysign(1/float64(1+rank), g) },
		Sparse:      func(rank int, g float64) float64 { return g * float64(1-min(rank/25, 1)) },
	} {
		count := 0
		for seed := range uint64(seeds) {
			rng, x := stream.New(seed, "problem"), make([]float64, n)
			op, err := linop.NewGaussian(n, m, rng)
			must(t, err)
			for rank := range x {
				x[rank] = entry(rank, rng.NormFloat64())
			}
			y := make([]float64, m)
			op.Apply(y, x)
			floats.AddScaled(y, 0.002*floats.Norm(y, 2), stream.Gaussian(make([]float64, m), rng))
			a, err := NewMatrix(t.Context(), op, linop.Real)
			must(t, err)
			p, err := a.Fit(t.Context(), y, Options{})
			if must(t, err); p.Prior == want { // where the free mixture has already narrowed to points, it keeps its name
				count++
			}
		}
		if count < seeds/3 {
			t.Errorf("the %s prior wins on %d of %d signals of its kind", want, count, seeds)
		}
	}
}
