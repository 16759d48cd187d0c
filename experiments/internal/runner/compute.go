package runner

import (
	"context"
	"errors"
	"iter"
	"slices"
	"time"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/experiments/internal/external"
	"github.com/warmstart/warmstart/experiments/internal/spec"
	"github.com/warmstart/warmstart/experiments/internal/store"
)

// task is one run, with what the job lends it.
type task struct {
	spec.Run
	host   catalog.Host
	shared *algos.Shared
	tick   func() // after each iteration

	record   store.Record
	estimate []float32 // the last, in realization 0
	resumed  time.Time // when the clock last started
}

// compute fills in the record. A breakdown is part of it, and not an error.
func (t *task) compute(ctx context.Context) error {
	t.record = store.Record{Settings: t.Settings(), Realization: t.Realization}
	t.host.Started = func() { t.resumed = time.Now() }
	if t.IsLimit() {
		return t.computeLimit(ctx)
	}
	return t.WithDraw(ctx, t.host, t.Realization, func(ctx context.Context, draw spec.Draw) error {
		if t.Fit.Rows == 0 {
			t.record.Delta = float64(len(draw.Y)) / float64(t.Shape().Entries())
			if draw.Operator.Complex {
				t.record.Delta /= 2
			}
		}
		score := newScorer(t.Run, draw.X)
		steps, err := t.steps(ctx, draw, score)
		if err != nil {
			return err
		}
		return t.recordSteps(steps, score)
	})
}

// steps returns the run's iterations, measured or predicted.
func (t *task) steps(ctx context.Context, draw spec.Draw, score *scorer) (_ iter.Seq2[algos.Step, error], err error) {
	var d denoisers.Denoiser
	if t.Denoiser != nil {
		if d, err = t.Denoiser.New(t.host, t.Shape()); err != nil {
			return nil, err
		}
	}
	if t.Series.Predicted {
		eigen, err := t.shared.Eigen(ctx, draw.A)
		if err != nil {
			return nil, err
		}
		model := algos.Model{X: draw.X, Spectrum: eigen.Spectrum(), NoiseVariance: draw.NoiseVariance, Seed: draw.Seed}
		return t.Prediction.Algorithm.(algos.Predictor).Predict(ctx, model, d), nil
	}
	problem, algorithm := draw.Problem, t.withStudy(t.Algorithm.New(t.host, t.Shape(), draw.X), score)
	if t.AsNoise {
		problem = draw.AsNoise()
	}
	if adapt := draw.Operator.Adapt; adapt != nil && problem.Channel == nil && !t.Algorithm.Kind().Baseline {
		algorithm = adapt(algorithm)
	}
	problem.Shared = t.shared
	return algorithm.Iterate(ctx, problem, d), nil
}

// keepEstimate copies an estimate, since any step may turn out to be the last.
func (t *task) keepEstimate(estimate []float64) {
	kept := slices.Grow(t.estimate[:0], len(estimate))[:len(estimate)]
	for i, v := range estimate {
		kept[i] = float32(v)
	}
	t.estimate = kept
}

// recordSteps scores the steps, off the clock.
func (t *task) recordSteps(steps iter.Seq2[algos.Step, error], score *scorer) error {
	var elapsed time.Duration
	t.resumed = time.Now()
	for step, err := range steps {
		elapsed += time.Since(t.resumed)
		if err != nil {
			return t.endWith(err)
		}
		step = score.rescaled(step)
		if !score.add(&t.record, step, elapsed+step.Saved) { // the time that the run would take alone
			t.record.Breakdown = string(algos.NotFinite)
			break
		}
		if t.Realization == 0 {
			t.keepEstimate(step.Estimate)
		}
		t.tick()
		if t.record.Len() == t.Iterations {
			score.finish(&t.record, step)
			break
		}
		t.resumed = time.Now()
	}
	return nil
}

// endWith records a breakdown, and returns any other error.
func (t *task) endWith(err error) error {
	if breakdown, ok := errors.AsType[*algos.Breakdown](err); ok {
		t.record.Breakdown = string(breakdown.Cause)
		return nil
	}
	return err
}

// computeLimit fills in the record of a large-system limit.
func (t *task) computeLimit(ctx context.Context) error {
	limit, err := t.Limit(ctx, t.host, t.shared)
	if err != nil {
		return err
	}
	if t.Algorithm.Kind().Theory {
		nmse, err := limit.BayesNMSE(ctx)
		for range t.Iterations {
			t.record.Append(map[string]float64{store.NMSE: nmse})
			t.tick()
		}
		return err
	}
	d, err := t.Denoiser.New(t.host, t.Shape())
	if err != nil {
		return err
	}
	for step, err := range limit.Evolve(ctx, t.Prediction.Algorithm, d) {
		if err != nil {
			return t.endWith(err)
		} else if !(step.NMSE < largestError) {
			return t.endWith(&algos.Breakdown{Cause: algos.NotFinite})
		}
		t.record.Append(map[string]float64{store.NMSE: step.NMSE, store.VQ: step.VQ, store.VH: step.VH, store.Alpha: step.Alpha})
		t.tick()
		if t.record.Len() == t.Iterations {
			break
		}
	}
	return nil
}

// withStudy tells an algorithm of the user's about the experiment, and has its prediction stored with the scores.
func (t *task) withStudy(a algos.Algorithm, score *scorer) algos.Algorithm {
	own, ok := a.(external.Algorithm)
	if !ok {
		return a
	}
	own.Study = external.Study{
		Signal: map[string]any{"kind": t.Signal.Kind().Name}, Channel: t.Channel.Kind().Name, Prior: t.Signal.Traits().Prior, X: score.x,
		Predicted: func(nmse float64) { score.row[store.PredictedNMSE] = nmse },
	}
	// The keys of any other signal would tell where x is kept.
	if prior := own.Study.Prior; prior != nil {
		for _, f := range catalog.Settings(t.Signal).Present() {
			own.Study.Signal[f.Key] = f.Value
		}
		distribution, _ := prior.Distribution() // checked with the spec
		own.Study.Signal["power"] = distribution.Power()
	}
	return own
}
