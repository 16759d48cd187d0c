package algos

import (
	"cmp"
	"context"
	"iter"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/internal/base/stream"
	"github.com/warmstart/warmstart/linop"
)

// Predictor is an algorithm that has a state evolution.
type Predictor interface {
	Algorithm
	// Predict yields the steps that the algorithm would take on a large random
	// operator with the model's spectrum, and makes no product. Each Noisy is
	// x plus Gaussian noise of the predicted covariance, so scoring Estimate
	// against x gives the predicted error. The prediction is for exact γ, v_h
	// and α, whichever estimates of them the algorithm is set to use.
	Predict(ctx context.Context, m Model, d denoisers.Denoiser) iter.Seq2[Step, error]
}

// Model is what a prediction is given. Predictions only read its slices.
type Model struct {
	X []float64
	// Spectrum should be exact. A short Lanczos rule misses the small
	// eigenvalues, and makes the prediction too low.
	Spectrum      linop.Spectrum
	NoiseVariance float64
	// Seed decides the simulated noise.
	Seed uint64
}

// filter is a linear step in the large-system limit. Given Ψ up to this
// iteration, it returns the polynomials that stands for μ, which the caller keeps.
type filter func(ctx context.Context, psi *history) (polynomials, error)

// evolution is a prediction at work.
type evolution struct {
	model      Model
	filter     filter
	damping    int
	relaxation float64
	stage      *denoising
	rng        *rand.Rand

	errors history       // q_τ = s_τ − x
	mus    []polynomials // of each iteration so far
	gammas [][]float64   // the same
	factor [][]float64   // the Cholesky factor of the covariance of the h_τ = r_τ − x
	white  [][]float64   // the independent draws that it mixes
}

// predictable is a looped algorithm whose linear step, once planned, has a limit.
type predictable interface {
	looped
	newFilter(m Model) filter
}

// predictionBins is how many nodes a prediction keeps of a longer spectrum.
const predictionBins = 2000

// planPrediction returns the damping of a state evolution and its memory, which
// includes that of finding the exact spectrum.
func planPrediction(damping int, o Outline) (int, float64, error) {
	if o.Channel {
		return 0, 0, errorf("a run through a channel cannot be predicted: the state evolution here is for y = Ax + w")
	}
	damping, err := planDamping(damping, 1)
	if err != nil {
		return 0, 0, err
	}
	spectrum, err := o.spectrumValues(SpectrumExact)
	m, n, t := o.sizes()
	return damping, denoisingValues(MonteCarlo{}, o) + 2*t*n + min(m, predictionBins)*t*(t/2+5) + spectrum, err
}

func unpredictable(name string) error {
	return errorf("%s cannot be predicted: the state evolution here is for the methods whose linear step is corrected by γ", name)
}

func predict[A predictable](ctx context.Context, a A, m Model, d denoisers.Denoiser) iter.Seq2[Step, error] {
	return sequence(ctx, func() (stepper, error) {
		n := len(m.X)
		switch {
		case n == 0 || len(m.Spectrum.Nodes) == 0 || len(m.Spectrum.Nodes) != len(m.Spectrum.Weights):
			return nil, errorf("the model needs a signal, and a spectrum with one weight for each node")
		case !(m.Spectrum.Max > 0 && m.Spectrum.Min <= m.Spectrum.Max):
			return nil, errorf("the model's spectrum lacks its Min and Max; linop.NewSpectrum sets them")
		case !(m.NoiseVariance > 0) || !finite(m.NoiseVariance):
			return nil, errorf("NoiseVariance is %v; want a positive number", m.NoiseVariance)
		}
		o := Outline{M: len(m.Spectrum.Nodes), N: n, KnownGram: true, Predict: true} // the model has its spectrum already
		_, o.Differentiable = d.(denoisers.Differentiable)
		plan, err := a.Plan(o)
		if err != nil {
			return nil, err
		}
		divergence, err := planDivergence(nil, MonteCarlo{}, o)
		if err != nil {
			return nil, err
		}
		planned, m := plan.Algorithm.(A), m
		m.Spectrum = binned(m.Spectrum, predictionBins)
		e := &evolution{model: m, filter: planned.newFilter(m), damping: planned.loop().Damping, relaxation: planned.loop().relaxation, rng: stream.New(m.Seed, "evolution"), errors: history{n: n}}
		e.stage, err = newDenoising(&State{problem: Problem{Seed: m.Seed}, n: n, vw: m.NoiseVariance}, d, divergence)
		return func() (Step, error) { return e.iterate(ctx) }, err
	})
}

func (e *evolution) iterate(ctx context.Context) (Step, error) {
	t, x, stage := len(e.mus), e.model.X, e.stage
	stage.state.t = t
	q := make([]float64, len(x))
	if t > 0 {
		stage.extrinsic(q, stage.g, stage.r)
	}
	floats.Sub(q, x)
	if t > 0 {
		newRelaxer(e.relaxation).apply(q, e.errors.vectors)
	}
	newDamper(&e.errors, q, e.damping).apply(q, e.errors.vectors)
	e.errors.push(q)
	if err := checkVariance(t, e.errors.newest(), VQNotPositive); err != nil {
		return Step{}, err
	}

	mu, err := e.filter(ctx, &e.errors)
	if err != nil {
		return Step{}, err
	}
	gamma := mu.gamma(e.model.Spectrum)
	e.mus, e.gammas = append(e.mus, mu), append(e.gammas, gamma)
	dual, c := mu.dual(e.model.Spectrum, &e.errors, e.model.NoiseVariance, identity), floats.Sum(gamma)
	phi := make([]float64, t+1) // the covariance of h_t with each h_τ
	for tau := range phi {
		phi[tau] = (dual.dot(e.mus[tau]) - e.errors.form(gamma, e.gammas[tau])) / (c * floats.Sum(e.gammas[tau]))
	}

	e.white = append(e.white, stream.Gaussian(make([]float64, len(x)), e.rng))
	combine(stage.r, 1, x, e.extendFactor(phi), e.white)
	step, err := stage.run(ctx, phi[t])
	step.VQ, step.GammaSum = e.errors.newest(), c
	return step, err
}

// extendFactor adds the row for a new covariance phi, and returns it. The
// jitter keeps the factor regular after convergence, when h_t repeats h_{t−1}.
func (e *evolution) extendFactor(phi []float64) []float64 {
	const jitter = 1e-9
	t := len(phi) - 1
	row := make([]float64, t+1)
	for tau, above := range e.factor {
		row[tau] = (phi[tau] - floats.Dot(row[:tau], above[:tau])) / above[tau]
	}
	row[t] = math.Sqrt(max(phi[t]-floats.Dot(row, row), 0) + jitter*phi[t])
	e.factor = append(e.factor, row)
	return row
}

// binned averages neighbouring nodes, so that at most bins are left.
func binned(s linop.Spectrum, bins int) linop.Spectrum {
	size := len(s.Nodes)
	if size <= bins {
		return s
	}
	order := make([]int, size)
	for k := range order {
		order[k] = k
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(s.Nodes[a], s.Nodes[b]) })
	out := linop.Spectrum{Min: s.Min, Max: s.Max}
	for bin := range bins {
		var mass, moment float64
		for _, k := range order[bin*size/bins : (bin+1)*size/bins] {
			mass += s.Weights[k]
			moment += s.Weights[k] * s.Nodes[k]
		}
		if mass > 0 {
			out.Nodes, out.Weights = append(out.Nodes, moment/mass), append(out.Weights, mass)
		}
	}
	return out
}
