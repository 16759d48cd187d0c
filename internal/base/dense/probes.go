package dense

import (
	"context"

	"gonum.org/v1/gonum/floats"
)

// Probes are vectors that are multiplied by one matrix again and again. They
// are kept side at a time, so that one pass over the matrix serves that many.
type Probes struct {
	matrix *Symmetric
	groups [][]float64 // each has a vector in every column
	spare  []float64
}

// NewProbes returns so many vectors for the matrix s, each written by a call of draw.
func NewProbes(s *Symmetric, count int, draw func(v []float64)) *Probes {
	p, v := &Probes{matrix: s, spare: make([]float64, s.blocks*area)}, make([]float64, s.n)
	for j := range count {
		if j%side == 0 {
			p.groups = append(p.groups, make([]float64, s.blocks*area))
		}
		draw(v)
		for i, x := range v {
			p.groups[j/side][i*side+j%side] = x
		}
	}
	return p
}

// Advance replaces each vector v by cSv. It returns the sums of vᵀv and of cvᵀSv.
func (p *Probes) Advance(ctx context.Context, c float64, workers int) (square, form float64, err error) {
	for g, v := range p.groups {
		if err := ctx.Err(); err != nil {
			return 0, 0, err
		}
		next := p.spare
		clear(next)
		p.matrix.addProduct(next, side, v, 0, workers)
		floats.Scale(c, next)
		square, form = square+floats.Dot(v, v), form+floats.Dot(v, next)
		p.groups[g], p.spare = next, v
	}
	return square, form, nil
}
