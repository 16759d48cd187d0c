package algos

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/internal/base/stream"
	"github.com/warmstart/warmstart/linop"
	"github.com/warmstart/warmstart/stats"
)

// sparseLimit has a Bernoulli–Gaussian signal, and noise that is snr decibels below Ax.
func sparseLimit(t testing.TB, sparsity float64, spectrum linop.Spectrum, snr float64) Limit {
	t.Helper()
	vw := math.Pow(10, -snr/10) / floats.Sum(spectrum.Weights)
	return Limit{Prior: denoisers.BernoulliGaussian{Sparsity: sparsity}, Spectrum: spectrum, NoiseVariance: vw}
}

func geometric(t testing.TB, delta, kappa float64) linop.Spectrum {
	t.Helper()
	spectrum, err := linop.GeometricSpectrum(delta, kappa)
	must(t, err)
	return spectrum
}

func pastur(t testing.TB, delta float64) linop.Spectrum {
	t.Helper()
	spectrum, err := linop.MarchenkoPastur(delta)
	must(t, err)
	return spectrum
}

// curve returns the first count errors of a limit, in decibels.
func (l Limit) curve(t testing.TB, a Algorithm, d denoisers.Denoiser, count int) (db []float64) {
	t.Helper()
	for step, err := range l.Evolve(t.Context(), a, d) {
		must(t, err)
		if db = append(db, stats.Decibels(step.NMSE)); len(db) == count {
			break
		}
	}
	return db
}

func (l Limit) bayesDB(t testing.TB) float64 {
	t.Helper()
	nmse, err := l.BayesNMSE(t.Context())
	must(t, err)
	return stats.Decibels(nmse)
}

// The values are from an independent implementation.
func TestLimitReferenceValues(t *testing.T) {
	for _, c := range []struct {
		sparsity, delta, kappa, snr float64
		want                        [5]float64 // at t = 0, 2 and 5, at VAMP's fixed point, and Bayes-optimal
	}{
		{0.1, 0.5, 1, 30, [5]float64{-6.84, -19.74, -35.03, -35.61, -35.61}},
		{0.1, 0.5, 100, 30, [5]float64{-6.19, -14.69, -23.85, -30.33, -30.33}},
		{0.1, 0.5, 1000, 40, [5]float64{-5.60, -13.11, -22.97, -38.31, -38.31}},
		{0.2, 0.3, 1, 60, [5]float64{-2.39, -3.38, -3.70, -3.77, -57.69}},
		{0.1, 0.15, 10, 50, [5]float64{-1.44, -1.98, -2.09, -2.10, -2.10}},
	} {
		l := sparseLimit(t, c.sparsity, geometric(t, c.delta, c.kappa), c.snr)
		db := l.curve(t, VAMP{}, l.Prior, 50)
		if got := []float64{db[0], db[2], db[5], db[49], l.bayesDB(t)}; floats.Distance(got, c.want[:], math.Inf(1)) > 0.02 {
			t.Errorf("%v: got %.3f", c, got)
		}
	}
}

// With a Gaussian matrix at 100 dB, the error falls under −60 dB at these δ.
func TestLimitThresholds(t *testing.T) {
	for _, c := range []struct{ sparsity, vamp, bayes float64 }{{0.1, 0.207, 0.127}, {0.2, 0.356, 0.242}, {0.4, 0.589, 0.455}} {
		for _, off := range []float64{-0.003, 0.003} {
			l := sparseLimit(t, c.sparsity, pastur(t, c.vamp+off), 100)
			vamp, bayes := l.curve(t, VAMP{}, l.Prior, 120)[119], sparseLimit(t, c.sparsity, pastur(t, c.bayes+off), 100).bayesDB(t)
			if above := off > 0; (vamp < -60) != above || (bayes < -60) != above {
				t.Errorf("%+v: at %+v from the thresholds, VAMP reaches %.1f dB and the bound %.1f", c, off, vamp, bayes)
			}
		}
	}
}

