package catalog

import (
	"context"
	"math/rand/v2"

	"github.com/warmstart/warmstart/linop"
)

type gaussian struct {
	operator
	denseKeys
	Mean        float64 `json:"mean,omitzero" in:"[-1e6, 1e6]"`
	Correlation float64 `json:"correlation,omitzero" in:"[-0.999999, 0.999999]"`
}

// denseKeys are those of a random matrix that is stored.
type denseKeys struct {
	Delta float64 `json:"delta" in:"(0, 1000]"`
	// Complex is implied by a complex x.
	Complex bool `json:"complex,omitzero"`
}

func (k denseKeys) fit(x Shape) (Fit, error) {
	f, err := sampling(k.Delta, x, k.Complex || x.Complex)
	f.Bytes = 8 * float64(f.Rows) * float64(x.Len())
	return f, err
}

func (k denseKeys) matrix(x Shape) linop.RandomMatrix {
	return linop.RandomMatrix{Rows: samples(k.Delta, x), Columns: x.Entries(), Complex: k.Complex || x.Complex, X: x.Field()}
}

func (*gaussian) String() string { return "Gaussian matrix" }

func (o *gaussian) Fit(x Shape) (Fit, error) {
	f, err := o.fit(x)
	if f.Independent = o.Mean == 0 && o.Correlation == 0; f.Independent {
		// On a real x, each complex row is two real ones.
		delta := o.Delta * float64(linop.Field(f.Complex).Parts()/x.Field().Parts())
		f.Spectrum = func() (linop.Spectrum, error) { return linop.MarchenkoPastur(delta) }
	}
	return f, err
}

func (o *gaussian) Draw(_ context.Context, _ Host, x Shape, rng *rand.Rand) (Drawn, error) {
	m := o.matrix(x)
	a, err := m.Gaussian(o.Mean, o.Correlation, rng)
	return Drawn{A: a, Complex: m.Complex}, err
}
