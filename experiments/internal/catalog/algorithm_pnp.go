package catalog

import (
	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/experiments/internal/config"
)

var pnpKind = &Kind{
	Name: "pnp-admm", About: "plug-and-play ADMM, which assumes nothing of A", Baseline: true,
	alias:    map[string]string{"pnp": "with any denoiser", "admm": "with any denoiser"},
	defaults: typed(func(config.Table) Algorithm { return &pnp{} }),
}

type pnp struct {
	algorithm
	innerKey
	LastSigma float64 `json:"last_sigma,omitzero" in:"(0, 10]"`
}

func (m *pnp) planner(*Env, algos.Outline) (algos.Planner, error) {
	return algos.PnPADMM{Inner: m.Inner, LastSigma: m.LastSigma}, nil
}

func (m *pnp) adopt(planned algos.Algorithm) {
	a := planned.(algos.PnPADMM)
	m.Inner, m.LastSigma = a.Inner, a.LastSigma
}
