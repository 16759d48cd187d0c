package condition

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/linop"
)

// Operator returns the conditioned matrix, for one goroutine.
func (c *Matrix) Operator() linop.Operator {
	if c.stretches == nil && c.columns == nil {
		return linop.Scale(c.a, c.gain) // which keeps a KnownGram
	}
	m, n := c.a.Dims()
	return &operator{c, make([]float64, m), make([]float64, n)}
}

type operator struct {
	*Matrix
	rows, x []float64
}

func (o *operator) Apply(dst, x []float64) {
	if o.columns != nil {
		x = floats.MulTo(o.x, x, o.columns)
	}
	o.a.Apply(o.rows, x)
	for _, s := range o.stretches {
		s.apply(o.rows)
	}
	floats.ScaleTo(dst, o.gain, o.rows[o.dropped:])
}

func (o *operator) Adjoint(dst, y []float64) {
	clear(o.rows[:o.dropped])
	floats.ScaleTo(o.rows[o.dropped:], o.gain, y)
	for _, s := range slices.Backward(o.stretches) {
		s.apply(o.rows)
	}
	o.a.Adjoint(dst, o.rows)
	if o.columns != nil {
		floats.Mul(dst, o.columns)
	}
}

// SetWorkers implements [linop.Parallel].
func (o *operator) SetWorkers(n int) { linop.SetWorkers(o.a, n) }

// Entries implements [linop.Stored].
func (o *operator) Entries() linop.Entries {
	entries := linop.EntriesOf(o.a)
	if read := entries.Read; read != nil {
		entries.Read = func(dst []float64, row, col int) {
			row += o.dropped
			read(dst, row, col)
			for _, s := range o.stretches {
				floats.AddScaled(dst, (s.factor-1)*s.u[row], s.back[col:][:len(dst)])
			}
			if o.columns != nil {
				floats.Mul(dst, o.columns[col:][:len(dst)])
			}
			floats.Scale(o.gain, dst)
		}
	}
	return entries
}
