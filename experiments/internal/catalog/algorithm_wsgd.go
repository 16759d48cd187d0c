package catalog

import (
	"github.com/warmstart/warmstart/algos"
)

var wsGDKind = &Kind{
	Name: "ws-gd", About: "warm-started gradient descent",
	defaults: copiesOf[Algorithm](&wsGD{}),
}

type wsGD struct{ wsCG }

func (m *wsGD) planner(env *Env, _ algos.Outline) (algos.Planner, error) {
	return algos.WSGD(m.settings(env)), nil
}

func (m *wsGD) adopt(planned algos.Algorithm) { m.wsCG.adopt(algos.WSCG(planned.(algos.WSGD))) }
