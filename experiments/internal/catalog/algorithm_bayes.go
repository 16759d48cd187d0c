package catalog

import (
	"errors"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/experiments/internal/config"
)

var bayesKind = &Kind{
	Name: "bayes", About: "a bound, for specs: the least error of any method, as N grows", Baseline: true, Bound: true, Theory: true, Denoising: NoDenoiser,
	alias:  map[string]string{"replica": "which draws that prediction", "mmse": "which predicts that error"},
	remark: "a bound, the Bayes-optimal error by the replica prediction",
	keys:   []string{}, planner: algos.VAMP{}, defaults: copiesOf[Algorithm](&bayes{}),
}

// bayes is planned as VAMP, among whose fixed points the replica prediction chooses.
type bayes struct{ method }

func (m *bayes) resolve(env *Env, t config.Table, o algos.Outline) error {
	if !o.Limit {
		return errors.New("bayes is a bound that a spec draws, and it gives no estimate; use vamp or ep")
	}
	return m.method.resolve(env, t, o)
}
