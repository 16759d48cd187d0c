package spec

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/experiments/internal/machine"
	"github.com/warmstart/warmstart/internal/arrayio"
	"github.com/warmstart/warmstart/internal/matrix"
	"github.com/warmstart/warmstart/linop"
)

// Operator says what A is.
type Operator struct {
	Kind  string  `json:"kind"`
	Kappa float64 `json:"kappa,omitzero" in:"[1, 1e12]"`
	Delta float64 `json:"delta,omitzero" in:"(0, 1]"`
	Path  string  `json:"path,omitzero"`

	matrix *matrix.Conditioned
	digest string
}

// Rows returns M for a signal of n values.
func (o Operator) Rows(n int) int {
	if o.matrix != nil {
		m, _ := o.matrix.Dims()
		return m
	}
	return int(math.Round(o.Delta * float64(n)))
}

// Draw returns A for one realization. A product may use that many workers.
func (o Operator) Draw(n, workers int, rng *rand.Rand) (linop.Operator, error) {
	switch o.Kind {
	case "file":
		return o.matrix.Operator(), nil
	case "gaussian":
		return linop.NewGaussian(n, o.Rows(n), rng)
	}
	a, err := linop.NewFIJL(n, o.Rows(n), o.Kappa, rng)
	if err != nil {
		return nil, err
	}
	a.SetWorkers(workers)
	return a, nil
}

// Adapt returns the algorithm as it is to be run on this operator.
func (o Operator) Adapt(a algos.Algorithm) algos.Algorithm {
	if o.matrix == nil {
		return a
	}
	return o.matrix.Pin(a)
}

// String names the operator under a figure.
func (o Operator) String() string {
	switch o.Kind {
	case "file":
		return fmt.Sprintf("matrix '%s'", filepath.Base(o.Path))
	case "gaussian":
		return "Gaussian matrix"
	}
	return "FIJL"
}

func (r resolver) readOperator(experiment table) error {
	e, o := experiment["operator"], &r.Operator
	t, kind, err := pick(operators, e, "kind")
	if err != nil {
		return err
	}
	if err := t.decode(o, append([]string{"kind"}, kind.Keys...)); err != nil {
		return err
	}
	o.Kind = kind.Name
	for _, key := range []string{"kappa", "delta"} {
		_, given := t[key]
		if swept := r.Sweep.Has(key); swept && !kind.has(key) {
			return e.place.errorf("%s is swept, but a %s operator has none", key, kind.Name)
		} else if kind.has(key) && !given && !swept {
			return e.place.errorf("%q is missing", key)
		}
	}
	if kind.Name != "file" {
		return nil
	}
	o.Path = r.locate(o.Path, t["path"])
	array, sum, err := r.readArray(o.Path, arrayio.Matrix)
	if err == nil && array.Rows > array.Cols {
		err = fmt.Errorf("the matrix is %d×%d, so δ is outside the allowed range, (0, 1]", array.Rows, array.Cols)
	}
	if err == nil {
		err = machine.Require(matrix.WorkingBytes(array.Rows, array.Cols), fmt.Sprintf("working with a %d×%d matrix", array.Rows, array.Cols))
	}
	if err == nil {
		o.matrix, err = matrix.Condition(context.Background(), array)
	}
	if err != nil {
		return e.place.errorf("%w", err)
	}
	o.digest = sum
	if count := o.matrix.Outliers(); count > 0 {
		r.Notes = append(r.Notes, fmt.Sprintf("%s: outlying singular values scaled down to the rest: %d", o.Path, count))
	}
	return nil
}

// fitOperator checks the operator against the signal.
func (r resolver) fitOperator(t table) error {
	o, n := r.Operator, r.Signal.Shape.Len()
	if o.matrix != nil {
		if m, cols := o.matrix.Dims(); cols != n {
			return r.at.errorf("the signal has %d values but %s has %d columns (it is %d×%d)", n, o.Path, cols, m, cols)
		}
		return nil
	}
	if r.Sweep.Has("delta") {
		o.Delta = slices.Min(r.Sweep.Delta)
	}
	if o.Rows(n) < 1 {
		return t["operator"].place.errorf("delta = %g leaves no measurement of %d values; make it at least %g", o.Delta, n, 1/float64(n))
	}
	return nil
}
