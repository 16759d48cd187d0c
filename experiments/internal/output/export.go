package output

import (
	"context"
	"fmt"
	"path/filepath"

	"github.com/warmstart/warmstart/experiments/internal/arrayio"
	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/experiments/internal/list"
	"github.com/warmstart/warmstart/experiments/internal/machine"
	"github.com/warmstart/warmstart/experiments/internal/spec"
	"github.com/warmstart/warmstart/linop"
)

// Export writes each distinct draw of an experiment into dir, as a file with
// that extension, and returns how many there are. It runs no algorithm.
func Export(ctx context.Context, e *spec.Experiment, dir, ext string) (count int, err error) {
	host := catalog.Host{Programs: catalog.Programs{}, Workers: 1}
	defer host.Programs.Close()
	axes := list.Filter(e.Sweep.Axes, func(a *spec.Axis) bool {
		return !a.OfCurves() && a.Key != "iterations" && a.Key != "revision" // none of which changes a draw
	})
	names := fileNames{}
	for _, c := range list.DistinctBy(e.Cases, spec.Case.DrawKey) {
		if err := host.Programs.Start(ctx, c.Operator, 1); err != nil {
			return count, err
		}
		name := names.claim(fileName(e.Name, c.Signal, axes, c.Point))
		for realization := range e.Realizations {
			var arrays []arrayio.Named
			if err := c.WithDraw(ctx, host, realization, func(ctx context.Context, d spec.Draw) (err error) {
				arrays, err = arraysOf(ctx, c.Problem, d)
				return err
			}); err != nil {
				return count, err
			}
			if err := arrayio.WriteAll(filepath.Join(dir, fmt.Sprintf("%s-%d%s", name, realization, ext)), arrays); err != nil {
				return count, err
			}
			count++
		}
	}
	return count, nil
}

// Up to this many values, A is written out even when something shorter defines it.
const smallMatrix = 1 << 20

// arraysOf returns what the file of a draw holds.
func arraysOf(ctx context.Context, p *spec.Problem, d spec.Draw) ([]arrayio.Named, error) {
	if p.Noiseless() {
		d.NoiseVariance = 0 // and not the tiny one that methods are told
	}
	m, n := d.A.Dims()
	x, y := p.Shape(), catalog.Shape{Height: m, Complex: d.Operator.Complex}
	if y.Complex {
		y.Height /= 2
	}
	arrays := []arrayio.Named{
		{Name: "x", Array: x.Array(d.X)}, {Name: "y", Array: y.Array(d.Y)},
		{Name: "v_w", Array: catalog.Shape{Height: 1}.Array([]float64{d.NoiseVariance})},
	}
	if d.Channel != nil {
		arrays = append(arrays, arrayio.Named{Name: "rms", Array: catalog.Shape{Height: 1}.Array([]float64{d.RMS})})
	}
	if d.Operator.Definition != nil {
		arrays = append(arrays, d.Operator.Definition()...)
		if float64(m)*float64(n) > smallMatrix {
			return arrays, ctx.Err()
		}
	}
	a, err := entriesOf(ctx, d.A, y, x)
	return append(arrays, arrayio.Named{Name: "A", Array: a}), err
}

// entriesOf returns an operator as a real or complex matrix.
func entriesOf(ctx context.Context, a linop.Operator, y, x catalog.Shape) (*arrayio.Array, error) {
	m, n := a.Dims()
	out := &arrayio.Array{Rows: y.Height, Cols: x.Entries(), Complex: y.Complex}
	size := float64(m) * float64(out.Cols)
	if err := machine.Require(2*8*size, "writing out the "+out.Size()+" matrix"); err != nil {
		return nil, err
	}
	out.Data = make([]float64, int(size))
	stored, unit, row := linop.EntriesOf(a).Read, make([]float64, m), make([]float64, n)
	// A real row gives one part of a sample. What it takes from x's real parts is that part of the entries.
	parts, stride := m/out.Rows, n/out.Cols
	for i := 0; i < m && ctx.Err() == nil; i++ {
		if stored != nil {
			stored(row, i, 0)
		} else {
			unit[i] = 1
			a.Adjoint(row, unit)
			unit[i] = 0
		}
		for j := range out.Cols {
			out.Data[(i/parts*out.Cols+j)*parts+i%parts] = row[j*stride]
		}
	}
	return out, ctx.Err()
}
