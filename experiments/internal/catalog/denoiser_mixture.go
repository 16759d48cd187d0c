package catalog

import (
	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/experiments/internal/config"
)

type mixture struct {
	part
	basisKey
}

func (*mixture) resolve(_ *Env, _ config.Table, x Traits) error { return needReal(x.Shape) }

func (d *mixture) New(_ Host, x Shape) (denoisers.Denoiser, error) {
	return d.inBasis(&denoisers.Mixture{}, x)
}
