package runner

import (
	"context"
	"errors"
	"iter"
	"math"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/experiments/internal/spec"
	"github.com/warmstart/warmstart/experiments/internal/store"
	"github.com/warmstart/warmstart/linop"
	"github.com/warmstart/warmstart/stats"
)

// steps returns the run's iterations, measured or predicted.
func steps(ctx context.Context, run spec.Run, h catalog.Host, draw spec.Draw) (_ iter.Seq2[algos.Step, error], err error) {
	var d denoisers.Denoiser
	if run.Denoiser != nil {
		if d, err = run.Denoiser.New(h, run.Shape()); err != nil {
			return nil, err
		}
	}
	if !run.Series.Predicted {
		return run.Operator.Adapt(run.Algorithm.New(h, run.Shape(), draw.X)).Iterate(ctx, draw.Problem, d), nil
	}
	eigen, err := linop.Decompose(ctx, draw.A)
	if err != nil {
		return nil, err
	}
	model := algos.Model{X: draw.X, Spectrum: eigen.Spectrum(), NoiseVariance: draw.NoiseVariance, Seed: draw.Seed}
	return run.Prediction.Algorithm.(algos.Predictor).Predict(ctx, model, d), nil
}

// compute does one run, and calls tick after each iteration. A breakdown is
// part of the record, not an error. Realization 0 also returns its last estimate.
func compute(ctx context.Context, run spec.Run, h catalog.Host, tick func()) (store.Record, []float32, error) {
	record := store.Record{Settings: run.Settings(), Realization: run.Realization}
	draw, err := run.Draw(h, run.Realization)
	if err != nil {
		return record, nil, err
	}
	sequence, err := steps(ctx, run, h, draw)
	if err != nil {
		return record, nil, err
	}
	var (
		estimate []float32
		elapsed  time.Duration
		score    = newScorer(run, draw.X)
		resumed  = time.Now()
	)
	for step, err := range sequence {
		elapsed += time.Since(resumed) // scoring is off the clock
		if breakdown := (*algos.Breakdown)(nil); errors.As(err, &breakdown) {
			record.Breakdown = string(breakdown.Cause)
			break
		} else if err != nil {
			return record, nil, err
		}
		if !score.add(&record, step, elapsed) {
			record.Breakdown = string(algos.NotFinite)
			break
		}
		if run.Realization == 0 {
			estimate = estimate[:0]
			for _, v := range step.Estimate {
				estimate = append(estimate, float32(v))
			}
		}
		tick()
		if record.Len() == run.Iterations {
			score.finish(&record, step)
			break
		}
		resumed = time.Now()
	}
	return record, estimate, nil
}

// scorer compares a run's steps with x.
type scorer struct {
	x       []float64
	power   float64
	traits  catalog.Traits
	metrics []*catalog.Metric // those that the run stores
	row     map[string]float64
}

func newScorer(run spec.Run, x []float64) scorer {
	s := scorer{x: x, power: floats.Dot(x, x) / float64(len(x)), traits: run.Signal.Traits(), row: map[string]float64{}}
	for _, m := range catalog.Metrics {
		if m.Score != nil && m.Suits(s.traits) == nil {
			s.metrics = append(s.metrics, m)
		}
	}
	return s
}

// add appends a step to the record, unless its errors would overflow an average.
func (s scorer) add(record *store.Record, step algos.Step, elapsed time.Duration) bool {
	const largest = 1e150
	row := s.row
	row[store.NMSE], row[store.TrueVH] = stats.NMSE(step.Estimate, s.x), math.NaN()
	sum := row[store.NMSE]
	if step.Noisy != nil {
		row[store.TrueVH] = s.power * stats.NMSE(step.Noisy, s.x)
		sum += row[store.TrueVH]
	}
	if !(sum < largest) {
		return false
	}
	row[store.VQ], row[store.VH], row[store.Alpha] = step.VQ, step.VH, step.Alpha
	row[store.Products], row[store.DenoiserCalls], row[store.Seconds] = float64(step.Products), float64(step.DenoiserCalls), elapsed.Seconds()
	for _, m := range s.metrics {
		if !m.LastOnly {
			row[m.Name] = m.Score(step.Estimate, s.x, s.traits)
		}
	}
	record.Append(row)
	return true
}

// finish adds the metrics of the last iterate.
func (s scorer) finish(record *store.Record, step algos.Step) {
	record.Final = map[string]float64{}
	for _, m := range s.metrics {
		if !m.LastOnly {
			continue
		}
		if v := m.Score(step.Estimate, s.x, s.traits); !math.IsNaN(v) && !math.IsInf(v, 0) {
			record.Final[m.Name] = v
		}
	}
}
