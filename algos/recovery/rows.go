package recovery

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/linop"
)

// A rowChoice is the rows of A that hold information of their own, weighted so that
// their noise is alike. It is as safe for concurrent use as A is.
type rowChoice struct {
	a       linop.Operator
	kept    []int     // nil for all
	weights []float64 // for each of A's rows; nil for ones
}

// chooseRows leaves out the rows that only repeat another, noise and all, as the second
// half of a real signal's spectrum does. They would show y to be free of noise. An
// image's method does not learn the noise, and through a channel equal values are chance.
func chooseRows(a linop.Operator, sketches, ys [][]float64, s Settings) *rowChoice {
	c := &rowChoice{a: a}
	for _, sd := range s.RowNoise {
		c.weights = append(c.weights, slices.Repeat([]float64{1 / sd}, s.Y.Parts())...)
	}
	if s.isImage() || s.Channel != nil {
		return c
	}
	firsts, signs := findTwins(sketches)
	rounding := make([]float64, len(ys))
	for k, y := range ys {
		rounding[k] = singleRounding * math.Sqrt(meanSquare(y))
	}
	for i, first := range firsts {
		repeats := i != first || signs[i] == 0
		for k := 0; k < len(ys) && repeats; k++ {
			repeats = math.Abs(ys[k][i]-signs[i]*ys[k][first]) <= rounding[k]
		}
		if !repeats {
			c.kept = append(c.kept, i)
		}
	}
	if len(c.kept) == len(firsts) || s.Intercept && len(c.kept) <= s.Y.Parts() {
		c.kept = nil
	}
	return c
}

func (c *rowChoice) isAll() bool { return c.kept == nil && c.weights == nil }

// pick takes a vector with a value for each of A's rows to the chosen ones.
func (c *rowChoice) pick(y []float64) []float64 {
	if c.weights != nil {
		y = floats.MulTo(make([]float64, len(y)), y, c.weights)
	}
	return pick(y, c.kept, 1)
}

// original returns which of A's rows a chosen one is.
func (c *rowChoice) original(row int) int {
	if c.kept == nil {
		return row
	}
	return c.kept[row]
}

func (c *rowChoice) operator() linop.Operator {
	if c.isAll() {
		return c.a
	}
	return c
}

func (c *rowChoice) Dims() (m, n int) {
	if m, n = c.a.Dims(); c.kept != nil {
		m = len(c.kept)
	}
	return m, n
}

func (c *rowChoice) Apply(dst, x []float64) { copy(dst, c.pick(apply(c.a, x))) }

func (c *rowChoice) Adjoint(dst, y []float64) {
	m, _ := c.a.Dims()
	all := make([]float64, m)
	for k, v := range y {
		all[c.original(k)] = v
	}
	if c.weights != nil {
		floats.Mul(all, c.weights)
	}
	c.a.Adjoint(dst, all)
}

func (c *rowChoice) Entries() linop.Entries {
	entries := linop.EntriesOf(c.a)
	if read := entries.Read; read != nil {
		entries.Read = func(dst []float64, row, col int) {
			if read(dst, c.original(row), col); c.weights != nil {
				floats.Scale(c.weights[c.original(row)], dst)
			}
		}
	}
	return entries
}
