package catalog

import (
	"context"
	"math"
	"math/bits"
	"math/rand/v2"

	"github.com/warmstart/warmstart/experiments/internal/arrayio"
	"github.com/warmstart/warmstart/linop"
)

type fijl struct {
	operator
	Kappa float64 `json:"kappa" in:"[1, 1e12]"`
	Delta float64 `json:"delta" in:"(0, 1]"`
	Mix   bool    `json:"mix,omitzero"`
}

func (o *fijl) String() string {
	if o.Mix {
		return "mixed FIJL"
	}
	return "FIJL"
}

func (o *fijl) Fit(x Shape) (Fit, error) {
	f, err := sampling(o.Delta, x, false)
	n := float64(x.Len())
	f.Kappa, f.KnownGram, f.Bytes = o.Kappa, true, 10*n+112*float64(f.Rows)
	f.Spectrum = geometric(o.Delta, o.Kappa)
	if bits.OnesCount(uint(x.Len())) > 1 {
		f.Bytes += 80 * n // a length with a large prime factor needs a longer transform
	}
	if o.Mix {
		f.Bytes += 300 * float64(f.Rows)
	} else if o.Kappa > 1 {
		f.Uneven = "set operator.mix = true"
	}
	return f, err
}

func (o *fijl) Draw(_ context.Context, _ Host, x Shape, rng *rand.Rand) (Drawn, error) {
	signs := linop.RandomSigns(x.Len(), rng)
	rows, err := linop.RandomRows(samples(o.Delta, x), x.Len(), rng)
	if err != nil {
		return Drawn{}, err
	}
	a, err := linop.NewFIJLFrom(signs, rows, o.Kappa)
	if err != nil {
		return Drawn{}, err
	}
	if o.Mix {
		mixed, err := linop.Mix(a, rng)
		return Drawn{A: mixed}, err
	}
	return Drawn{A: a, Definition: func() []arrayio.Named {
		gains := a.GramDiagonal()
		for k, lambda := range gains {
			gains[k] = math.Sqrt(lambda)
		}
		return []arrayio.Named{signsOf(signs, x), vector("rows", rows...), vector("gain", gains...)}
	}}, nil
}
