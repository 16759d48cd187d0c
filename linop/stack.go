package linop

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Stack returns the operator that has the rows of each part in turn. The parts'
// values of tr(G)/N add up, so [Scale] a stack of K normalized ones by 1/√K. It
// is not safe for concurrent use.
//
// It has a [KnownGram] if AᵀA is a multiple of the identity for every part, as
// for a transform of which all rows are kept.
func Stack(parts ...Operator) (Operator, error) {
	if len(parts) == 0 {
		return nil, errorf("the stack is empty; give at least one operator")
	}
	_, cols := parts[0].Dims()
	starts := []int{0} // part i has the rows from starts[i] up to starts[i+1]
	for i, part := range parts {
		m, n := part.Dims()
		if n != cols {
			return nil, errorf("part %d of the stack has %d columns and part 0 has %d; all must have the same number", i, n, cols)
		}
		starts = append(starts, starts[i]+m)
	}

	d, term := derive(starts[len(parts)], cols, parts...), make([]float64, cols)
	d.Forward = func(dst, x []float64) {
		for i, part := range d.parts {
			part.Apply(dst[starts[i]:starts[i+1]], x)
		}
	}
	d.Transpose = func(dst, y []float64) {
		clear(dst)
		for i, part := range d.parts {
			part.Adjoint(term, y[starts[i]:starts[i+1]])
			floats.Add(dst, term)
		}
	}
	d.gram = func() ([]float64, Operator) { return gramOfStack(d) }
	d.read = func(parts []Entries, dst []float64, row, col int) {
		after, _ := slices.BinarySearch(starts, row+1)
		parts[after-1].Read(dst, row-starts[after-1], col)
	}
	return d, nil
}

// gramOfStack uses that AᵀA is the sum of the parts' own.
func gramOfStack(stack *derived) (values []float64, vectors Operator) {
	if len(stack.parts) == 1 {
		return KnownGram(stack.parts[0])
	}
	total := 0.0
	for _, part := range stack.parts {
		power := flatGram(part, stack.N)
		if power == 0 {
			return nil, nil
		}
		total += power
	}
	return gramOfFrame(stack, total)
}
