package catalog

import (
	"errors"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/experiments/internal/config"
)

// Denoiser holds the settings of a denoiser for one kind of signal.
type Denoiser interface {
	Part
	// Exact reports whether it has a formula for its divergence.
	Exact() bool
	// Bytes returns the memory that one holds.
	Bytes(x Shape) float64
	// New returns a denoiser for one run.
	New(h Host, x Shape) (denoisers.Denoiser, error)

	// resolve checks the settings against the signal.
	resolve(env *Env, t config.Table, x Traits) error
}

// Denoiser returns the denoiser that e describes, for a signal.
func (env *Env) Denoiser(e config.Entry, x Traits) (Denoiser, error) {
	d, t, err := decode[Denoiser](Denoisers, e)
	if err != nil {
		return nil, err
	}
	return d, e.Place.Wrap(d.resolve(env, t, x))
}

// imageDenoiser is for images alone.
type imageDenoiser struct{ part }

func (*imageDenoiser) Exact() bool { return false }

func (*imageDenoiser) Bytes(x Shape) float64 { return 20 * float64(x.Len()) }

func (*imageDenoiser) suits(x Shape) error {
	if !x.IsImage() {
		return errors.New("this denoiser is for images, but the signal is a vector with no shape")
	}
	return nil
}

// prior treats each entry alone.
type prior struct{ part }

func (*prior) Exact() bool { return true }

func (*prior) Bytes(Shape) float64 { return 0 }
