package runner

import (
	"cmp"
	"math"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/experiments/internal/list"
	"github.com/warmstart/warmstart/experiments/internal/spec"
	"github.com/warmstart/warmstart/experiments/internal/store"
	"github.com/warmstart/warmstart/stats"
)

// scorer compares a run's steps with x.
type scorer struct {
	x       []float64
	power   float64
	traits  catalog.Traits
	metrics []*catalog.Metric // those that the run stores
	row     map[string]float64
	scaled  []float64 // nil unless only the direction is scored
}

func newScorer(run spec.Run, x []float64) *scorer {
	s := &scorer{x: x, power: floats.Dot(x, x) / float64(len(x)), traits: run.Signal.Traits(), row: map[string]float64{}}
	s.metrics = list.Filter(catalog.Metrics, func(m *catalog.Metric) bool { return m.Score != nil && m.Suits(s.traits) == nil })
	if run.ScoresDirection() {
		s.scaled = make([]float64, len(x))
	}
	return s
}

// rescaled gives an estimate the scale that suits it best, where y cannot tell the scale.
func (s *scorer) rescaled(step algos.Step) algos.Step {
	if g := step.Estimate; s.scaled != nil {
		step.Estimate = floats.ScaleTo(s.scaled, floats.Dot(g, s.x)/cmp.Or(floats.Dot(g, g), 1), g)
	}
	return step
}

// An error beyond this would overflow an average.
const largestError = 1e150

// add appends a step to the record, unless its errors are too large.
func (s *scorer) add(record *store.Record, step algos.Step, elapsed time.Duration) bool {
	row := s.row
	row[store.NMSE], row[store.TrueVH] = stats.NMSE(step.Estimate, s.x), math.NaN()
	sum := row[store.NMSE]
	if step.Noisy != nil {
		row[store.TrueVH] = s.power * stats.NMSE(step.Noisy, s.x)
		sum += row[store.TrueVH]
	}
	if !(sum < largestError) {
		return false
	}
	row[store.VQ], row[store.VH], row[store.Alpha] = step.VQ, step.VH, step.Alpha
	row[store.Products], row[store.DenoiserCalls], row[store.Seconds] = float64(step.Products), float64(step.DenoiserCalls), elapsed.Seconds()
	row[store.SetupProducts], row[store.SetupSeconds] = float64(step.SetupProducts), step.SetupTime.Seconds()
	for _, m := range s.metrics {
		if !m.LastOnly {
			row[m.Name] = m.Score(step.Estimate, s.x, s.traits)
		}
	}
	record.Append(row)
	return true
}

// finish adds the metrics of the last iterate.
func (s *scorer) finish(record *store.Record, step algos.Step) {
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
