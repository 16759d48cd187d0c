// Package walsh computes chosen outputs of the Walsh–Hadamard transform, in
// natural order, of a vector whose signs are flipped first, and the transpose of
// that map.
//
// The transform has one stage for each bit of an index, and the stages commute.
// Those of the two lowest bits, which would shuffle the lanes of a vector
// register, are taken for the chosen outputs alone.
package walsh

import "math"

//go:generate go run -C ../../../tools/asm ./walsh

const (
	lanes = 4
	// leaf is the most quads in a block that is finished stage by stage. They
	// take half of a first-level cache.
	leaf = 512
)

// A quad is adjacent values, which fill a vector register.
type quad [lanes]float64

// hadamard4 is the transform of one quad.
var hadamard4 = [lanes]quad{{1, 1, 1, 1}, {1, -1, 1, -1}, {1, 1, -1, -1}, {1, -1, -1, 1}}

// Plan is the map x → gain·(H·(signs ⊙ x))[rows], with its workspace. It is not
// safe for concurrent use.
type Plan struct {
	kernels
	rows    []int32   // sorted, so that z is read in order
	slot    []int32   // where each output is among them
	sums    []float64 // the value of each
	signs   []uint16  // one a quad, with a bit set for each −1
	weights [lanes]quad
	z       []quad
}

// New returns the plan for rows from 0 to n−1, where n is a power of two up to
// 2³⁰, and for n signs or none. It keeps neither slice.
func New(rows []int, n int, signs []float64, gain float64) *Plan {
	quads := max(n/lanes, 1)
	m := len(rows)
	p := &Plan{
		kernels: fastestKernels(), rows: make([]int32, m), slot: make([]int32, m), sums: make([]float64, m),
		signs: make([]uint16, quads), z: make([]quad, quads),
	}
	start := make([]int32, quads+1) // a counting sort by quad
	for _, row := range rows {
		start[row/lanes+1]++
	}
	for i := range quads {
		start[i+1] += start[i]
	}
	for k, row := range rows {
		p.slot[k], p.rows[start[row/lanes]] = start[row/lanes], int32(row)
		start[row/lanes]++
	}
	for i, s := range signs {
		p.signs[i/lanes] |= uint16(math.Float64bits(s)>>63) << (i % lanes)
	}
	for i, row := range hadamard4 {
		for l, h := range row {
			p.weights[i][l] = gain * h
		}
	}
	return p
}

// Forward sets dst, with one value a row, to the map's value at x.
func (p *Plan) Forward(dst, x []float64) {
	if len(x) < lanes { // padded with zeros, a short transform is a corner of a longer one
		p.z[0] = quad{}
		copy(p.z[0][:], x)
		p.flip(p.z, p.z, p.signs)
	} else {
		p.forward(p.z, quadsOf(x), p.signs)
	}
	for k, row := range p.rows {
		z, w := &p.z[row>>2], &p.weights[row&3]
		p.sums[k] = (w[0]*z[0] + w[1]*z[1]) + (w[2]*z[2] + w[3]*z[3])
	}
	for k, slot := range p.slot {
		dst[k] = p.sums[slot]
	}
}

// Transpose sets dst, of length n, to the transposed map's value at y.
func (p *Plan) Transpose(dst, y []float64) {
	z := p.z
	if len(dst) >= lanes {
		z = quadsOf(dst)
	}
	for k, slot := range p.slot {
		p.sums[slot] = y[k]
	}
	clear(z)
	for k, row := range p.rows {
		z, w, v := &z[row>>2], &p.weights[row&3], p.sums[k]
		z[0], z[1], z[2], z[3] = z[0]+v*w[0], z[1]+v*w[1], z[2]+v*w[2], z[3]+v*w[3]
	}
	p.transpose(z, p.signs)
	if len(dst) < lanes {
		copy(dst, z[0][:])
	}
}

// forward sets z to the transform of x's signed quads. It goes depth first, so
// that most stages find their block in a cache.
func (p *Plan) forward(z, x []quad, signs []uint16) {
	if len(z) <= leaf {
		p.flip(z, x[:len(z)], signs[:len(z)])
		p.finish(z)
		return
	}
	leg := len(z) / 8
	for i := 0; i < len(z); i += leg {
		p.forward(z[i:i+leg], x[i:], signs[i:])
	}
	p.radix8(z, leg)
}

// transpose is the transpose of forward, in place.
func (p *Plan) transpose(z []quad, signs []uint16) {
	if len(z) <= leaf {
		p.finish(z)
		p.flip(z, z, signs[:len(z)])
		return
	}
	leg := len(z) / 8
	p.radix8(z, leg)
	for i := 0; i < len(z); i += leg {
		p.transpose(z[i:i+leg], signs[i:])
	}
}

// finish runs all the stages within z.
func (p *Plan) finish(z []quad) {
	leg := 1
	for ; 8*leg <= len(z); leg *= 8 {
		p.radix8(z, leg)
	}
	for ; 2*leg <= len(z); leg *= 2 {
		p.radix2(z, leg)
	}
}
