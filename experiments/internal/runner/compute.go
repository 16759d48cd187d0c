package runner

import (
	"context"
	"errors"
	"iter"
	"math"
	"strconv"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/experiments/internal/spec"
	"github.com/warmstart/warmstart/experiments/internal/store"
	"github.com/warmstart/warmstart/internal/stream"
	"github.com/warmstart/warmstart/linop"
	"github.com/warmstart/warmstart/stats"
)

// seedOf depends on neither the curve nor the point of the sweep, so that all
// the runs of a realization face the same draws.
func seedOf(run spec.Run) uint64 {
	return stream.Seed(uint64(run.Experiment.Seed), "realization "+strconv.Itoa(run.Realization))
}

// Truth returns the run's x, which the caller must not change.
func Truth(run spec.Run) []float64 {
	return run.Experiment.Signal.Draw(stream.New(seedOf(run), "signal"))
}

// steps draws the run's problem and returns its iterations, measured or predicted.
func steps(ctx context.Context, run spec.Run, x []float64, d denoisers.Denoiser, workers int) (iter.Seq2[algos.Step, error], error) {
	seed := seedOf(run)
	a, err := run.Operator().Draw(len(x), workers, stream.New(seed, "operator"))
	if err != nil {
		return nil, err
	}
	m, _ := a.Dims()
	vw := floats.Dot(x, x) / (float64(m) * math.Pow(10, run.SNR()/10))
	algorithm := run.Method().Build()
	if predictor, ok := algorithm.(algos.Predictor); ok && run.Series.Predicted {
		eigen, err := linop.Decompose(ctx, a)
		if err != nil {
			return nil, err
		}
		return predictor.Predict(ctx, algos.Model{X: x, Spectrum: eigen.Spectrum(), NoiseVariance: vw, Seed: seed}, d), nil
	}
	y := make([]float64, m)
	a.Apply(y, x)
	floats.AddScaled(y, math.Sqrt(vw), stream.Gaussian(make([]float64, m), stream.New(seed, "noise")))
	return run.Operator().Adapt(algorithm).Iterate(ctx, algos.Problem{A: a, Y: y, NoiseVariance: vw, Seed: seed}, d), nil
}

// compute does one run, and calls tick after each iteration. A breakdown is
// part of the record, not an error. Realization 0 also returns its last estimate.
func compute(ctx context.Context, run spec.Run, d denoisers.Denoiser, workers int, tick func()) (store.Record, []float32, error) {
	x := Truth(run)
	record := store.Record{Settings: run.Settings(), Realization: run.Realization}
	sequence, err := steps(ctx, run, x, d, workers)
	if err != nil {
		return record, nil, err
	}
	var (
		estimate []float32
		elapsed  time.Duration
		power    = floats.Dot(x, x) / float64(len(x))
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
		s := store.Step{
			NMSE: stats.NMSE(step.Estimate, x), VH: step.VH, TrueVH: power * stats.NMSE(step.Noisy, x), Alpha: step.Alpha,
			Products: step.Products, DenoiserCalls: step.DenoiserCalls, Seconds: elapsed.Seconds(),
		}
		if !math.IsNaN(step.VQ) {
			s.VQ = step.VQ
		}
		if !(s.NMSE+s.TrueVH < 1e150) { // beyond this the averages would overflow
			record.Breakdown = string(algos.NotFinite)
			break
		}
		record.Steps = append(record.Steps, s)
		if run.Realization == 0 {
			estimate = estimate[:0]
			for _, v := range step.Estimate {
				estimate = append(estimate, float32(v))
			}
		}
		tick()
		if len(record.Steps) == run.Experiment.Iterations {
			break
		}
		resumed = time.Now()
	}
	return record, estimate, nil
}
