package dense

import (
	"context"
	"sync"

	"github.com/warmstart/warmstart/internal/base/parallel"
)

// A Reader sets dst to part of a row of a matrix A, from the given column on.
type Reader func(dst []float64, row, col int)

// chunk is how many terms of each sum are added in one pass over the matrix.
// More would save few passes, and crowd the second cache.
const chunk = 3 * piece

// scratch lends each task room for a chunk of side rows.
var scratch = sync.Pool{New: func() any { return new([side * chunk]float64) }}

// AddRowProducts adds AAᵀ, where A has so many columns.
func (s *Symmetric) AddRowProducts(ctx context.Context, read Reader, cols, workers int) error {
	return s.addOuterProducts(ctx, cols, workers, func(packed []float64, from, depth int) {
		parallel.For(workers, s.blocks, func(_, block int) {
			rows := scratch.Get().(*[side * chunk]float64)
			defer scratch.Put(rows)
			count := min(side, s.n-block*side)
			for i := range count {
				read(rows[i*chunk:][:depth], block*side+i, from)
			}
			clear(rows[count*chunk:])
			transpose(packed[block*side*chunk:], side, rows[:], chunk, side, pieces(depth, 4)*4)
		})
	})
}

// AddColumnProducts adds AᵀA, where A has so many rows.
func (s *Symmetric) AddColumnProducts(ctx context.Context, read Reader, rows, workers int) error {
	parts, width := max(workers, 1), s.blocks*side
	buffers := make([]float64, parts*width)
	return s.addOuterProducts(ctx, rows, workers, func(packed []float64, from, depth int) {
		parallel.For(parts, parts, func(_, p int) {
			row := buffers[p*width:][:width]
			for k := p * depth / parts; k < (p+1)*depth/parts; k++ {
				read(row[:s.n], from+k, 0)
				for block := range s.blocks {
					copy(packed[(block*chunk+k)*side:][:side], row[block*side:])
				}
			}
		})
	})
}

// addOuterProducts adds so many outer products vvᵀ. The function pack writes depth
// of the v, from the given one on, with value i of v number k at
// packed[(i/side·chunk + k)·side + i%side].
func (s *Symmetric) addOuterProducts(ctx context.Context, count, workers int, pack func(packed []float64, from, depth int)) error {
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
