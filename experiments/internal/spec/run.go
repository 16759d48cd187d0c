package spec

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"

	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/experiments/internal/list"
)

// Numerics is part of every run's key. Raise it when a change to shared code
// changes the results of all runs; a part has a version of its own.
const Numerics = 1

// jsonMembers is the text of a JSON object without its braces. A run's settings
// are joined from those of its problem and its method, which many cases share.
type jsonMembers = string

func membersOf(fields config.Fields) jsonMembers {
	text, err := fields.MarshalJSON()
	if err != nil {
		panic(err) // every number has been checked to be finite
	}
	return string(text[1 : len(text)-1])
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
	return list.NonZero[catalog.Part](c.Signal, c.Operator, c.Channel, c.Algorithm, c.Denoiser)
}

// Settings returns, as JSON, all that decides a run's numbers apart from the
// realization. Files appear by content, and ids and labels not at all.
func (c *Case) Settings() []byte {
	if c.Series.evolution != "" {
		return c.settingsWith(c.predicted)
	}
	return c.settingsWith(c.measured)
}

func (c *Case) settingsWith(method jsonMembers) []byte {
	return fmt.Appendf(nil, "{%s,%s,%s}", c.measurement, method, c.conditions)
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

func keyOf(settings []byte, realization int) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%d %d %s", Numerics, realization, settings))
	return hex.EncodeToString(sum[:16])
}

// FormerKey returns the key that the run had before its method was corrected, or "" if it never was.
func (r Run) FormerKey() string {
	former := catalog.FormerIdentity(r.Algorithm)
	if former == nil || r.Series.evolution != "" {
		return ""
	}
	return keyOf(r.settingsWith(membersOf(r.identity(former, r.Series.Curve))), r.Realization)
}

// String names the run for the user.
func (r Run) String() string {
	parts := list.NonZero(r.SeriesName(), Describe(r.Series.Best.Axes, r.Tuning), Describe(r.Experiment.Sweep.Axes, r.Point))
	if len(r.Experiment.Problems[r.Point]) > 1 {
		parts = append(parts, r.Signal.Traits().Name)
	}
	return fmt.Sprintf("%s, realization %d", strings.Join(parts, ", "), r.Realization)
}

// Runs lists the experiment's runs by realization, and then by case. In that
// order, the first runs to finish already make a whole figure. A limit has only realization 0.
func (e *Experiment) Runs() (runs []Run) {
	settings := make([][]byte, len(e.Cases))
	for realization := range max(e.Realizations, 1) {
		for i := range e.Cases {
			c := &e.Cases[i]
			if realization == 0 {
				settings[i] = c.Settings()
			} else if c.IsLimit() {
				continue
			}
			runs = append(runs, Run{c, realization, keyOf(settings[i], realization)})
		}
	}
	return runs
}

// Distinct returns the runs of several experiments, leaving out repeats.
func Distinct(experiments []*Experiment) []Run {
	return list.DistinctBy(slices.Concat(list.Map(experiments, (*Experiment).Runs)...), func(r Run) string { return r.Key })
}
