package catalog

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/linop"
)

// Operator says what A is.
type Operator interface {
	Part
	// String names it under a figure.
	fmt.Stringer
	// Columns returns the N that it needs, or zero if any will do.
	Columns() int
	// Fit checks it against a signal.
	Fit(x Shape) (Fit, error)
	// Draw returns A for one realization, for one goroutine.
	Draw(h Host, x Shape, rng *rand.Rand) (linop.Operator, error)
	// Adapt returns an algorithm as it is to be run on this operator.
	Adapt(a algos.Algorithm) algos.Algorithm

	// resolve checks the settings and reads the files.
	resolve(env *Env, t config.Table) error
}

// Fit describes an operator on a signal of one shape.
type Fit struct {
	// Rows is M.
	Rows int
	// Kappa and Delta are as tables give them, and zero where they are not known.
	Kappa, Delta float64
	// Orthogonal says that G's eigenvectors are known, so that it needs no factoring.
	Orthogonal bool
	// Fixed says that every realization has the same A.
	Fixed bool
	// Bytes is the memory that one draw holds.
	Bytes float64
	// Note warns of what the operator will do to message passing.
	Note string
}

// Operator returns the operator that e describes.
func (env *Env) Operator(e config.Entry) (Operator, error) {
	o, t, err := decode[Operator](Operators, e)
	if err != nil {
		return nil, err
	}
	return o, e.Place.Wrap(o.resolve(env, t))
}

type operator struct{ part }

func (*operator) Columns() int { return 0 }

func (*operator) Adapt(a algos.Algorithm) algos.Algorithm { return a }

// samples returns how many samples of x a sampling ratio takes.
func samples(delta float64, x Shape) int { return int(math.Round(delta * float64(x.Len()))) }

// sampling starts the Fit of an operator that has a sampling ratio.
func sampling(delta float64, x Shape) (Fit, error) {
	f := Fit{Rows: samples(delta, x), Delta: delta}
	if f.Rows < 1 {
		return f, fmt.Errorf("delta = %g leaves no measurement of %d values; make it at least %g", delta, x.Len(), 1/float64(x.Len()))
	}
	return f, nil
}
