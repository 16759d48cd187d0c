package catalog

import (
	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/experiments/internal/config"
)

var softKind = &Kind{
	Name: "soft-threshold", About: "soft thresholding",
	defaults: func(config.Table) Part { return &soft{Threshold: 1.14} },
}

type soft struct {
	prior
	Threshold float64 `json:"threshold" in:"(0, 100]"`
}

func (*soft) resolve(*Env, config.Table, Traits) error { return nil }

func (d *soft) New(Host, Shape) (denoisers.Denoiser, error) {
	return denoisers.SoftThreshold{Threshold: d.Threshold}, nil
}
