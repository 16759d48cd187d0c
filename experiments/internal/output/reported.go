package output

import (
	"slices"

	"github.com/warmstart/warmstart/experiments/internal/list"
	"github.com/warmstart/warmstart/experiments/internal/spec"
	"github.com/warmstart/warmstart/experiments/internal/store"
)

// addReportedPredictions gives a predicted series to each curve whose program has reported one.
func (r *Results) addReportedPredictions() {
	e := *r.experiment
	r.experiment, e.Series = &e, slices.Clone(e.Series)
	reports := anyRun(func(run storedRun) bool { return run.record.Trace[store.PredictedNMSE] != nil })
	for s, measured := range slices.Backward(e.Series) {
		if !slices.ContainsFunc(r.cells, func(row []*cell) bool { return reports(row[s]) }) {
			continue
		}
		predicted := &spec.Series{Curve: measured.Curve, Index: measured.Index, Predicted: true}
		e.Series = slices.Insert(e.Series, s+1, predicted)
		for point, row := range r.cells {
			r.cells[point] = slices.Insert(row, s+1, row[s].reported(predicted))
			r.tunings[point] = slices.Insert(r.tunings[point], s+1, nil)
		}
	}
}

// reported returns the cell with each run's prediction in place of its error.
func (c *cell) reported(series *spec.Series) *cell {
	return pool(list.Map(c.members, func(member *cell) *cell {
		as := *member.Case
		as.Series = series
		return newCell(list.Map(member.runs, func(run storedRun) storedRun {
			run.Case, run.record = &as, store.Record{Delta: run.record.Delta, Trace: map[string][]float64{store.NMSE: run.record.Trace[store.PredictedNMSE]}}
			return run
		}))
	}))
}
