package dense

import (
	"context"
	"slices"
	"sync"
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

// A Reader sets dst to part of a row of a matrix A, from the given column on.
type Reader func(dst []float64, row, col int)

const (
	// chunk is how many terms of each sum are added in one pass over the
	// matrix. More would save few passes, and crowd the second cache.
	chunk = 256
	// stripe is how many rows of blocks one task takes. Their chunks fit the second cache.
	stripe = 8
)

// scratch lends each task room for a few blocks.
var scratch = sync.Pool{New: func() any { return new([side * chunk]float64) }}

// AddRowProducts adds AAᵀ, where A has so many columns.
func (s *Symmetric) AddRowProducts(ctx context.Context, read Reader, cols, workers int) error {
	return s.addProducts(ctx, cols, workers, func(packed []float64, from, depth int) {
		share(workers, s.blocks, func(block int) {
			rows := scratch.Get().(*[side * chunk]float64)
			defer scratch.Put(rows)
			count := min(side, s.n-block*side)
			for i := range count {
				read(rows[i*chunk:][:depth], block*side+i, from)
			}
			clear(rows[count*chunk:])
			transpose(packed[block*side*chunk:], side, rows[:], chunk, side, depth)
		})
	})
}

// AddColumnProducts adds AᵀA, where A has so many rows.
func (s *Symmetric) AddColumnProducts(ctx context.Context, read Reader, rows, workers int) error {
	row := make([]float64, s.blocks*side)
	return s.addProducts(ctx, rows, workers, func(packed []float64, from, depth int) {
		for k := range depth {
			read(row[:s.n], from+k, 0)
			for block := range s.blocks {
				copy(packed[(block*chunk+k)*side:][:side], row[block*side:])
			}
		}
	})
}

// addProducts adds so many outer products vvᵀ. The function pack writes depth
// of the v, from the given one on, with value i of v number k at
// packed[(i/side·chunk + k)·side + i%side].
func (s *Symmetric) addProducts(ctx context.Context, count, workers int, pack func(packed []float64, from, depth int)) error {
	packed := make([]float64, s.blocks*side*chunk)
	for from := 0; from < count; from += chunk {
		if err := ctx.Err(); err != nil {
			return err
		}
		depth := min(chunk, count-from)
		pack(packed, from, depth)
		right := func(j int) []float64 { return packed[j*side*chunk:][:depth*side] }
		s.addBlockProducts(0, workers, func(i int) view { return view{right(i), 1, side} }, right)
	}
	return nil
}

// addBlockProducts adds left(i)·right(j) to each block (first+i, first+j).
func (s *Symmetric) addBlockProducts(first, workers int, left func(i int) view, right func(j int) []float64) {
	blocks := s.blocks - first
	share(workers, pieces(blocks, stripe), func(task int) {
		end := blocks - task*stripe
		for j := range end {
			for i := max(j, end-stripe); i < end; i++ {
				next := s.block(first+i+1, first+j)
				if i+1 == end {
					next = s.block(first+max(j+1, end-stripe), first+j+1)
				}
				s.kernels.multiply(s.block(first+i, first+j), side, side, left(i), right(j), next)
			}
		}
	})
}
