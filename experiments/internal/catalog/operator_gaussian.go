package catalog

import (
	"context"
	"math/rand/v2"

	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/linop"
)

var gaussianKind = &Kind{
	Name: "gaussian", About: "dense, with independent Gaussian entries",
	defaults: typed(func(config.Table) Operator { return &gaussian{} }),
}

type gaussian struct {
	operator
	Delta float64 `json:"delta" in:"(0, 1000]"`
	// Complex is implied by a complex x.
	Complex bool `json:"complex,omitzero"`
}

func (*gaussian) String() string { return "Gaussian matrix" }

func (*gaussian) resolve(_ *Env, t config.Table) error { return require(t, "delta") }

func (o *gaussian) Fit(x Shape) (Fit, error) {
	f, err := sampling(o.Delta, x, o.Complex || x.Complex)
	f.Bytes = 8 * float64(f.Rows) * float64(x.Len())
	return f, err
}

func (o *gaussian) Draw(_ context.Context, _ Host, x Shape, rng *rand.Rand) (Drawn, error) {
	if o.Complex || x.Complex {
		a, err := linop.NewComplexGaussian(samples(o.Delta, x), x.Entries(), x.Field(), rng)
		return Drawn{A: a, Complex: true}, err
	}
	a, err := linop.NewGaussian(x.Len(), samples(o.Delta, x), rng)
	return Drawn{A: a}, err
}
