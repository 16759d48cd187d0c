package catalog

import (
	"context"
	"math/rand/v2"
)

type haar struct {
	operator
	Kappa float64 `json:"kappa" in:"[1, 1e12]"`
	denseKeys
}

func (*haar) String() string { return "Haar matrix" }

func (o *haar) Fit(x Shape) (Fit, error) {
	f, err := o.fit(x)
	m, n := float64(f.Rows), float64(x.Len())
	f.Kappa, f.Bytes = o.Kappa, f.Bytes+8*(m+n)*min(m, n) // the two factors
	// A real x sees other singular values than the complex matrix has.
	if f.Complex == x.Complex {
		f.Spectrum = geometric(o.Delta, o.Kappa)
	}
	return f, err
}

func (o *haar) Draw(_ context.Context, _ Host, x Shape, rng *rand.Rand) (Drawn, error) {
	m := o.matrix(x)
	a, err := m.Haar(o.Kappa, rng)
	return Drawn{A: a, Complex: m.Complex}, err
}
