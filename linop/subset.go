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

func subset(a Operator, rows []int) Operator {
	m, n := a.Dims()
	d, all := derive(len(rows), n, a), make([]float64, m)
	d.Forward = func(dst, x []float64) {
		a.Apply(all, x)
		for k, row := range rows {
			dst[k] = all[row]
		}
	}
	d.Transpose = func(dst, y []float64) {
		clear(all)
		for k, row := range rows {
			all[row] += y[k]
		}
		a.Adjoint(dst, all)
	}
	d.gram = func() ([]float64, Operator) { return gramOfSubset(a, rows) }
	d.read = func(parts []Entries, dst []float64, row, col int) { parts[0].Read(dst, rows[row], col) }
	return d
}

func gramOfSubset(a Operator, rows []int) (values []float64, vectors Operator) {
	values, vectors = KnownGram(a)
	blocks, isBlocks := vectors.(*blockVectors)
	if values == nil {
		return nil, nil
	}
	if vectors != nil && !isBlocks {
		if m, _ := a.Dims(); len(rows) == m && checkDistinctRows("", rows, m) == nil {
			return values, subset(vectors, rows) // only the order has changed
		}
		return nil, nil
	}
	kept := make([]multiple, len(rows))
	for k, row := range rows {
		r := multiple{row, 1}
		if isBlocks {
			r = blocks.rows[row]
		}
		kept[k] = multiple{r.of, r.gain * math.Sqrt(values[r.of])}
	}
	return gramOfMultiples(kept)
}
