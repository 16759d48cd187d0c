package catalog

import (
	"context"
	"fmt"
	"math/bits"
	"math/rand/v2"

	"github.com/warmstart/warmstart/experiments/internal/arrayio"
	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/linop"
)

type hadamard struct {
	operator
	Delta float64 `json:"delta" in:"(0, 1]"`
	Rows  string  `json:"rows" of:"random sequency"`
	signsKey
}

func (o *hadamard) String() string {
	if o.Rows == "sequency" {
		return "Hadamard (lowest sequencies)"
	}
	return "Hadamard"
}

func (o *hadamard) resolve(_ *Env, t config.Table) error {
	if !t.Has("signs") {
		o.Signs = o.Rows != "sequency" // which signs would undo
	}
	return nil
}

func (o *hadamard) Fit(x Shape) (Fit, error) {
	if n := x.Entries(); bits.OnesCount(uint(n)) != 1 {
		return Fit{}, fmt.Errorf("a Hadamard transform needs a power of two, but the signal has %d entries; crop or scale it to %d, or use fijl or fourier",
			n, 1<<(bits.Len(uint(n))-1))
	}
	f, err := sampling(o.Delta, x, false)
	f.Spectrum = geometric(o.Delta, 1)
	f.KnownGram, f.Bytes = true, 24*float64(x.Len()+f.Rows)
	if !o.Signs {
		f.Structured = withoutSigns
	}
	return f, err
}

func (o *hadamard) Draw(_ context.Context, _ Host, x Shape, rng *rand.Rand) (Drawn, error) {
	m, signs := samples(o.Delta, x), o.draw(x, rng)
	rows, err := linop.RandomRows(m, x.Len(), rng)
	if height, width := x.Sides(); o.Rows == "sequency" {
		rows, err = linop.LowestSequencies(m, height, width)
	}
	if err != nil {
		return Drawn{}, err
	}
	a, err := linop.NewHadamard(rows, x.Len(), signs)
	return Drawn{A: a, Definition: func() []arrayio.Named {
		return []arrayio.Named{signsOf(signs, x), vector("rows", rows...), vector("gain", a.Gain())}
	}}, err
}
