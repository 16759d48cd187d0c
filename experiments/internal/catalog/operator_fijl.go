package catalog

import (
	"math/bits"
	"math/rand/v2"

	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/linop"
)

var fijlKind = &Kind{
	Name: "fijl", About: "the paper's fast ill-conditioned transform",
	defaults: func(config.Table) Part { return &fijl{} },
}

type fijl struct {
	operator
	Kappa float64 `json:"kappa" in:"[1, 1e12]"`
	Delta float64 `json:"delta" in:"(0, 1]"`
}

func (*fijl) String() string { return "FIJL" }

func (*fijl) resolve(_ *Env, t config.Table) error { return require(t, "kappa", "delta") }

func (o *fijl) Fit(x Shape) (Fit, error) {
	f, err := sampling(o.Delta, x)
	n := float64(x.Len())
	f.Kappa, f.Orthogonal, f.Bytes = o.Kappa, true, 10*n+112*float64(f.Rows)
	if bits.OnesCount(uint(x.Len())) > 1 {
		f.Bytes += 80 * n // a length with a large prime factor needs a longer transform
	}
	return f, err
}

func (o *fijl) Draw(h Host, x Shape, rng *rand.Rand) (linop.Operator, error) {
	a, err := linop.NewFIJL(x.Len(), samples(o.Delta, x), o.Kappa, rng)
	if err != nil {
		return nil, err
	}
	a.SetWorkers(h.Workers)
	return a, nil
}
