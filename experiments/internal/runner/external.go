package runner

import (
	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/experiments/internal/external"
	"github.com/warmstart/warmstart/experiments/internal/store"
)

// briefed tells an algorithm of the user's about the experiment, and has its prediction stored with the scores.
func (t *task) briefed(a algos.Algorithm, score *scorer) algos.Algorithm {
	own, ok := a.(external.Algorithm)
	if !ok {
		return a
	}
	own.Study = external.Study{
		Signal: map[string]any{"kind": t.Signal.Kind().Name}, Channel: t.Channel.Kind().Name, Prior: t.Signal.Traits().Prior, X: score.x,
		Predicted: func(nmse float64) { score.row[store.PredictedNMSE] = nmse },
	}
	// The keys of any other signal would tell where x is kept.
	if prior := own.Study.Prior; prior != nil {
		for _, f := range catalog.Settings(t.Signal) {
			if !f.Omitted {
				own.Study.Signal[f.Key] = f.Value
			}
		}
		distribution, _ := prior.Distribution() // checked with the spec
		own.Study.Signal["power"] = distribution.Power()
	}
	return own
}
