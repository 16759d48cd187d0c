package bm3d

import (
	"math"
	"math/bits"
)

// spectrum is the transform of Block pixels side by side.
type spectrum = [Block]float32

// block is the transform of a block along both axes.
type block = [Block]spectrum

// blocks is room for the largest group.
type blocks = [MaxGroup]block

// filter shrinks the groups of one strip and sums their estimates.
//
// The 3-D transform is separable, and its horizontal part is the same for
// every group that holds a given pixel. So that part is taken once for each
// position, estimates are summed without undoing it, and it is undone once for
// each position. What is left for a group works on whole vectors, with no
// transposition.
//
// Only the rows within reach of the current reference row are kept. Position
// (y, x) has the index x·depth + y: a block is contiguous, and as the rows
// advance each column moves into the places that the next has left.
type filter struct {
	*grid
	kernels            *kernelSet
	images             struct{ noisy, pilot []float32 }
	labelMask          uint32
	depth              int
	moves              []place // by label
	noisy, pilot, sums []spectrum
	group, pilotGroup  *blocks         // allocated apart, which aligns them
	members, corners   [MaxGroup]int32 // the places of a group's blocks
	line               []float32

	// The strip in hand.
	stage           *stage
	strip           *strip
	shifts          []shift
	loaded, retired int // rows so far
}

// place is a position, or a shift, among the spectra and among the weights.
type place struct{ spectra, weights int32 }

func newFilter(d *Denoiser, s *search) *filter {
	f := &filter{grid: &d.grid, kernels: d.kernels, labelMask: s.labelMask, shifts: s.shifts}
	f.images.noisy, f.images.pilot = d.noisy, d.pilot
	f.depth = 2*d.radius + Block + 1 // odd, to spread a row over the cache
	f.moves = make([]place, len(s.shifts))
	width := 0
	for _, st := range d.strips {
		width = max(width, st.width)
	}
	n := width*f.depth + d.rows
	f.noisy, f.pilot, f.sums = make([]spectrum, n), make([]spectrum, n), make([]spectrum, n)
	f.group, f.pilotGroup = new(blocks), new(blocks)
	f.line = make([]float32, Block-1+width)
	return f
}

// begin starts on a strip.
func (f *filter) begin(s *stage, st *strip) {
	f.stage, f.strip, f.loaded, f.retired = s, st, 0, 0
	for label, sh := range f.shifts {
		f.moves[label] = place{int32(sh.dx*f.depth + sh.dy), int32(sh.dy*st.width + sh.dx)}
	}
	clear(f.sums) // a cancelled call leaves some behind
	clear(st.den[:(Block-1)*st.width])
}

// row filters the groups of row j of reference blocks, given their keys.
func (f *filter) row(j int, keys []uint32) {
	s, st, k := f.stage, f.strip, f.kernels
	y := j * f.step
	f.retire(y - f.radius)
	f.load(min(y+f.radius+Block, f.rows))
	bound := max(math.Float32bits(s.bound)&^f.labelMask, 1) // the reference block has key 0
	ranks := s.ranks()
	for i := range uint(st.refs) {
		x := (st.firstRef+int(i))*f.step - st.left
		n := f.choose(keys[int(i/vec)*ranks*vec+int(i%vec):], bound, place{int32(x*f.depth + y), int32(x)})
		members, level := f.members[:n], bits.TrailingZeros(uint(n))

		var energy float32 // of the multipliers
		k.gather(f.group, f.noisy, members, s.basis)
		if s.wiener {
			k.gather(f.pilotGroup, f.pilot, members, s.basis)
			energy = k.wiener(f.group, f.pilotGroup, level, &s.shrink)
		} else {
			energy = k.threshold(f.group, level, &s.shrink)
		}
		weight := 1 / energy
		k.scatter(f.sums, f.group, members, s.basis, weight)

		// A weight is noted at its block's corner, Block−1 rows too low. retire
		// spreads it over the block, into rows that it has no more use for.
		den, origin := st.den, (Block-1+y)*st.width
		for _, corner := range f.corners[:n] {
			den[origin+int(corner)] += weight
		}
	}
}

// choose sets members and corners for the reference block at ref, whose keys
// are every vec-th of ranked. It returns the size of the group: the largest
// power of two that the keys under the bound can fill.
func (f *filter) choose(ranked []uint32, bound uint32, ref place) int {
	n := f.stage.group
	for ranked[(n-1)*vec] >= bound {
		n >>= 1
	}
	moves, mask, members, corners := f.moves, f.labelMask, f.members[:n], f.corners[:n]
	for r := range members {
		m := moves[ranked[r*vec]&mask]
		members[r], corners[r] = ref.spectra+m.spectra, ref.weights+m.weights
	}
	return n
}

// load transforms the rows above row end, and makes room for their weights.
func (f *filter) load(end int) {
	st, first := f.strip, f.loaded
	if end <= first {
		return
	}
	f.loaded = end
	clear(st.den[(Block-1+first)*st.width : (Block-1+end)*st.width])
	cols := st.width | 1 // an extra position does no harm, since no group holds it
	analyse := func(dst []spectrum, image []float32) {
		f.kernels.analyse(dst[first:], area{image[first*f.stride+st.left:], end - first, cols, f.stride}, f.depth, f.stage.basis)
	}
	analyse(f.noisy, f.images.noisy)
	if f.stage.wiener {
		analyse(f.pilot, f.images.pilot)
	}
}

// retire turns the sums of the rows above row end into pixels and their weights.
func (f *filter) retire(end int) {
	for st := f.strip; f.retired < end; f.retired++ {
		row := st.num[f.retired*st.width:][:st.width]
		clear(row)
		f.kernels.synthesise(row, f.sums[f.retired:], f.depth, f.stage.basis)

		// The window is symmetric, so correlating with it is convolving with it.
		den, window := st.den[f.retired*st.width:], &f.stage.basis.window
		f.kernels.correlate(f.line[Block-1:][:st.width], den, st.width, window)
		f.kernels.correlate(den[:st.width], f.line, 1, window)
	}
}

// end completes the strip's sums.
func (f *filter) end() { f.retire(f.rows) }
