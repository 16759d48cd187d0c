package catalog

import (
	"math/rand/v2"

	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/linop"
)

var gaussianKind = &Kind{
	Name: "gaussian", About: "dense, with independent Gaussian entries",
	defaults: func(config.Table) Part { return &gaussian{} },
}

type gaussian struct {
	operator
	Delta float64 `json:"delta" in:"(0, 1000]"`
}

func (*gaussian) String() string { return "Gaussian matrix" }

func (*gaussian) resolve(_ *Env, t config.Table) error { return require(t, "delta") }

func (o *gaussian) Fit(x Shape) (Fit, error) {
	f, err := sampling(o.Delta, x)
	f.Bytes = 8 * float64(f.Rows) * float64(x.Len())
	return f, err
}

func (o *gaussian) Draw(_ Host, x Shape, rng *rand.Rand) (linop.Operator, error) {
	return linop.NewGaussian(x.Len(), samples(o.Delta, x), rng)
}
