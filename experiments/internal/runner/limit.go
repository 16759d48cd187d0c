package runner

import (
	"context"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/experiments/internal/store"
)

// computeLimit fills in the record of a large-system limit.
func (t *task) computeLimit(ctx context.Context) error {
	limit, err := t.Limit(ctx, t.host, t.shared)
	if err != nil {
		return err
	}
	if t.Algorithm.Kind().Theory {
		nmse, err := limit.BayesNMSE(ctx)
		for range t.Iterations {
			t.record.Append(map[string]float64{store.NMSE: nmse})
			t.tick()
		}
		return err
	}
	d, err := t.Denoiser.New(t.host, t.Shape())
	if err != nil {
		return err
	}
	for step, err := range limit.Evolve(ctx, t.Prediction.Algorithm, d) {
		if err != nil {
			return t.endWith(err)
		} else if !(step.NMSE < largestError) {
			return t.endWith(&algos.Breakdown{Cause: algos.NotFinite})
		}
		t.record.Append(map[string]float64{store.NMSE: step.NMSE, store.VQ: step.VQ, store.VH: step.VH, store.Alpha: step.Alpha})
		if t.tick(); t.record.Len() == t.Iterations {
			break
		}
	}
	return nil
}
