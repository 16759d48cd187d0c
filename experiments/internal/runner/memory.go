package runner

import (
	"fmt"
	"math/bits"
	"runtime/debug"

	"github.com/warmstart/warmstart/experiments/internal/machine"
	"github.com/warmstart/warmstart/experiments/internal/spec"
)

// Footprint is the memory that a list of runs needs, in bytes.
type Footprint struct {
	Shared, PerRun float64
	largest        spec.Run
}

// gcPercent is the garbage that large jobs allow. They allocate few objects and
// keep most, so collecting often costs nothing, and Go's default would double the peak.
const gcPercent = 10

// FootprintOf estimates the memory of the runs.
func FootprintOf(runs []spec.Run) Footprint {
	const program = 25e6
	f := Footprint{Shared: program}
	seen := map[*spec.Experiment]bool{}
	for _, run := range runs {
		if e := run.Experiment; !seen[e] {
			seen[e] = true
			f.Shared += e.InputBytes()
		}
		if bytes := runBytes(run); bytes > f.PerRun {
			f.PerRun, f.largest = bytes, run
		}
	}
	return f
}

// runBytes counts the float64 values that one run holds at its end.
func runBytes(run spec.Run) float64 {
	method, operator, shape := run.Method(), run.Operator(), run.Experiment.Signal.Shape
	n, m, t := float64(shape.Len()), float64(operator.Rows(shape.Len())), float64(run.Experiment.Iterations)

	values := 6*n + 12*m // r, g, the solver's vectors, x or the kept estimate
	if shape.IsImage() {
		values += 2.5 * n // BM3D's workspace
	}
	switch {
	case method.Divergence == "monte-carlo" || run.Series.Predicted:
		values += 3 * n
	case method.Divergence == "polynomial" && method.Correction == "quadrature":
		values += 5 * n // it too probes, now and then
	}
	switch {
	case run.Series.Predicted:
		values += 2*t*n + min(m, 2000)*t*(t/2+5)
	case method.KeepsHistory():
		values += t*(n+m) + 2*t*t
	default:
		values += float64(max(method.Damping-1, 1)) * (n + m)
	}
	if method.Correction == "quadrature" && method.Spectrum == "exact" {
		values += 3 * t * m
	}

	if operator.Kind == "fijl" {
		if bits.OnesCount(uint(shape.Len())) > 1 {
			values += 10 * n // a length with a large prime factor needs a longer transform
		}
		return 8 * (values + 1.25*n + 14*m)
	}
	if operator.Kind == "gaussian" {
		values += m * n
	}
	if method.Spectrum == "exact" || run.Series.Predicted {
		values += 3 * m * m
	} else if method.Spectrum == "moments" {
		values += 1000 * m
	}
	return 8 * values
}

// Total returns the memory needed with that many runs at once.
func (f Footprint) Total(jobs int) float64 {
	return (f.Shared + float64(jobs)*f.PerRun) * (1 + gcPercent/100.0)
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

// TuneCollector keeps the process near the estimate, when that is large enough to matter.
func (f Footprint) TuneCollector() {
	if f.PerRun > 32e6 {
		debug.SetGCPercent(gcPercent)
	}
}