// limitCase is a limit whose runs are to follow it.
type limitCase struct {
	name      string
	algorithm Algorithm
	prior     denoisers.Prior
	denoiser  func() denoisers.Denoiser // nil for the prior
	kappa     float64                   // zero for Marchenko and Pastur's spectrum
	snr       float64
	channel   *Channel
}

func limitCases(t testing.TB) []limitCase {
	sparse, positive := denoisers.BernoulliGaussian{Sparsity: 0.15}, denoisers.NonNegative{Sparsity: 0.2}
	soft := func() denoisers.Denoiser { return denoisers.SoftThreshold{} }
	clip, err1 := NewClip(-1, 1.5)
	quantizer, err2 := NewQuantizer([]float64{-2, -1, 0, 1, 2})
	qpsk, err3 := denoisers.Constellation("qpsk")
	must(t, errors.Join(err1, err2, err3))
	return []limitCase{
		{"relaxed VAMP", VAMP{Relaxation: 0.7}, sparse, nil, 10, 20, nil},
		{"soft threshold", VAMP{}, sparse, soft, 10, 20, nil},
		{"non-negative", VAMP{}, positive, nil, 10, 20, nil},
		{"complex", VAMP{}, denoisers.BernoulliGaussian{Sparsity: 0.2, Complex: true}, nil, 10, 20, nil},
		{"QPSK", VAMP{}, qpsk, nil, 3, 6, nil},
		{"learned", VAMP{}, positive, func() denoisers.Denoiser { return new(denoisers.LearnedSparse) }, 10, 15, nil},
		{"signs", VAMP{}, sparse, nil, 3, 20, NewSign()},
		{"clipped", VAMP{}, sparse, nil, 10, 20, clip},
		{"soft threshold, quantized", VAMP{}, sparse, soft, 3, 20, quantizer},
		{"soft threshold, signs", VAMP{}, sparse, soft, 3, 20, NewSign()},
		{"AMP", AMP{}, sparse, nil, 0, 20, nil},
		{"relaxed AMP", AMP{Relaxation: 0.7}, sparse, soft, 0, 20, nil},
		{"CG-VAMP", CGVAMP{Inner: 2}, sparse, nil, 10, 20, nil},
		{"MAMP", MAMP{Spectrum: SpectrumExact}, sparse, nil, 10, 20, nil},
		{"WS-CG", WSCG{Inner: 1, Spectrum: SpectrumExact}, sparse, nil, 10, 20, nil},
		{"WS-GD", WSGD{Inner: 2, Spectrum: SpectrumExact}, sparse, nil, 10, 20, nil},
		{"WS-Chebyshev", WSChebyshev{Spectrum: SpectrumExact}, sparse, nil, 10, 20, nil},
	}
}

func (c limitCase) newDenoiser() denoisers.Denoiser {
	if c.denoiser == nil {
		return c.prior
	}
	return c.denoiser()
}

