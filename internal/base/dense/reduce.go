package dense

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

// negligible is a square far below the rounding of a matrix whose largest entry
// is about 1, and far above underflow.
const negligible = 1e-200

// reflect turns x into the v, with v[0] = 1, of the Householder reflection
// I − τvvᵀ that takes x to a multiple β of the first unit vector.
func reflect(x []float64) (tau, beta float64) {
	head, tail := x[0], x[1:]
	x[0] = 1
	square := floats.Dot(tail, tail)
	if square < negligible {
		clear(tail)
		return 0, head
	}
	beta = -math.Copysign(math.Sqrt(head*head+square), head)
	floats.Scale(1/(head-beta), tail)
	return (beta - head) / beta, beta
}

// A panel is a product of side reflections, I − VTVᵀ with T upper triangular
// (Schreiber and Van Loan, 1989). It acts on the last size values of a vector.
type panel struct {
	t, vt []float64 // T and Vᵀ, by rows
	size  int
}

// panel returns the one that is kept in place of the column of blocks j.
func (s *Symmetric) panel(j int) panel {
	column := s.below(j, j)
	return panel{column[:area], column[area:], len(column)/side - side}
}

// apply multiplies x by the first count reflections of the panel, or by the
// transpose of their product. It needs 2·side values of workspace.
func (p panel) apply(k *kernels, x, work []float64, count int, transposed bool) {
	x, c, d := x[len(x)-p.size:], work[:side], work[side:2*side]
	clear(work[:2*side])
	k.apply(c[:count], p.vt, x, p.size)
	if transposed {
		k.addAdjoint(d, p.t, c, side)
	} else {
		k.apply(d, p.t, c, side)
	}
	floats.Scale(-1, d)
	k.addAdjoint(x, p.vt, d[:count], p.size)
}

// reduce finds the band matrix B = QᵀSQ, and overwrites S with the panels whose
// product is Q. Nearly all of the work is products of blocks, which is why it
// stops at a band: going straight to a tridiagonal form would read the matrix
// once for each row (Bischof, Lang and Sun, 2000).
func (s *Symmetric) reduce(ctx context.Context, workers int) (band, error) {
	b := make(band, s.blocks*side)
	work := make([]float64, 5*s.blocks*area)
	for j := range s.blocks {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		rows, diagonal := b[j*side:][:side], s.below(j, j)
		for i := range rows {
			copy(rows[i][:], diagonal[i*side+i:(i+1)*side])
		}
		if p := s.panel(j); p.size > 0 {
			p.triangularize(s.kernels, rows, work)
			s.transform(j+1, p, work, workers)
		}
	}
	return b[:s.n], nil
}

// triangularize makes the panel from the blocks that lie in its place, by
// factoring them as QR, and writes R to their rows of the band.
func (p panel) triangularize(k *kernels, rows band, work []float64) {
	copy(work, p.vt)
	transpose(p.vt, p.size, work, side, p.size, side)
	clear(p.t)
	for j := range side {
		v := p.vt[j*p.size:][:p.size]
		p.apply(k, v, work, j, true)
		copy(rows[j][side-j:], v[:j])
		clear(v[:j])
		tau, beta := reflect(v[j:])
		rows[j][side] = beta

		overlaps := work[:j]
		k.apply(overlaps, p.vt, v, p.size)
		for i := range j {
			p.t[i*side+j] = -tau * dot(p.t[i*side:], overlaps)
		}
		p.t[j*side+j] = tau
	}
}

// transform applies the panel on both sides of the matrix S that starts at
// block (first, first). That takes VWᵀ + WVᵀ from it, where U = VT and
// W = SU − V(UᵀSU)/2. It needs five panels of workspace.
func (s *Symmetric) transform(first int, p panel, work []float64, workers int) {
	const pair = 2 * side
	k, blocks, size := s.kernels, s.blocks-first, p.size*side
	u, vw, right := work[:size], work[size:3*size], work[3*size:5*size]
	v, w := view{vw, pair, 1}, vw[side:] // a row of vw is one of V, and then one of W

	clear(work[:3*size])
	transpose(vw, pair, p.vt, p.size, side, p.size)
	k.multiply(u, side, p.size, v, p.t, nil)
	s.addProduct(w, pair, u, first, workers)
	middle := right[:area]
	clear(middle)
	k.addTransposed(middle, side, view{w, pair, 1}, u)
	floats.Scale(-0.5, middle)
	k.multiply(w, pair, p.size, v, middle, nil)

	for j := range blocks {
		transpose(right[2*j*area:], side, w[j*side*pair:], pair, side, side)
		transpose(right[(2*j+1)*area:], side, vw[j*side*pair:], pair, side, side)
	}
	floats.Scale(-1, right)
	s.addBlockProducts(first, workers,
		func(i int) view { return view{vw[i*side*pair:], pair, 1} },
		func(j int) []float64 { return right[2*j*area:][:2*area] })
}
