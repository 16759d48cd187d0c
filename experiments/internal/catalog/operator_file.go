package catalog

import (
	"context"
	"fmt"
	"math/rand/v2"
	"path/filepath"

	"github.com/warmstart/warmstart/experiments/internal/arrayio"
	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/experiments/internal/machine"
	"github.com/warmstart/warmstart/experiments/internal/matrix"
	"github.com/warmstart/warmstart/linop"
)

type fileOperator struct {
	operator
	Path      string `json:"path" path:""`
	Condition bool   `json:"condition"`

	file *matrixFile
}

// matrixFile is a matrix as it was read, and as runs use it.
type matrixFile struct {
	array       *arrayio.Array
	inputs      []Input
	conditioned map[matrixUse]*matrix.Conditioned // Fit makes them
}

type matrixUse struct{ complexX, condition bool }

func (o *fileOperator) String() string { return fmt.Sprintf("matrix '%s'", filepath.Base(o.Path)) }

// identity has a key for the matrix that is only scaled, and none for the default.
func (o *fileOperator) identity(settings config.Fields) config.Fields {
	return settings.With("path", o.inputs[0].identity()).Without("condition").With("raw", !o.Condition)
}

func (o *fileOperator) resolve(env *Env, t config.Table) (err error) {
	o.Path = env.Locate(o.Path, t["path"])
	o.file, err = Once(&env.loaded, "matrix "+o.Path, func() (*matrixFile, error) {
		array, err := o.readInput(env, o.Path, arrayio.Options{Want: arrayio.Matrix, Complex: true})
		if err != nil {
			return nil, err
		}
		bytes := float64(8*len(array.Data) + 40*len(array.Entries.Values))
		env.Bytes += bytes
		if array.Complex {
			env.Bytes += 2 * bytes // its real form
		}
		return &matrixFile{array, o.inputs, map[matrixUse]*matrix.Conditioned{}}, nil
	})
	if err == nil {
		o.inputs = o.file.inputs
	}
	return err
}

func (o *fileOperator) Columns() int { return o.file.array.Cols }

func (o *fileOperator) Fit(x Shape) (_ Fit, err error) {
	a := o.file.array
	if a.Cols != x.Entries() {
		return Fit{}, fmt.Errorf("the signal has %d values but %s has %d columns (it is %s)", x.Entries(), o.Path, a.Cols, a.Size())
	}
	f := Fit{Complex: a.Complex || x.Complex, Delta: float64(a.Rows) / float64(a.Cols), Fixed: true}
	f.Rows = a.Rows * linop.Field(f.Complex).Parts()
	use := matrixUse{x.Complex, o.Condition}
	if o.file.conditioned[use] == nil {
		if err := machine.Require(matrix.WorkingBytes(f.Rows, x.Len()), "working with a "+a.Size()+" matrix"); err != nil {
			return f, err
		}
		if o.file.conditioned[use], err = matrix.Condition(context.Background(), a, x.Field(), linop.Field(f.Complex), o.Condition); err != nil {
			return f, err
		}
	}
	if count := o.file.conditioned[use].Outliers(); count > 0 {
		f.Changed = fmt.Sprintf("conditioned: %d outlying singular values scaled down", count)
		if count == 1 {
			f.Changed = "conditioned: 1 outlying singular value scaled down"
		}
	}
	return f, nil
}

func (o *fileOperator) Draw(_ context.Context, _ Host, x Shape, _ *rand.Rand) (Drawn, error) {
	a := o.file.conditioned[matrixUse{x.Complex, o.Condition}]
	return Drawn{A: a.Operator(), Complex: o.file.array.Complex || x.Complex, Adapt: a.Pin}, nil
}
