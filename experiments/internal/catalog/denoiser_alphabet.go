package catalog

import (
	"errors"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/experiments/internal/layout"
)

type alphabetPrior struct {
	part
	alphabetKeys
	basisKey

	symbols denoisers.Alphabet
}

func (d *alphabetPrior) resolve(_ *Env, t config.Table, x Traits) (err error) {
	if x.Alphabet != nil && !t.Has("symbols") && !t.Has("points") {
		d.symbols = *x.Alphabet
		return nil
	}
	if d.symbols, err = d.alphabet(); err != nil {
		return err
	}
	if d.symbols.Complex && !x.Shape.Complex {
		return errors.New("the symbols are complex, but x is real; give real ones, such as bpsk")
	} else if x.Shape.Complex && !d.symbols.Complex { // on the real axis
		d.symbols = denoisers.Alphabet{Points: layout.AsComplex(d.symbols.Points), Complex: true}
	}
	return nil
}

func (d *alphabetPrior) New(_ Host, x Shape) (denoisers.Denoiser, error) {
	return d.inBasis(d.symbols, x)
}
