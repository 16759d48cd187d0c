package linop

import (
	"math"
	"slices"
)

// Entry is one value of a sparse matrix. Row and Col count from 0.
type Entry struct {
	Row, Col int
	Value    float64
}

// Sparse is a matrix in compressed rows. It is safe for concurrent use.
type Sparse struct {
	n      int
	starts []int // row i is cols[starts[i]:starts[i+1]]
	cols   []int32
	values []float64
}

// NewSparse builds a matrix from a copy of its entries, which may come in any
// order. Entries at the same place add up.
func NewSparse(rows, cols int, entries []Entry) (*Sparse, error) {
	if rows < 1 || cols < 1 || cols > math.MaxInt32 {
		return nil, errorf("cannot make a %d×%d matrix", rows, cols)
	}
	s := &Sparse{n: cols, starts: make([]int, rows+1), cols: make([]int32, len(entries)), values: make([]float64, len(entries))}
	for _, e := range entries {
		if err := checkEntry(e.Row, e.Col, rows, cols); err != nil {
			return nil, err
		}
		s.starts[e.Row+1]++
	}
	for i := range rows {
		s.starts[i+1] += s.starts[i]
	}
	next := slices.Clone(s.starts)
	for _, e := range entries {
		s.cols[next[e.Row]], s.values[next[e.Row]] = int32(e.Col), e.Value
		next[e.Row]++
	}
	return s, nil
}

// NewCSR returns the matrix with n columns whose row i has values[k] in column cols[k], for k
// from starts[i] up to starts[i+1]. These are SciPy's indptr, indices and data. It keeps
// the slices, so a large matrix is held only once.
func NewCSR(n int, starts []int, cols []int32, values []float64) (*Sparse, error) {
	m := len(starts) - 1
	if m < 1 || n < 1 {
		return nil, errorf("cannot make a %d×%d matrix", m, n)
	}
	if starts[0] != 0 || !slices.IsSorted(starts) || starts[m] != len(values) || len(cols) != len(values) {
		return nil, errorf("the rows' starts must rise from 0 to the number of values, %d, and each value needs a column", len(values))
	}
	for i := range m {
		for _, j := range cols[starts[i]:starts[i+1]] {
			if err := checkEntry(i, int(j), m, n); err != nil {
				return nil, err
			}
		}
	}
	return &Sparse{n, starts, cols, values}, nil
}

func checkEntry(i, j, rows, cols int) error {
	if i < 0 || i >= rows || j < 0 || j >= cols {
		return errorf("entry (%d, %d) lies outside a %d×%d matrix", i, j, rows, cols)
	}
	return nil
}

// Dims returns M and N.
func (s *Sparse) Dims() (m, n int) { return len(s.starts) - 1, s.n }

// Apply sets dst to Ax.
func (s *Sparse) Apply(dst, x []float64) {
	checkLengths(s, dst, x)
	for i := range dst {
		cols, values := s.row(i)
		sum := 0.0
		for k, j := range cols {
			sum += values[k] * x[j]
		}
		dst[i] = sum
	}
}

// Adjoint sets dst to Aᵀy.
func (s *Sparse) Adjoint(dst, y []float64) {
	checkLengths(s, y, dst)
	clear(dst)
	for i, v := range y {
		cols, values := s.row(i)
		for k, j := range cols {
			dst[j] += values[k] * v
		}
	}
}

func (s *Sparse) row(i int) ([]int32, []float64) {
	from, to := s.starts[i], s.starts[i+1]
	return s.cols[from:to], s.values[from:to]
}
