package catalog

import (
	"errors"

	"github.com/warmstart/warmstart/algos"
)

var bayesKind = &Kind{
	Name: "bayes", About: "a bound, for specs: the least error of any method, as N grows", Baseline: true, Bound: true, Theory: true, Denoising: NoDenoiser,
	alias:    map[string]string{"replica": "which draws that prediction", "mmse": "which predicts that error"},
	defaults: copiesOf[Algorithm](&bayes{}),
}

type bayes struct{ algorithm }

func (*bayes) Remark() string { return "a bound, the Bayes-optimal error by the replica prediction" }

// planner returns VAMP, among whose fixed points the replica prediction chooses.
func (*bayes) planner(_ *Env, o algos.Outline) (algos.Planner, error) {
	if !o.Limit {
		return nil, errors.New("bayes is a bound that a spec draws, and it gives no estimate; use vamp or ep")
	}
	return algos.VAMP{}, nil
}
