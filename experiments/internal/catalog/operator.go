package catalog

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/experiments/internal/arrayio"
	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/experiments/internal/list"
	"github.com/warmstart/warmstart/linop"
)

// Operator says what A is.
type Operator interface {
	Part
	// String names it under a figure.
	fmt.Stringer
	// Columns returns the number of entries that x must have, or zero if any will do.
	Columns() int
	// Fit checks it against a signal.
	Fit(x Shape) (Fit, error)
	// Draw returns A for one realization, on a shape that it fits.
	Draw(ctx context.Context, h Host, x Shape, rng *rand.Rand) (Drawn, error)

	// resolve checks the settings and reads the files.
	resolve(env *Env, t config.Table) error
}

// Fit describes an operator on a signal of one shape.
type Fit struct {
	// Rows is M, in real values. It is zero if only a run can tell.
	Rows int
	// Complex says that the measurements are.
	Complex bool
	// Kappa and Delta are as tables give them, and zero where they are not known.
	Kappa, Delta float64
	// KnownGram says that G's eigenvectors are known, so that it needs no factoring.
	KnownGram bool
	// Spectrum returns that of G as N grows. It is nil where only a draw can tell.
	Spectrum func() (linop.Spectrum, error)
	// Independent says that the entries are, and have mean zero, as AMP's theory assumes.
	Independent bool
	// Fixed says that every realization has the same A.
	Fixed bool
	// Bytes is the memory that one draw holds.
	Bytes float64
	// Structured says why message passing will do badly on it, if it will.
	Structured string
	// Uneven says how to give its rows like sizes, if a channel would need that.
	Uneven string
	// Changed says how A differs from the user's matrix, other than by a factor.
	Changed string
}

// Drawn is one realization's operator.
type Drawn struct {
	// A is for one goroutine.
	A linop.Operator
	// Complex says that the measurements are.
	Complex bool

	// The rest may be nil. Adapt returns message passing as it is to be run on A.
	Adapt func(algos.Algorithm) algos.Algorithm
	// Guard must enclose all that uses an A whose products can fail.
	Guard func(ctx context.Context, work func(context.Context) error) error
	// Definition returns the arrays that define an A that is too large to write out.
	Definition func() []arrayio.Named
}

// Operator returns the operator that e describes.
func (env *Env) Operator(e config.Entry) (Operator, error) {
	o, t, err := decode[Operator](Operators, e)
	if err != nil {
		return nil, err
	}
	return o, e.Place.Wrap(o.resolve(env, t))
}

// operator is embedded in an Operator that reads no file, or that takes an x of any length.
type operator struct{ part }

func (*operator) resolve(*Env, config.Table) error { return nil }

func (*operator) Columns() int { return 0 }

// samples returns how many samples of x, real or complex, a sampling ratio takes.
func samples(delta float64, x Shape) int { return int(math.Round(delta * float64(x.Entries()))) }

// sampling starts the Fit of an operator that has a sampling ratio.
func sampling(delta float64, x Shape, isComplex bool) (Fit, error) {
	f := Fit{Rows: samples(delta, x) * linop.Field(isComplex).Parts(), Complex: isComplex, Delta: delta}
	switch n := x.Entries(); {
	case x.Complex && !isComplex:
		return f, errors.New("this operator is for real signals, but x is complex; use gaussian or fourier")
	case f.Rows < 1:
		return f, fmt.Errorf("delta = %g leaves no measurement of %d values; make it at least %g", delta, n, 1/float64(n))
	}
	return f, nil
}

// geometric returns a Fit's Spectrum for singular values that span a factor kappa.
func geometric(delta, kappa float64) func() (linop.Spectrum, error) {
	return func() (linop.Spectrum, error) { return linop.GeometricSpectrum(delta, kappa) }
}

// signsKey is for a transform that may or may not flip x's signs first.
type signsKey struct {
	Signs bool `json:"signs"`
}

// draw returns nil for no signs. It draws them either way, so that the rows do not depend on the key.
func (k signsKey) draw(x Shape, rng *rand.Rand) []float64 {
	if signs := linop.RandomSigns(x.Entries(), rng); k.Signs {
		return signs
	}
	return nil
}

// withoutSigns is the Structured of such a transform.
const withoutSigns = "its errors are not white without random signs, which spread x over all rows; set operator.signs = true, or use pnp-admm or fista"

// vector names a list of numbers in a Definition.
func vector[T int | float64](name string, values ...T) arrayio.Named {
	data := list.Map(values, func(v T) float64 { return float64(v) })
	_, whole := any(values).([]int)
	return arrayio.Named{Name: name, Array: &arrayio.Array{Rows: len(data), Cols: 1, Data: data}, Integers: whole}
}

// signsOf names the signs in a Definition, where none means ones.
func signsOf(signs []float64, x Shape) arrayio.Named {
	if signs == nil {
		signs = slices.Repeat([]float64{1}, x.Entries())
	}
	return arrayio.Named{Name: "signs", Array: Shape{Height: x.Height, Width: x.Width}.Array(signs)}
}
