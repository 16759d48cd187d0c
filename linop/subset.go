package linop

import (
	"math"
	"slices"
)

// Subset returns the given rows of a, in that order. They count from 0 and may
// repeat. A product costs one of a's. It is not normalized anew, and is not safe
// for concurrent use.
//
// It keeps [KnownGram] if any two of a's rows are orthogonal or parallel, as
// those of [FIJL], [Hadamard] and a [Fourier] without patterns are.
func Subset(a Operator, rows []int) (Operator, error) {
	m, _ := a.Dims()
	if err := checkRows("the subset", rows, m); err != nil {
		return nil, err
	}
	return subset(a, slices.Clone(rows)), nil
}

type chosen struct {
	a    Operator
	rows []int
	all  []float64
}

func subset(a Operator, rows []int) *chosen {
	m, _ := a.Dims()
	return &chosen{a, rows, make([]float64, m)}
}

func (c *chosen) Dims() (m, n int) {
	_, n = c.a.Dims()
	return len(c.rows), n
}

func (c *chosen) Apply(dst, x []float64) {
	checkLengths(c, dst, x)
	c.a.Apply(c.all, x)
	for k, row := range c.rows {
		dst[k] = c.all[row]
	}
}

func (c *chosen) Adjoint(dst, y []float64) {
	checkLengths(c, y, dst)
	clear(c.all)
	for k, row := range c.rows {
		c.all[row] += y[k]
	}
	c.a.Adjoint(dst, c.all)
}

func (c *chosen) SetWorkers(n int) { SetWorkers(c.a, n) }

func (c *chosen) GramEigen() (values []float64, vectors Operator) {
	values, vectors = KnownGram(c.a)
	blocks, isBlocks := vectors.(*blockVectors)
	if values == nil {
		return nil, nil
	}
	if vectors != nil && !isBlocks {
		if m := len(c.all); len(c.rows) == m && checkDistinctRows("", c.rows, m) == nil {
			return values, subset(vectors, c.rows) // only the order has changed
		}
		return nil, nil
	}
	rows := make([]multiple, len(c.rows))
	for k, row := range c.rows {
		r := multiple{row, 1}
		if isBlocks {
			r = blocks.rows[row]
		}
		rows[k] = multiple{r.of, r.gain * math.Sqrt(values[r.of])}
	}
	return gramOfMultiples(rows)
}

func (c *chosen) Entries() Entries { return EntriesOf(c.a).ofRows(c.rows) }
