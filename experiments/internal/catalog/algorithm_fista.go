package catalog

import (
	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/experiments/internal/config"
)

var fistaKind = &Kind{
	Name: "fista", About: "the lasso, by FISTA", Baseline: true, Denoising: NoDenoiser,
	alias:    map[string]string{"lasso": "which solves it"},
	defaults: typed(func(config.Table) Algorithm { return &fista{} }),
}

type fista struct {
	algorithm
	Lambda float64 `json:"lambda,omitzero" in:"(0, 1]"`
}

func (m *fista) planner(*Env, algos.Outline) (algos.Planner, error) {
	return algos.FISTA{Lambda: m.Lambda}, nil
}

func (m *fista) adopt(planned algos.Algorithm) { m.Lambda = planned.(algos.FISTA).Lambda }
