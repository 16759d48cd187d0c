package catalog

import (
	"cmp"
	"errors"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/linop"
)

// Denoiser holds the settings of a denoiser for one kind of signal.
type Denoiser interface {
	Part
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

func needImage(x Shape) error {
	if !x.IsImage() {
		return errors.New("this denoiser is for images, but the signal is a vector with no shape")
	}
	return needReal(x)
}

func needReal(x Shape) error {
	if x.Complex {
		return errors.New("this denoiser is for real signals, but x is complex; use bernoulli-gaussian, soft-threshold or alphabet")
	}
	return nil
}

// Separable reports whether d treats each of x's own entries alone.
func Separable(d Denoiser) bool { return d.Kind().Entrywise && !HasBasis(d) }

// HasBasis reports whether a denoiser or an algorithm acts on x's coefficients in a basis.
func HasBasis(p Part) bool {
	basis, ok := Settings(p).Get("basis")
	return ok && !basis.Omitted
}

// IsFixedPrior reports whether d is separable on such a signal, and learns nothing from it.
func IsFixedPrior(d Denoiser, x Shape) bool {
	if !Separable(d) {
		return false
	}
	made, _ := d.New(Host{}, x) // only a basis can fail
	_, ok := made.(denoisers.Separable)
	return ok
}

// basisKey is embedded last in every prior, and in the lasso.
type basisKey struct {
	Basis string `json:"basis,omitzero" of:"dct haar db4"`
}

// inBasis returns d as it acts on x's coefficients, if there is a basis.
func (k basisKey) inBasis(d denoisers.Differentiable, x Shape) (denoisers.Denoiser, error) {
	if k.Basis == "" {
		return d, nil
	}
	basis, err := k.newBasis(x)
	if err != nil {
		return nil, err
	}
	return denoisers.NewInBasis(basis, d)
}

func (k basisKey) newBasis(x Shape) (linop.Orthogonal, error) {
	height, width := x.Sides()
	return linop.NewBasis(k.Basis, height, width, x.Field())
}

// sparseKeys are those of a prior with a spike at zero. It is learned when
// neither it nor the signal has a sparsity.
type sparseKeys struct {
	Sparsity float64 `json:"sparsity,omitzero" in:"(0, 1]"`
	Variance float64 `json:"variance,omitzero" in:"(0, 1e100]"`
	Learn    bool    `json:"learn,omitzero"`
	basisKey
}

func (k *sparseKeys) complete(x Traits) error {
	if !k.Learn && k.Basis == "" { // in a basis, the signal's own sparsity says nothing
		k.Sparsity = cmp.Or(k.Sparsity, x.Sparsity)
	}
	k.Learn = k.Learn || k.Sparsity == 0
	if k.Learn && k.Variance != 0 {
		return errors.New("a variance needs a sparsity, and cannot go with learn")
	}
	return nil
}
