package dense

import (
	"slices"

	"github.com/warmstart/warmstart/internal/base/parallel"
)

// Symmetric holds the lower half of a symmetric matrix, in square blocks, with
// zeros to fill the last. A column of blocks, from the diagonal down, is one
// matrix of side columns, stored by rows: the layout that multiply takes.
type Symmetric struct {
	n, blocks int
	data      []float64
	kernels   *kernels
}

// NewSymmetric returns the n×n matrix of zeros.
func NewSymmetric(n int) *Symmetric {
	blocks := pieces(n, side)
	return &Symmetric{n, blocks, make([]float64, blocks*(blocks+1)/2*area), fastest}
}

// Bytes returns the memory that forming and factoring an n×n matrix takes.
func Bytes(n int) int64 {
	// For each row: the packed entries, the panels of the reduction, and the band in its three forms.
	const workspace = chunk + 5*side + 8*side
	size := int64(pieces(n, side) * side)
	return 8 * size * ((size+side)/2 + workspace)
}

// below returns the column of blocks j, from block i down.
func (s *Symmetric) below(i, j int) []float64 {
	start := j*s.blocks - j*(j-1)/2
	return s.data[(start+i-j)*area : (start+s.blocks-j)*area]
}

// block returns the block (i, j), or nil if it lies beyond the last row.
func (s *Symmetric) block(i, j int) []float64 {
	if i >= s.blocks {
		return nil
	}
	return s.below(i, j)[:area]
}

// at returns the place of an entry, which is below the diagonal or in one of its blocks.
func (s *Symmetric) at(i, j int) *float64 {
	return &s.below(j/side, j/side)[(i-j/side*side)*side+j%side]
}

// SetColumn sets column j, and so row j, to values from the diagonal on.
func (s *Symmetric) SetColumn(j int, values []float64) {
	column := s.below(j/side, j/side)[j%side*(side+1):]
	for i, v := range values[j:] {
		column[i*side] = v
	}
	copy(column[:side-j%side], values[j:])
}

// Clone returns a copy.
func (s *Symmetric) Clone() *Symmetric {
	return &Symmetric{s.n, s.blocks, slices.Clone(s.data), s.kernels}
}

// Submatrix returns a copy of the given rows and the same columns.
func (s *Symmetric) Submatrix(rows []int) *Symmetric {
	sub := NewSymmetric(len(rows))
	for block := range sub.blocks {
		to, cols := sub.below(block, block), rows[block*side:min((block+1)*side, len(rows))]
		for i, row := range rows[block*side:] {
			for j, col := range cols {
				to[i*side+j] = *s.at(max(row, col), min(row, col))
			}
		}
	}
	return sub
}

// maxStripe rows of blocks have factors that fit the second cache.
const maxStripe = 8

// stripeOf returns how many of so many rows of blocks one task takes. Each
// worker should get several, so that they end together.
func stripeOf(blocks, workers int) int {
	if workers <= 1 {
		return maxStripe
	}
	return min(pieces(blocks, 4*workers), maxStripe)
}

// addBlockProducts adds left(i)·right(j) to each block (first+i, first+j). A piece
// of right(j) stays in the first cache while it meets a whole stripe.
func (s *Symmetric) addBlockProducts(first, workers int, left func(i int) view, right func(j int) []float64) {
	blocks := s.blocks - first
	stripe := stripeOf(blocks, workers)
	parallel.For(workers, pieces(blocks, stripe), func(_, task int) {
		end := blocks - task*stripe
		for j := range end {
			top, b := max(j, end-stripe), right(j)
			for from := 0; from*side < len(b); from += piece {
				for i := top; i < end; i++ {
					a := left(i)
					a.data = a.data[from*a.step:]
					next := s.block(first+i+1, first+j)
					if i+1 == end {
						next = s.block(first+max(j+1, end-stripe), first+j+1)
					}
					s.kernels.multiply(s.block(first+i, first+j), side, side, a, b[from*side:min((from+piece)*side, len(b))], next)
				}
			}
		}
	})
}

// addProduct adds SU to W, where S is the matrix from block (first, first) on.
// The rows of U and W have side values, and those of W lie wRow apart.
func (s *Symmetric) addProduct(w []float64, wRow int, u []float64, first, workers int) {
	blocks := s.blocks - first
	stripe := stripeOf(blocks, workers)
	parallel.For(workers, pieces(blocks, stripe), func(_, task int) {
		// A row of blocks is stored as such up to the diagonal, and from there as a column.
		from, to := task*stripe, min((task+1)*stripe, blocks)
		part := func(j int) []float64 {
			i := max(from, j+1)
			return s.below(first+i, first+j)[:(to-i)*area]
		}
		for j := range to - 1 {
			i := max(from, j+1)
			s.kernels.multiply(w[i*side*wRow:], wRow, (to-i)*side, view{part(j), side, 1}, u[j*area:][:area], part(j+1))
		}
		for i := from; i < to; i++ {
			s.kernels.addTransposed(w[i*side*wRow:], wRow, view{s.below(first+i, first+i), side, 1}, u[i*area:])
		}
	})
}
