// Package output turns an experiment's stored runs into verdicts, tables,
// figures and a report. docs/output.md describes the files.
package output

import (
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/warmstart/warmstart/experiments/internal/atomicfile"
	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/experiments/internal/list"
	"github.com/warmstart/warmstart/experiments/internal/spec"
	"github.com/warmstart/warmstart/experiments/internal/store"
)

// Results holds all the runs of an experiment.
type Results struct {
	experiment *spec.Experiment
	resolved   config.Fields
	store      store.Store
	axes       []*spec.Axis
	series     []*spec.Series // the experiment's, and the predictions that programs have reported
	cases      []*cell        // of each image and each tuning
	cells      [][]*cell      // by point, then series: the whole set, at its best tuning
	processors []string
	// Verdicts has one entry for each claim.
	Verdicts []Verdict
	// CopyTo, unless it is empty, is a folder that gets a copy of each table and figure.
	CopyTo string
}

// Load reads the experiment's runs, which must all be stored, and judges its claims.
func Load(e *spec.Experiment, s store.Store) (*Results, error) {
	r := &Results{experiment: e, resolved: e.Resolved(""), store: s, axes: e.Sweep.Axes}
	var runs []storedRun
	processors := map[string]bool{}
	for _, run := range e.Runs() {
		record, err := s.Get(run.Key)
		if errors.Is(err, store.ErrMissing) && run.FormerKey() != "" {
			run.Key = run.FormerKey()
			record, err = s.Get(run.Key)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", run, err)
		}
		processors[record.Processor], record.Settings, record.Processor = true, nil, ""
		runs = append(runs, storedRun{run, record})
	}
	r.processors = slices.Sorted(maps.Keys(processors))
	r.cases = withReported(list.Map(list.Groups(runs, func(run storedRun) *spec.Case { return run.Case }), newCell))
	r.cells = list.Map(list.Groups(r.cases, func(c *cell) int { return c.Point }), bestOf)
	r.series = list.Map(r.cells[0], func(c *cell) *spec.Series { return c.Series })
	for _, claim := range e.Claims {
		r.Verdicts = append(r.Verdicts, r.judge(claim))
	}
	return r, nil
}

// withReported adds a predicted case after each case of a curve whose program has reported a prediction.
func withReported(cases []*cell) (all []*cell) {
	predicted := map[*spec.Series]*spec.Series{}
	for _, c := range list.Filter(cases, anyRun(func(run storedRun) bool { return run.record.Trace[store.PredictedNMSE] != nil })) {
		predicted[c.Series] = &spec.Series{Curve: c.Series.Curve, Index: c.Series.Index, Predicted: true}
	}
	for _, c := range cases {
		all = append(all, c)
		if predicted[c.Series] != nil {
			all = append(all, c.reported(predicted[c.Series]))
		}
	}
	return all
}

// bestOf pools a point's cases over its set, and picks each curve's best tuning.
func bestOf(cases []*cell) (best []*cell) {
	for _, series := range list.Groups(cases, func(c *cell) *spec.Series { return c.Series }) {
		tunings := list.Map(list.Groups(series, func(c *cell) int { return c.Tuning }), pool)
		if series[0].Series.Predicted {
			best = append(best, tunings[best[len(best)-1].Tuning])
		} else {
			best = append(best, slices.MinFunc(tunings, compareTunings))
		}
	}
	return best
}

// bySeries returns all cells, with each series' points together.
func (r *Results) bySeries() []*cell { return slices.Concat(list.Transposed(r.cells)...) }

// metrics lists those that some signal of the experiment has.
func (r *Results) metrics() []*catalog.Metric {
	return list.Filter(catalog.Metrics, func(m *catalog.Metric) bool {
		return slices.ContainsFunc(r.cells, func(row []*cell) bool { return m.Suits(row[0].Signal.Traits()) == nil })
	})
}

// Write puts every output file in the store's folder, and returns the report's
// path. The report gives command as the way to reproduce it. Up to cores files are encoded at once.
func (r *Results) Write(command string, cores int) (string, error) {
	// The tables come first, so that no fault in a figure can cost the numbers.
	for suffix, rows := range map[string]rowWriter{".csv": r.summaryRows, ".wide.csv": r.wideRows, ".runs.csv": r.runRows, ".table.csv": r.tableRows} {
		if err := r.write(suffix)(encodeCSV(rows)); err != nil {
			return "", err
		}
	}
	if err := r.write(".table.tex")(r.latex(), nil); err != nil {
		return "", err
	}
	if err := r.write(".json")(r.manifest(command)); err != nil {
		return "", err
	}
	var work errgroup.Group
	work.SetLimit(cores)
	figures := r.writeFigures(&work)
	err := r.writeImages(&work)
	if err := errors.Join(err, work.Wait()); err != nil {
		return "", err
	}
	return r.path(".html"), r.write(".html")(r.page(command, figures))
}

func (r *Results) path(suffix string) string {
	return filepath.Join(r.store.Dir, r.experiment.Name+suffix)
}

// write returns the function that stores what an encoder has returned.
func (r *Results) write(suffix string) func([]byte, error) error {
	return func(data []byte, err error) error {
		if err != nil {
			return fmt.Errorf("%s: %w", r.path(suffix), err)
		}
		if r.CopyTo != "" {
			err = atomicfile.Write(filepath.Join(r.CopyTo, r.experiment.Name+suffix), data)
		}
		return errors.Join(err, atomicfile.Write(r.path(suffix), data))
	}
}