// compare returns the limit at δ = 0.5 and the mean of runs of size n, in decibels.
func (c limitCase) compare(t testing.TB, n, realizations, iterations int) (limit, runs []float64) {
	spectrum := pastur(t, 0.5)
	if c.kappa > 0 {
		spectrum = geometric(t, 0.5, c.kappa)
	}
	x, err := c.prior.Distribution()
	must(t, err)
	l := Limit{Prior: c.prior, Spectrum: spectrum, NoiseVariance: x.Power() / 0.5 / math.Pow(10, c.snr/10), Channel: c.channel}
	runs = make([]float64, iterations)
	for seed := range uint64(realizations) {
		rng := stream.New(seed, c.name)
		run := testCase{Problem{A: c.operator(t, n, rng), Y: make([]float64, n/2), NoiseVariance: l.NoiseVariance, Channel: c.channel, Seed: seed},
			x.Sample(n/c.prior.Field().Parts(), rng), c.newDenoiser()}
		run.A.Apply(run.Y, run.x)
		floats.AddScaled(run.Y, math.Sqrt(l.NoiseVariance), stream.Gaussian(make([]float64, n/2), rng))
		if c.channel != nil {
			c.channel.Apply(run.Y, run.Y)
		}
		for step, err := range c.algorithm.Iterate(t.Context(), run.Problem, run.denoiser) {
			must(t, err)
			g := slices.Clone(step.Estimate)
			if c.channel != nil && c.channel.LosesScale() {
				floats.Scale(floats.Dot(g, run.x)/floats.Dot(g, g), g)
			}
			if runs[step.T] += stats.NMSE(g, run.x) / float64(realizations); step.T == iterations-1 {
				break
			}
		}
	}
	for i, nmse := range runs {
		runs[i] = stats.Decibels(nmse)
	}
	return l.curve(t, c.algorithm, c.newDenoiser(), iterations), runs
}

// operator returns a fast n/2 × n operator with the case's spectrum.
func (c limitCase) operator(t testing.TB, n int, rng *rand.Rand) linop.Operator {
	fijl, err := linop.NewFIJL(n, n/2, max(c.kappa, 1), rng)
	must(t, err)
	if c.kappa > 0 {
		mixed, err := linop.Mix(fijl, rng)
		must(t, err)
		return mixed
	}
	rule, gains, scaled := pastur(t, 0.5), make([]float64, n/2), make([]float64, n/2)
	ends := floats.CumSum(make([]float64, len(rule.Weights)), rule.Weights)
	for i := range gains {
		k, _ := slices.BinarySearch(ends, (float64(i)+0.5)/float64(n))
		gains[i] = math.Sqrt(rule.Nodes[k] / 2)
	}
	return linop.Func{M: n / 2, N: n,
		Forward:   func(dst, x []float64) { fijl.Apply(dst, x); floats.Mul(dst, gains) },
		Transpose: func(dst, y []float64) { fijl.Adjoint(dst, floats.MulTo(scaled, gains, y)) },
	}
}

func TestRunsFollowTheLimit(t *testing.T) {
	for _, c := range limitCases(t) {
		if limit, runs := c.compare(t, 1<<14, 4, 6); floats.Distance(limit, runs, math.Inf(1)) > 0.6 {
			t.Errorf("%s: the limit is %.2f, and the runs are at %.2f", c.name, limit, runs)
		}
	}
}

// Cells that are far narrower than the noise lose nothing.
func TestFineQuantizerHasThePlainLimit(t *testing.T) {
	for _, d := range []denoisers.Denoiser{denoisers.BernoulliGaussian{Sparsity: 0.1}, denoisers.SoftThreshold{}} {
		l := sparseLimit(t, 0.1, geometric(t, 0.5, 10), 15)
		plain := l.curve(t, VAMP{}, d, 6)
		l.Channel, _ = NewQuantizer(floats.Span(make([]float64, 300), -6, 6))
		through := l.curve(t, VAMP{}, d, 6)
		near(t, "the first dB", through[0], plain[0], 0.01)
		if _, matched := d.(denoisers.Prior); matched { // through a channel, a run does not measure v_q
			near(t, "the largest gap in dB", floats.Distance(through, plain, math.Inf(1)), 0, 0.02)
		}
	}
}

// For a Gaussian x the LMMSE estimate is the best, and VAMP finds it at once.
func TestLimitOfAGaussianSignal(t *testing.T) {
	for _, delta := range []float64{0.5, 1, 2} {
		l := sparseLimit(t, 1, geometric(t, delta, 100), 80)
		want := stats.Decibels(1 - exactGamma(l.Spectrum, l.NoiseVariance))
		near(t, "VAMP's dB", l.curve(t, VAMP{}, l.Prior, 5)[4], want, 1e-3)
		near(t, "the Bayes-optimal dB", l.bayesDB(t), want, 1e-3)
	}
}

