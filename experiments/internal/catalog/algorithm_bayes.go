package catalog

import (
	"errors"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/experiments/internal/config"
)

// bayes is planned as VAMP, among whose fixed points the replica prediction chooses.
type bayes struct{ method }

func (m *bayes) resolve(env *Env, t config.Table, o algos.Outline) error {
	if !o.Limit {
		return errors.New("bayes is a bound that a spec draws, and it gives no estimate; use vamp or ep")
	}
	return m.method.resolve(env, t, o)
}
