package catalog

import (
	"context"
	"fmt"
	"math/rand/v2"
	"path/filepath"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/experiments/internal/machine"
	"github.com/warmstart/warmstart/internal/arrayio"
	"github.com/warmstart/warmstart/internal/matrix"
	"github.com/warmstart/warmstart/linop"
)

var fileOperatorKind = &Kind{
	Name: "file", About: "your own matrix, dense or sparse",
	defaults: func(config.Table) Part { return &fileOperator{} },
}

type fileOperator struct {
	operator
	Path string `json:"path" path:""`

	matrix *matrix.Conditioned
}

func (o *fileOperator) String() string { return fmt.Sprintf("matrix '%s'", filepath.Base(o.Path)) }

func (o *fileOperator) identity() any { return &fileOperator{Path: o.inputs[0].identity()} }

func (o *fileOperator) resolve(env *Env, t config.Table) error {
	o.Path = env.Locate(o.Path, t["path"])
	loaded, err := once(env, "matrix "+o.Path, func() (*fileOperator, error) {
		array, input, err := env.readArray(o.Path, arrayio.Matrix)
		if err != nil {
			return nil, err
		}
		if err := machine.Require(matrix.WorkingBytes(array.Rows, array.Cols), fmt.Sprintf("working with a %d×%d matrix", array.Rows, array.Cols)); err != nil {
			return nil, err
		}
		if o.matrix, err = matrix.Condition(context.Background(), array); err != nil {
			return nil, err
		}
		if count := o.matrix.Outliers(); count > 0 {
			env.Notef("%s: outlying singular values scaled down to the rest: %d", o.Path, count)
		}
		env.Bytes += o.matrix.Bytes()
		o.inputs = []Input{input}
		return o, nil
	})
	if err == nil {
		*o = *loaded
	}
	return err
}

func (o *fileOperator) Columns() int {
	_, n := o.matrix.Dims()
	return n
}

func (o *fileOperator) Fit(x Shape) (Fit, error) {
	m, n := o.matrix.Dims()
	if n != x.Len() {
		return Fit{}, fmt.Errorf("the signal has %d values but %s has %d columns (it is %d×%d)", x.Len(), o.Path, n, m, n)
	}
	return Fit{Rows: m, Delta: float64(m) / float64(n), Fixed: true}, nil
}

func (o *fileOperator) Draw(Host, Shape, *rand.Rand) (linop.Operator, error) {
	return o.matrix.Operator(), nil
}

func (o *fileOperator) Adapt(a algos.Algorithm) algos.Algorithm { return o.matrix.Pin(a) }