func TestLimitSurvivesCertainSymbols(t *testing.T) {
	l := sparseLimit(t, 1, pastur(t, 1), 40)
	l.Prior = denoisers.Alphabet{Points: []float64{-1, 1}}
	for _, a := range []Algorithm{VAMP{}, AMP{}, WSCG{Inner: 2}} {
		if db := l.curve(t, a, l.Prior, 12)[11]; !(db < -100) {
			t.Errorf("%#v ends at %.1f dB", a, db)
		}
	}
	l.Spectrum, l.NoiseVariance = geometric(t, 3, 3), 1e-30
	l.Channel, _ = NewQuantizer([]float64{-1, 0, 1})
	if worst := slices.Max(l.curve(t, VAMP{}, l.Prior, 100)[20:]); !(worst < -100) {
		t.Errorf("through a quantizer without noise, the error comes back to %.1f dB", worst)
	}
}

func TestClippingAtInfinityHasThePlainLimit(t *testing.T) {
	l := sparseLimit(t, 0.1, geometric(t, 0.5, 10), 30)
	plain := l.curve(t, VAMP{}, l.Prior, 4)
	l.Channel, _ = NewClip(math.Inf(-1), math.Inf(1))
	near(t, "the largest gap in dB", floats.Distance(l.curve(t, VAMP{}, l.Prior, 4), plain, math.Inf(1)), 0, 0.01)
}

func TestLimitOfAZeroEstimateFromSigns(t *testing.T) {
	l := sparseLimit(t, 0.1, geometric(t, 0.5, 1), 30)
	l.Channel = NewSign()
	near(t, "the largest dB", floats.Norm(l.curve(t, VAMP{}, denoisers.SoftThreshold{Threshold: 100}, 20), math.Inf(1)), 0, 1e-9)
}

// acceptsAll is a caller's algorithm whose plan refuses nothing.
type acceptsAll struct{ converted }

func (a acceptsAll) Plan(Outline) (Plan, error) { return Plan{Algorithm: a}, nil }

func TestLimitRefusals(t *testing.T) {
	l := sparseLimit(t, 0.1, geometric(t, 0.5, 10), 30)
	signs, noPrior := l, l
	signs.Channel, noPrior.Prior = NewSign(), nil
	for _, c := range []struct {
		Limit
		algorithm Algorithm
		denoiser  denoisers.Denoiser
		want      string
	}{
		{l, AMP{}, l.Prior, "independent entries"},
		{l, FISTA{}, l.Prior, "FISTA has no limit"},
		{l, converted{}, l.Prior, "has no limit"},
		{l, &WSGD{Inner: 1}, l.Prior, "add damping"},
		{l, VAMP{}, new(levels), "each entry on its own"},
		{l, VAMP{}, denoisers.SoftThreshold{Complex: true}, "those of x are real"},
		{signs, WSChebyshev{}, l.Prior, "for VAMP with no damping"},
		{signs, VAMP{Relaxation: 0.5}, l.Prior, "for VAMP with no damping"},
		{signs, acceptsAll{}, l.Prior, "has no limit"},
		{noPrior, VAMP{}, l.Prior, "no Prior"},
	} {
		for _, err := range c.Evolve(t.Context(), c.algorithm, c.denoiser) {
			if err == nil || !strings.Contains(err.Error(), c.want) {
				t.Errorf("%#v: %v, want a refusal about %q", c.algorithm, err, c.want)
			}
			break
		}
	}
	if _, err := signs.BayesNMSE(t.Context()); err == nil {
		t.Error("the Bayes-optimal error ignored the channel")
	}
}

func BenchmarkVAMPLimit(b *testing.B) {
	for b.Loop() {
		l := sparseLimit(b, 0.1, geometric(b, 0.5, 100), 30)
		l.curve(b, VAMP{}, l.Prior, 30)
	}
}
