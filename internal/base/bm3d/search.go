package bm3d

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
)

const (
	// stack is the number of displacements, one under the other, that cellSums
	// takes at once. They share most rows of pixels. Ten fill the registers, and
	// nearly divide the windows of both presets, which are 19 and 39 rows high.
	stack = 10
	// batch is the number of candidates that keepBest sorts at once.
	batch = 8
	// pitch is the distance between rows of the matcher's plane. It is a
	// constant so that the kernels reach every row from one pointer, and an
	// odd number of cache lines.
	pitch = 400
	// stackSize and batchSize are their numbers of sums for a row of cells.
	stackSize = stack * lanes
	batchSize = batch * lanes
	// passStacks keep their sums in the first cache, and make whole batches.
	passStacks = 4
	// passSize is the number of sums of one kind that a pass yields for a row of cells.
	passSize = passStacks * stackSize
	// cellRows is the most rows of pixels that one call of cellSums takes.
	cellRows = 4
	// noKey is the key of no candidate. It sorts last.
	noKey = math.MaxUint32
)

// shift is the displacement of a candidate from its reference block.
type shift struct{ dy, dx int }

// search is the plan of block matching, which all workers read.
//
// A candidate is known by its key: the bits of its float32 distance, with the
// lowest replaced by its label. Keys sort as distances do, and no two are equal.
type search struct {
	shifts     []shift // by label: nearest first, so that the reference block wins every tie
	labelMask  uint32
	margin     int // values to the left of a strip's first cell, in each phase of the plane
	phasePitch int
	kinds      int // of sums kept for each cell
	pieces     []piece
	passes     []pass
}

// piece is a rectangle of pixels within a cell. Its squared differences, added
// to the sums of kind from (or to nothing, if negative), give those of kind to.
type piece struct {
	to, from int
	y, rows  int
	x, cols  int
}

// The kinds of sums. When the step does not divide the block, a block ends
// inside its last cells, and needs their top or left parts alone.
const (
	wholeCell = 0
	leftPart  = 1
	topPart   = 2
	corner    = leftPart | topPart
)

// pass is up to passStacks stacks, which are matched together.
type pass struct {
	labels  []uint32       // of each displacement; noKey beyond the radius, and to fill the last batch
	columns [][]columnPair // for each piece: piece.cols for each stack
}

// columnPair holds the offsets in the plane of a column of reference pixels
// and of the column that the first displacement of a stack compares it with.
type columnPair = struct{ ref, candidate int32 }

func newSearch(g *grid) *search {
	s := &search{}
	reach := ceilDiv(g.radius, g.step)
	s.margin = roundUp(reach, vec)
	s.phasePitch = roundUp(s.margin+lanes+reach, vec)
	s.planPieces(g.step)

	var stacks []shift // the first of each
	for dy := -g.radius; dy <= g.radius; dy++ {
		for dx := -g.radius; dx <= g.radius; dx++ {
			s.shifts = append(s.shifts, shift{dy, dx})
			if (dy+g.radius)%stack == 0 {
				stacks = append(stacks, shift{dy, dx})
			}
		}
	}
	slices.SortStableFunc(s.shifts, func(a, b shift) int { return cmp.Compare(a.dy*a.dy+a.dx*a.dx, b.dy*b.dy+b.dx*b.dx) })
	s.labelMask = 1<<bits.Len(uint(len(s.shifts)-1)) - 1
	labels := make(map[shift]uint32, len(s.shifts))
	for label, sh := range s.shifts {
		labels[sh] = uint32(label)
	}

	// Near blocks tend to match best, and meeting them first lets the Go kernel
	// turn most of the others away at a glance.
	remoteness := func(b shift) int { return (2*b.dy+stack-1)*(2*b.dy+stack-1) + 4*b.dx*b.dx }
	slices.SortStableFunc(stacks, func(a, b shift) int { return cmp.Compare(remoteness(a), remoteness(b)) })
	for run := range slices.Chunk(stacks, passStacks) {
		s.passes = append(s.passes, s.planPass(g, run, labels))
	}
	return s
}

// planPieces builds each kind of sum on a smaller one.
func (s *search) planPieces(step int) {
	add := func(to, from, y, rows, x, cols int) {
		for end := y + rows; y < end; y, from = y+cellRows, to {
			s.pieces = append(s.pieces, piece{to, from, y, min(cellRows, end-y), x, cols})
		}
	}
	part := Block % step
	if part == 0 {
		s.kinds = 1
		add(wholeCell, -1, 0, step, 0, step)
		return
	}
	s.kinds = 4
	add(corner, -1, 0, part, 0, part)
	add(topPart, corner, 0, part, part, step-part)
	add(leftPart, corner, part, step-part, 0, part)
	add(wholeCell, topPart, part, step-part, 0, step)
}

func (s *search) planPass(g *grid, stacks []shift, labels map[shift]uint32) pass {
	offset := func(y, x int) int32 {
		x += s.margin * g.step
		return int32((g.radius+y)*pitch + x%g.step*s.phasePitch + x/g.step)
	}
	p := pass{columns: make([][]columnPair, len(s.pieces))}
	for _, b := range stacks {
		for k := range stack {
			label, ok := labels[shift{b.dy + k, b.dx}]
			if !ok {
				label = noKey
			}
			p.labels = append(p.labels, label)
		}
		for i, pc := range s.pieces {
			for x := pc.x; x < pc.x+pc.cols; x++ {
				p.columns[i] = append(p.columns[i], columnPair{offset(pc.y, x), offset(pc.y+b.dy, x+b.dx)})
			}
		}
	}
	for len(p.labels)%batch != 0 {
		p.labels = append(p.labels, noKey)
	}
	return p
}
