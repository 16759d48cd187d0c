package catalog

import (
	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/experiments/internal/config"
)

var wsGDKind = &Kind{
	Name: "ws-gd", About: "warm-started gradient descent",
	defaults: typed(func(config.Table) Algorithm { return &wsGD{} }),
}

type wsGD struct{ wsCG }

func (m *wsGD) planner(env *Env, _ algos.Outline) (algos.Planner, error) {
	return algos.WSGD(m.settings(env)), nil
}

func (m *wsGD) adopt(planned algos.Algorithm) { m.wsCG.adopt(algos.WSCG(planned.(algos.WSGD))) }
