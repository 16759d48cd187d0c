package store

import (
	"encoding/json"
	"math"
)

// Record is a finished run. Its numbers are finite.
type Record struct {
	// Settings and Realization say what was run, for whoever opens the file.
	Settings    json.RawMessage `json:"settings"`
	Realization int             `json:"realization"`
	Processor   string          `json:"processor"`
	// Delta is the operator's δ, where the spec could not know it.
	Delta float64 `json:"delta,omitzero"`
	// Breakdown is the cause that ended the run after its last iteration, if any.
	Breakdown string `json:"breakdown,omitzero"`
	// Trace has a column for each quantity that the run reports, with a value
	// for each iteration. Final has the metrics of the last iterate alone.
	Trace map[string][]float64 `json:"trace"`
	Final map[string]float64   `json:"final,omitempty"`
	// Format1 says that the file was of that format, which has no metric but
	// NMSE and no checksum over the reconstruction.
	Format1 bool `json:"-"`
}

// The columns of a trace, other than further metrics. Costs are cumulative.
const (
	NMSE          = "nmse"
	VQ            = "v_q"
	VH            = "v_h"
	TrueVH        = "v_h_true"
	Alpha         = "alpha"
	Products      = "products"
	DenoiserCalls = "denoiser_calls"
	Seconds       = "seconds"
	// The parts of Products and Seconds that went to probing and factoring. An older record may lack them.
	SetupProducts = "setup_products"
	SetupSeconds  = "setup_seconds"
	// PredictedNMSE is what an algorithm of the user's expects its NMSE to be.
	PredictedNMSE = "predicted_nmse"
)

// Len returns the number of iterations that were completed.
func (r Record) Len() int { return len(r.Trace[NMSE]) }

// At returns a quantity at an iteration, or NaN if the run has none.
func (r Record) At(name string, t int) float64 {
	if column := r.Trace[name]; t < len(column) {
		return column[t]
	}
	if v, ok := r.Final[name]; ok && t == r.Len()-1 {
		return v
	}
	return math.NaN()
}

// Append adds an iteration. A quantity that is not finite loses its column.
func (r *Record) Append(values map[string]float64) {
	if r.Trace == nil {
		r.Trace = map[string][]float64{}
	}
	t := r.Len()
	for name, v := range values {
		if column := r.Trace[name]; len(column) == t && !math.IsNaN(v) && !math.IsInf(v, 0) {
			r.Trace[name] = append(column, v)
		} else {
			delete(r.Trace, name)
		}
	}
}

func (r Record) rectangular() bool {
	for _, column := range r.Trace {
		if len(column) != r.Len() {
			return false
		}
	}
	return true
}
