// Package output turns an experiment's stored runs into verdicts, tables,
// figures and a report. docs/output.md describes the files.
package output

import (
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"slices"

	"github.com/warmstart/warmstart/experiments/internal/spec"
	"github.com/warmstart/warmstart/experiments/internal/store"
	"github.com/warmstart/warmstart/internal/atomicfile"
	"github.com/warmstart/warmstart/stats"
)

// Results holds all the runs of an experiment.
type Results struct {
	experiment *spec.Experiment
	store      store.Store
	axes       []spec.Axis
	points     []spec.Point
	series     []spec.Series
	cells      [][]cell // by point, then series
	processors []string
	// Verdicts has one entry for each claim.
	Verdicts []Verdict
}

// cell is one series at one point, over all realizations.
type cell struct {
	run       spec.Run // of realization 0
	records   []store.Record
	nmse      stats.Curve
	summaries []stats.Summary // by iteration
}

// Load reads the experiment's runs, which must all be stored, and judges its claims.
func Load(e *spec.Experiment, s store.Store) (*Results, error) {
	r := &Results{experiment: e, store: s, axes: e.Sweep.Axes(), points: e.Sweep.Points(), series: e.Series()}
	cells := make([]cell, len(r.points)*len(r.series))
	processors := map[string]bool{}
	for i, run := range e.Runs() {
		record, err := s.Get(run.Key)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", run, err)
		}
		processors[record.Processor] = true
		c := &cells[i%len(cells)]
		if run.Realization == 0 {
			c.run = run
		}
		nmse := make([]float64, len(record.Steps))
		for t, step := range record.Steps {
			nmse[t] = step.NMSE
		}
		c.records, c.nmse = append(c.records, store.Record{Steps: record.Steps, Breakdown: record.Breakdown}), append(c.nmse, nmse)
	}
	for i := range cells {
		for t := range e.Iterations {
			cells[i].summaries = append(cells[i].summaries, cells[i].nmse.At(t))
		}
	}
	r.cells, r.processors = slices.Collect(slices.Chunk(cells, len(r.series))), slices.Sorted(maps.Keys(processors))
	for _, claim := range e.Claims {
		r.Verdicts = append(r.Verdicts, r.judge(claim))
	}
	return r, nil
}

func (c cell) final() stats.Summary { return c.summaries[len(c.summaries)-1] }

// cost returns the mean of a cost over the realizations alive at t.
func (c cell) cost(t int, of func(store.Step) float64) float64 {
	if c.summaries[t].Alive == 0 {
		return math.NaN()
	}
	sum := 0.0
	for _, record := range c.records {
		if t < len(record.Steps) {
			sum += of(record.Steps[t])
		}
	}
	return sum / float64(c.summaries[t].Alive)
}

func seconds(s store.Step) float64 { return s.Seconds }

func products(s store.Step) float64 { return float64(s.Products) }

// Write puts every output file in the store's folder, and returns the report's
// path. The report gives command as the way to reproduce it.
func (r *Results) Write(command string) (string, error) {
	// The tables come first, so that no fault in a figure can cost the numbers.
	for suffix, rows := range map[string]rowWriter{".csv": r.summaryRows, ".wide.csv": r.wideRows, ".runs.csv": r.runRows} {
		if err := r.write(suffix)(encodeCSV(rows)); err != nil {
			return "", err
		}
	}
	if err := r.write(".json")(r.manifest(command)); err != nil {
		return "", err
	}
	figures, err := r.writeFigures()
	if err != nil {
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
		return atomicfile.Write(r.path(suffix), data)
	}
}
