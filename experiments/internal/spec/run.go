package spec

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"

	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/experiments/internal/config"
)

// Numerics is part of every run's key. Raise it when a change to shared code
// changes the results of all runs; a kind has a version of its own.
const Numerics = 1

// part is a part of a problem, with what stands for it in a run's hash.
type part[T any] struct {
	settings T
	identity json.RawMessage
}

func newPart[T catalog.Part](settings T, picks []pick) *part[T] {
	noteValues(picks, func() config.Fields { return catalog.Settings(settings) })
	return &part[T]{settings, marshal(catalog.Identity(settings))}
}

func marshal(fields config.Fields) json.RawMessage {
	text, err := fields.MarshalJSON()
	if err != nil {
		panic(err) // every number has been checked to be finite
	}
	return text
}

// Case is one series on one problem, at one point of the sweep and one of the curve's Best.
type Case struct {
	Experiment    *Experiment
	Series        *Series
	Point, Tuning int
	*Problem
	*Method
}

// Parts returns the parts that the case has.
func (c *Case) Parts() []catalog.Part {
	parts := []catalog.Part{c.Signal, c.Operator, c.Channel, c.Algorithm}
	if c.Denoiser != nil {
		parts = append(parts, c.Denoiser)
	}
	return parts
}

// Settings returns, as JSON, all that decides a run's numbers apart from the
// realization. Files appear by content, and ids and labels not at all.
func (c *Case) Settings() []byte { return c.appendSettings(nil) }

func (c *Case) appendSettings(text []byte) []byte {
	text = c.appendMeasurement(text)
	if c.denoiser != nil {
		text = member(text, `,"denoiser":`, c.denoiser)
	}
	if c.Series.Predicted {
		text = append(member(text, `,"method":`, c.predicted), `,"predicted":true`...)
	} else {
		text = member(text, `,"method":`, c.measured)
	}
	return member(text, ",", c.conditions[1:]) // without its opening brace
}

// SeriesName names the experiment and the series for the user.
func (c *Case) SeriesName() string {
	name := c.Experiment.Name + ": " + c.Series.ID
	if c.Series.Predicted {
		name += " (predicted)"
	}
	return name
}

// Run is the unit of work: one case on one realization.
type Run struct {
	*Case
	Realization int
	// Key is a hash of all that decides the run's numbers.
	Key string
}

// String names the run for the user.
func (r Run) String() string {
	name := r.SeriesName()
	for _, where := range []string{Describe(r.Series.Best.Axes, r.Tuning), Describe(r.Experiment.Sweep.Axes, r.Point)} {
		if where != "" {
			name += ", " + where
		}
	}
	if len(r.Experiment.Problems[r.Point]) > 1 {
		name += ", " + r.Signal.Traits().Name
	}
	return fmt.Sprintf("%s, realization %d", name, r.Realization)
}

// Runs lists the experiment's runs by realization, and then by case. In that
// order, the first runs to finish already make a whole figure.
func (e *Experiment) Runs() []Run {
	runs := make([]Run, len(e.Cases)*e.Realizations)
	var text, settings []byte
	for i := range e.Cases {
		settings = e.Cases[i].appendSettings(settings[:0])
		for realization := range e.Realizations {
			text = append(fmt.Appendf(text[:0], "%d %d ", Numerics, realization), settings...)
			sum := sha256.Sum256(text)
			runs[realization*len(e.Cases)+i] = Run{&e.Cases[i], realization, hex.EncodeToString(sum[:16])}
		}
	}
	return runs
}

// Distinct returns the runs of several experiments, leaving out repeats.
func Distinct(experiments []*Experiment) []Run {
	var runs []Run
	seen := map[string]bool{}
	for _, e := range experiments {
		for _, run := range e.Runs() {
			if !seen[run.Key] {
				seen[run.Key], runs = true, append(runs, run)
			}
		}
	}
	return runs
}
