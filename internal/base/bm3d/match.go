package bm3d

import (
	"context"
	"math"
)

// chunkRows is the number of rows of reference blocks matched at a time.
const chunkRows = 32

// matcher finds, for each reference block, the candidates most like it.
//
// Neighbouring reference blocks overlap, so it sums squared differences once
// over each cell of step×step pixels, and a block's distance is a sum of a few
// cells. The lanes of a vector are neighbouring cells. For that the guide is
// copied into a plane whose rows are split by phase: first the pixels with
// x mod step = 0, then those with x mod step = 1, and so on.
type matcher struct {
	*grid
	*search
	kernels *kernelSet
	plane   []float32
	line    []float32 // a row of the plane before it is split
	cells   []float32 // a ring of span rows of cells: [row][kind][stack][dy][lane]
	terms   [][]int32 // by a block's first row in the ring: the offsets of its cells
	best    []uint32  // sorted keys: [row][lane/vec][rank][lane%vec]
}

func newMatcher(d *Denoiser, s *search) *matcher {
	m := &matcher{grid: &d.grid, search: s, kernels: d.kernels}
	rows := min(chunkRows, d.refRows)
	m.plane = make([]float32, (m.planeRows(rows)+1)*pitch)
	m.line = make([]float32, s.phasePitch*d.step)
	m.cells = make([]float32, d.span*s.kinds*passSize+vec)
	m.best = make([]uint32, rows*lanes*max(d.hard.ranks(), d.wiener.ranks()))
	m.terms = make([][]int32, d.span)
	for first := range m.terms {
		for j := range d.span {
			for i := range d.span {
				kind := wholeCell
				if (j+1)*d.step > Block {
					kind |= topPart
				}
				if (i+1)*d.step > Block {
					kind |= leftPart
				}
				m.terms[first] = append(m.terms[first], int32(m.cellOffset(first+j, kind)+i))
			}
		}
	}
	return m
}

// ranks is the number of keys kept for each reference block.
func (s *stage) ranks() int { return max(s.group, batch) }

// planeRows is the number of rows of pixels read to match n rows of blocks.
func (m *matcher) planeRows(n int) int {
	return (n+m.span-1)*m.step + roundUp(2*m.radius+1, stack) - 1
}

func (m *matcher) cellOffset(row, kind int) int { return (row%m.span*m.kinds + kind) * passSize }

// row returns the keys of the j-th row of blocks of the last match.
func (m *matcher) row(s *stage, j int) []uint32 {
	n := lanes * s.ranks()
	return m.best[j*n:][:n]
}

// match ranks the candidates of n rows of the strip's reference blocks. It
// gives up if ctx is cancelled.
func (m *matcher) match(ctx context.Context, s *stage, st *strip, first, n int) {
	m.fillPlane(s.guide, st, first, n)
	best := m.best[:n*lanes*s.ranks()]
	best[0] = noKey
	for i := 1; i < len(best); i *= 2 {
		copy(best[i:], best[:i])
	}
	vectors := ceilDiv(st.refs+m.span-1, vec)
	for _, p := range m.passes {
		if ctx.Err() != nil {
			return
		}
		for j := range n + m.span - 1 {
			for i, pc := range m.pieces {
				var from []float32
				if pc.from >= 0 {
					from = m.cells[m.cellOffset(j, pc.from):]
				}
				m.kernels.cellSums(m.cells[m.cellOffset(j, pc.to):], from, m.plane[j*m.step*pitch:], p.columns[i], pc.rows, pc.cols, vectors)
			}
			if top := j - (m.span - 1); top >= 0 {
				m.kernels.keepBest(m.row(s, top), m.cells, m.terms[top%m.span], p.labels, m.labelMask, s.ranks(), vectors)
			}
		}
	}
}

// fillPlane copies the pixels that match will read. Those outside the strip
// are infinite, which puts a candidate that has any beyond every bound.
func (m *matcher) fillPlane(guide []float32, st *strip, first, n int) {
	inf := float32(math.Inf(1))
	left := (st.firstRef - m.margin) * m.step
	fill(m.line, inf)
	for j := range m.planeRows(n) {
		row := m.plane[j*pitch:][:len(m.line)]
		y := first*m.step - m.radius + j
		if y < 0 || y >= m.rows {
			fill(row, inf)
			continue
		}
		copy(m.line[st.left-left:], guide[y*m.stride+st.left:][:st.width])
		m.kernels.splitPhases(row, m.line, m.step)
	}
}

func fill(dst []float32, v float32) {
	for i := range dst {
		dst[i] = v
	}
}
