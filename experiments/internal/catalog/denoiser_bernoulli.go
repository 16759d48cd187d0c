package catalog

import (
	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/experiments/internal/config"
)

type bernoulli struct {
	part
	sparseKeys
}

func (d *bernoulli) resolve(_ *Env, _ config.Table, x Traits) error { return d.complete(x) }

func (d *bernoulli) New(_ Host, x Shape) (denoisers.Denoiser, error) {
	if d.Learn {
		return d.inBasis(&denoisers.LearnedSparse{Sparsity: d.Sparsity, Complex: x.Complex}, x)
	}
	return d.inBasis(denoisers.BernoulliGaussian{Sparsity: d.Sparsity, Variance: d.Variance, Complex: x.Complex}, x)
}
