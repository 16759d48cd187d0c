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
	s := &stacked{parts: slices.Clone(parts), starts: []int{0}, term: make([]float64, cols)}
	for i, part := range parts {
		m, n := part.Dims()
		if n != cols {
			return nil, errorf("part %d of the stack has %d columns and part 0 has %d; all must have the same number", i, n, cols)
		}
		s.starts = append(s.starts, s.starts[i]+m)
	}
	return s, nil
}

type stacked struct {
	parts  []Operator
	starts []int // part i has the rows from starts[i] up to starts[i+1]
	term   []float64
}

func (s *stacked) Dims() (m, n int) { return s.starts[len(s.parts)], len(s.term) }

func (s *stacked) Apply(dst, x []float64) {
	checkLengths(s, dst, x)
	for i, part := range s.parts {
		part.Apply(dst[s.starts[i]:s.starts[i+1]], x)
	}
}

func (s *stacked) Adjoint(dst, y []float64) {
	checkLengths(s, y, dst)
	clear(dst)
	for i, part := range s.parts {
		part.Adjoint(s.term, y[s.starts[i]:s.starts[i+1]])
		floats.Add(dst, s.term)
	}
}

func (s *stacked) SetWorkers(n int) {
	for _, part := range s.parts {
		SetWorkers(part, n)
	}
}

func (s *stacked) GramEigen() (values []float64, vectors Operator) {
	if len(s.parts) == 1 {
		return KnownGram(s.parts[0])
	}
	total := 0.0
	for _, part := range s.parts {
		power := flatGram(part, len(s.term))
		if power == 0 {
			return nil, nil
		}
		total += power
	}
	return gramOfFrame(s, total)
}

func (s *stacked) Entries() Entries {
	parts, workers := make([]Entries, len(s.parts)), 1
	for i, part := range s.parts {
		if parts[i] = EntriesOf(part); parts[i].Read == nil {
			return Entries{}
		}
		workers = max(workers, parts[i].Workers)
	}
	return Entries{Workers: workers, Read: func(dst []float64, row, col int) {
		after, _ := slices.BinarySearch(s.starts, row+1)
		parts[after-1].Read(dst, row-s.starts[after-1], col)
	}}
}
