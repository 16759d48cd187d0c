package catalog

import (
	"github.com/warmstart/warmstart/algos"
)

var epKind = &Kind{
	Name: "ep", About: "expectation propagation, with a variance for each entry; for any small A", Baseline: true, Denoising: NeedsPrior,
	defaults: copiesOf[Algorithm](&ep{}),
}

type ep struct{ algorithm }

func (*ep) Remark() string {
	return "factors a matrix at every iteration, which its products do not show"
}

func (*ep) planner(*Env, algos.Outline) (algos.Planner, error) { return algos.EP{}, nil }
