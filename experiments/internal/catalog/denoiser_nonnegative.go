package catalog

import (
	"cmp"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/experiments/internal/config"
)

type nonNegative struct {
	part
	sparseKeys
}

func (d *nonNegative) resolve(_ *Env, _ config.Table, x Traits) error {
	return cmp.Or(needReal(x.Shape), d.complete(x))
}

func (d *nonNegative) New(_ Host, x Shape) (denoisers.Denoiser, error) {
	if d.Learn {
		return d.inBasis(&denoisers.LearnedNonNegative{Sparsity: d.Sparsity}, x)
	}
	return d.inBasis(denoisers.NonNegative{Sparsity: d.Sparsity, Variance: d.Variance}, x)
}
