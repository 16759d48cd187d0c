package algos

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/denoisers"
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

// Predict implements [Predictor].
func (v VAMP) Predict(ctx context.Context, m Model, d denoisers.Denoiser) iter.Seq2[Step, error] {
	return predict(ctx, v, m, d)
}

// Predict implements [Predictor].
func (w WSCG) Predict(ctx context.Context, m Model, d denoisers.Denoiser) iter.Seq2[Step, error] {
	return predict(ctx, w, m, d)
}

// Predict implements [Predictor]. It refuses an Inner of zero.
func (w WSChebyshev) Predict(ctx context.Context, m Model, d denoisers.Denoiser) iter.Seq2[Step, error] {
	return predict(ctx, w, m, d)
}

// Predict implements [Predictor]. It refuses an odd Inner without Damping.
func (w WSGD) Predict(ctx context.Context, m Model, d denoisers.Denoiser) iter.Seq2[Step, error] {
	return predict(ctx, w, m, d)
}

// Predict implements [Predictor].
func (c CGVAMP) Predict(ctx context.Context, m Model, d denoisers.Denoiser) iter.Seq2[Step, error] {
	return predict(ctx, c, m, d)
}

// Predict implements [Predictor]. It refuses the SpectrumMoments spectrum, and a Damping of 1.
func (m MAMP) Predict(ctx context.Context, model Model, d denoisers.Denoiser) iter.Seq2[Step, error] {
	return predict(ctx, m, model, d)
}

func predict(ctx context.Context, a looped, model Model, d denoisers.Denoiser) iter.Seq2[Step, error] {
	return sequence(ctx, func() (stepper, error) {
		m, err := model.binned()
		switch {
		case err != nil:
			return nil, err
		case len(m.X) == 0:
			return nil, errorf("the model has no signal")
		case d == nil:
			return nil, errNoDenoiser
		}
		o := Outline{M: len(m.Spectrum.Nodes), N: len(m.X), KnownGram: true, Predict: true} // the model has its spectrum already
		_, o.Differentiable = d.(denoisers.Differentiable)
		plan, err := a.Plan(o)
		if err != nil {
			return nil, err
		}
		divergence, _ := planDivergence(nil, MonteCarlo{}, o) // only a chosen one can be refused
		outer := plan.Algorithm.(looped).loop()
		e := newEvolution(corrected(m, outer.newFilter(m)), outer, m.Seed)
		stage := newDenoising(&State{problem: Problem{Seed: m.Seed}, n: o.N, vw: m.NoiseVariance}, d, divergence)
		return func() (Step, error) {
			q := make([]float64, o.N)
			if stage.state.t > 0 {
				stage.extrinsic(q, stage.g, stage.r)
			}
			floats.Sub(q, m.X)
			vh, c, err := e.next(ctx, stage.r, m.X, q)
			if err != nil {
				return Step{}, err
			}
			step, err := stage.run(ctx, vh)
			step.VQ, step.GammaSum = e.errors.vq(), c
			return step, err
		}, nil
	})
}

// evolves reports whether the plan is for a state evolution, of either kind.
func (o Outline) evolves() bool { return o.Predict || o.Limit }

// planEvolution returns the damping of a state evolution and its memory. That of a
// prediction includes the memory of finding the exact spectrum.
func planEvolution(damping int, o Outline) (int, float64, error) {
	switch {
	case o.Channel && o.Limit:
		return 0, 0, errorf("through a channel, the limit here is for VAMP with no damping or relaxation: it does not follow the channel's errors over time")
	case o.Channel:
		return 0, 0, errorf("a run through a channel cannot be predicted: the state evolution here is for y = Ax + w")
	}
	m, n, t := o.sizes()
	if err := checkCount("Damping", damping); err != nil || o.Limit {
		return cmp.Or(damping, 1), sampledLimitValues(o) + predictionBins*t*(t/2+5), err
	}
	spectrum, err := o.spectrumValues(SpectrumExact)
	return cmp.Or(damping, 1), denoisingValues(MonteCarlo{}, o) + 2*t*n + min(m, predictionBins)*t*(t/2+5) + spectrum, err
}

// A gradient step multiplies the error along G's top eigenvectors by nearly −1.
// An odd number of them flips it at every iteration, which feeds the errors of
// finite size that the limit leaves out.
var errOscillates = errorf("without damping, an odd number of gradient steps oscillates, and runs stray many decibels from the state evolution; add damping")

// noEvolution refuses the state evolution that the outline asks for.
func (o Outline) noEvolution(name string) error {
	if o.Limit {
		return errorf("%s has no limit here: the state evolution covers AMP and the methods whose linear step is corrected by γ", name)
	}
	return errorf("%s cannot be predicted: the state evolution here is for the methods whose linear step is corrected by γ", name)
}

// predictionBins is how many nodes a prediction keeps of a longer spectrum.
const predictionBins = 2000

// binned checks the spectrum and the noise, and returns the model with neighbouring
// nodes averaged, so that at most predictionBins are left.
func (m Model) binned() (Model, error) {
	s, size := m.Spectrum, len(m.Spectrum.Nodes)
	switch {
	case size == 0 || size != len(s.Weights):
		return m, errorf("the spectrum needs at least one node, and one weight for each node")
	case !(s.Max > 0 && s.Min <= s.Max):
		return m, errorf("the spectrum lacks its Min and Max; linop.NewSpectrum sets them")
	case !(m.NoiseVariance > 0) || !finite(m.NoiseVariance):
		return m, errorf("NoiseVariance is %v; want a positive number", m.NoiseVariance)
	case size <= predictionBins:
		return m, nil
	}
	order := make([]int, size)
	floats.ArgsortStable(slices.Clone(s.Nodes), order)
	out := linop.Spectrum{Min: s.Min, Max: s.Max}
	for bin := range predictionBins {
		var mass, moment float64
		for _, k := range order[bin*size/predictionBins : (bin+1)*size/predictionBins] {
			mass += s.Weights[k]
			moment += s.Weights[k] * s.Nodes[k]
		}
		if mass > 0 {
			out.Nodes, out.Weights = append(out.Nodes, moment/mass), append(out.Weights, mass)
		}
	}
	m.Spectrum = out
	return m, nil
}
