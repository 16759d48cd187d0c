package runner

import (
	"fmt"

	"github.com/warmstart/warmstart/experiments/internal/machine"
	"github.com/warmstart/warmstart/experiments/internal/spec"
	"github.com/warmstart/warmstart/linop"
)

// Footprint is the memory that a list of runs needs, in bytes.
type Footprint struct {
	Shared, PerRun float64
	largest        spec.Run
}

// FootprintOf estimates the memory of the runs.
func FootprintOf(runs []spec.Run) Footprint {
	const program = 25e6
	f := Footprint{Shared: program}
	seen := map[*spec.Experiment]bool{}
	for _, run := range runs {
		if e := run.Experiment; !seen[e] {
			seen[e] = true
			f.Shared += e.InputBytes
		}
		if bytes := runBytes(run.Case); bytes > f.PerRun {
			f.PerRun, f.largest = bytes, run
		}
	}
	return f
}

// runBytes returns the memory that one run holds at its end.
func runBytes(c *spec.Case) float64 {
	plan := c.Algorithm.Plan()
	switch {
	case c.IsLimit() && c.Fit.Spectrum != nil:
		return c.Prediction.Bytes
	case c.IsLimit():
		factors, _ := linop.DecomposeBytes(max(c.Fit.Rows, 1), c.Shape().Len()) // none where it would be too many
		plan.Bytes = c.Prediction.Bytes + float64(factors)
	case c.Series.Predicted:
		plan = c.Prediction
	}
	bytes := plan.Bytes + c.Fit.Bytes + 8*float64(2*c.Shape().Len()+c.Fit.Rows) // x, the kept estimate and y
	if c.Denoiser != nil {
		bytes += c.Denoiser.Kind().Workspace * float64(c.Shape().Len())
	}
	return bytes
}

// Total returns the memory needed with that many runs at once.
func (f Footprint) Total(jobs int) float64 {
	const garbage = 0.1 // the collector's headroom, and the runtime's own needs
	return (f.Shared + float64(jobs)*f.PerRun) * (1 + garbage)
}

// Fit returns how many runs, up to most, fit in the memory at once.
func (f Footprint) Fit(most int, memory float64) int {
	for most > 1 && f.Total(most) > 0.9*memory {
		most--
	}
	return most
}

// Check refuses a number of jobs that the memory cannot hold.
func (f Footprint) Check(jobs int, memory float64) error {
	need, have := machine.Size(f.Total(jobs)), machine.Size(memory)
	switch {
	case f.Total(jobs) <= memory:
		return nil
	case f.Total(1) <= memory:
		return fmt.Errorf("--jobs %d needs about %s of memory, and the limit here is %s; use --jobs %d", jobs, need, have, f.Fit(jobs, memory))
	}
	return fmt.Errorf("%s: this run alone needs about %s of memory, and the limit here is %s; lower iterations, or the signal's n or size",
		f.largest, machine.Size(f.Total(1)), have)
}
