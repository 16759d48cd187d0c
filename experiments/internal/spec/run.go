package spec

import (
	"encoding/json"
	"fmt"
)

// Numerics is part of every run's key. Raise it whenever a change to the code
// changes results, so that stored runs are computed again. The runner's
// TestNumericsVersion fails until you do.
const Numerics = 1

// Run is the unit of work: one series, at one point of the sweep, on one
// realization. It points into its experiment, and changes nothing there.
type Run struct {
	Experiment  *Experiment
	Series      *Series
	Point       Point
	Realization int
	// Key is a hash of all that decides the run's numbers.
	Key string
}

// Runs lists the experiment's runs by realization, then point, then series.
// In that order, the first runs to finish already make a whole figure.
func (e *Experiment) Runs() []Run {
	series, points := e.Series(), e.Sweep.Points()
	var firsts []Run
	var settings [][]byte
	for _, p := range points {
		for i := range series {
			run := Run{Experiment: e, Series: &series[i], Point: p}
			firsts, settings = append(firsts, run), append(settings, run.Settings())
		}
	}
	runs := make([]Run, 0, len(firsts)*e.Realizations)
	for realization := range e.Realizations {
		for i, run := range firsts {
			run.Realization = realization
			run.Key = digest(fmt.Appendf(nil, "%d %d %s", Numerics, realization, settings[i]))[:32]
			runs = append(runs, run)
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

func (r Run) swept(key string, otherwise float64) float64 {
	if value, ok := r.Point[key]; ok {
		return value
	}
	return otherwise
}

// SNR returns the run's signal-to-noise ratio, in decibels.
func (r Run) SNR() float64 { return r.swept("snr_db", r.Experiment.SNR) }

// Operator returns the experiment's operator at the run's point.
func (r Run) Operator() Operator {
	o := r.Experiment.Operator
	o.Kappa, o.Delta = r.swept("kappa", o.Kappa), r.swept("delta", o.Delta)
	return o
}

// Method returns the curve's method at the run's point.
func (r Run) Method() Method {
	m := r.Series.Method
	if r.Series.FollowsInner() {
		m.Inner = int(r.Point["inner"])
	}
	if r.Series.Predicted {
		return m.ideal()
	}
	return m
}

// Settings returns, as JSON, all that decides the run's numbers apart from the
// realization. Files appear by content, and ids and labels not at all.
func (r Run) Settings() []byte {
	e, o, d := r.Experiment, r.Operator(), r.Series.Denoiser
	o.Path = o.digest
	if c, ok := d.(*command); ok {
		d = c.identity()
	}
	text, err := json.Marshal(struct {
		Signal     Signal   `json:"signal"`
		Shape      [2]int   `json:"shape"`
		Operator   Operator `json:"operator"`
		Denoiser   Denoiser `json:"denoiser"`
		Method     Method   `json:"method"`
		Predicted  bool     `json:"predicted,omitzero"`
		SNR        float64  `json:"snr_db"`
		Iterations int      `json:"iterations"`
		Seed       int      `json:"seed"`
		Revision   string   `json:"revision,omitzero"`
	}{
		Signal{Kind: e.Signal.Kind, Path: e.Signal.Digest, Sparsity: e.Signal.Sparsity}, [2]int{e.Signal.Shape.Height, e.Signal.Shape.Width},
		o, d, r.Method(), r.Series.Predicted, r.SNR(), e.Iterations, e.Seed, e.Revision,
	})
	if err != nil {
		panic(err) // every number has been checked to be finite
	}
	return text
}

// SeriesName names the run's experiment and series for the user.
func (r Run) SeriesName() string {
	name := r.Experiment.Name + ": " + r.Series.ID
	if r.Series.Predicted {
		name += " (predicted)"
	}
	return name
}

// String names the run for the user.
func (r Run) String() string {
	name := r.SeriesName()
	if len(r.Point) > 0 {
		name += ", " + r.Point.Describe(r.Experiment.Sweep.Axes())
	}
	return fmt.Sprintf("%s, realization %d", name, r.Realization)
}
