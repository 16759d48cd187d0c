package catalog

import (
	"cmp"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/experiments/internal/config"
)

type nlm struct {
	part
	Patch    int     `json:"patch" in:"[1, 63]"`
	Radius   int     `json:"radius" in:"[1, 63]"`
	Strength float64 `json:"strength" in:"(0, 100]"`
}

func (d *nlm) settings(workers int) denoisers.NLMSettings {
	return denoisers.NLMSettings{Patch: d.Patch, Radius: d.Radius, Strength: d.Strength, Workers: workers}
}

func (d *nlm) resolve(_ *Env, _ config.Table, x Traits) error {
	return cmp.Or(needImage(x.Shape), d.settings(1).Validate())
}

func (d *nlm) New(h Host, x Shape) (denoisers.Denoiser, error) {
	return denoisers.NewNLM(x.Height, x.Width, d.settings(h.Workers))
}
