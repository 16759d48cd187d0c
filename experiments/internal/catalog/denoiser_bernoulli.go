package catalog

import (
	"cmp"
	"errors"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/experiments/internal/config"
)

var bernoulliKind = &Kind{
	Name: "bernoulli-gaussian", About: "the posterior mean of a sparse signal",
	defaults: func(config.Table) Part { return &bernoulli{} },
}

// bernoulli learns its prior when neither it nor the signal has a sparsity.
type bernoulli struct {
	prior
	Sparsity float64 `json:"sparsity,omitzero" in:"(0, 1]"`
	Variance float64 `json:"variance,omitzero" in:"(0, 1e100]"`
	Learn    bool    `json:"learn,omitzero"`
}

func (d *bernoulli) resolve(_ *Env, _ config.Table, x Traits) error {
	if !d.Learn {
		d.Sparsity = cmp.Or(d.Sparsity, x.Sparsity)
	}
	d.Learn = d.Learn || d.Sparsity == 0
	if d.Learn && d.Variance != 0 {
		return errors.New("a variance needs a sparsity, and cannot go with learn")
	}
	return nil
}

func (d *bernoulli) New(Host, Shape) (denoisers.Denoiser, error) {
	if d.Learn {
		return &denoisers.LearnedSparse{Sparsity: d.Sparsity}, nil
	}
	return denoisers.BernoulliGaussian{Sparsity: d.Sparsity, Variance: d.Variance}, nil
}
