package dct

import "slices"

// blocking says how an fft is cut up for the caches. Sizes are in elements.
type blocking struct {
	rows    int // enough rows: more would be more streams than the processor prefetches
	row     int // a row this short is not split, however few rows there are
	strip   int // the size of a strip of columns
	segment int // the most in a segment, of which the second-level cache holds a few
	leaf    int // the most in a block that is finished stage by stage, in the first-level cache
}

func cacheBlocking() blocking {
	return blocking{rows: 12, row: 2048, strip: 4096, segment: 2048, leaf: 256}
}

// An fft is an in-place transform of elements, Z[k] = Σ z[j]·exp(−2πijk/L).
//
// Read z as a polynomial in u. A stage of radix r splits each block, a remainder
// modulo u^n − c, into the r remainders modulo the factors of degree n/r. The
// twiddles are then constant within a block, and Z comes out in digit-reversed
// order. It is never sorted: positions says where each frequency lies.
//
// The elements form a matrix, filled row by row, and each row is cut into
// segments. The first stages combine whole rows, so they can be run on one strip
// of columns at a time. The next combine the segments of a row, and the last stay
// within a segment. Each such piece is finished while it is in a cache.
type fft struct {
	kernels
	z          []element
	rows, cols int
	pitch      int // from one row to the next: odd, to spread a column over the cache's sets
	width      int // of a strip
	segments   int // in a row
	length     int // of a segment
	leaf       int
	down       []stage // those that combine rows
	across     []stage // those that combine the segments of a row
	within     []stage // those within a segment
}

type stage struct {
	radix    int
	blocks   int
	span     int          // between a butterfly's legs: rows going down, columns going across
	twiddles []complex128 // radix−1 for each block
}

// radices returns the radices of the stages for length n, or nil if n has a
// prime factor with no butterfly.
func radices(n int) []int {
	list := []int{}
	if n%4 == 0 { // a first stage of radix 4 can be fused with the loading
		list, n = append(list, 4), n/4
	}
	for _, r := range [...]int{13, 11, 7, 5, 3, 4, 2} {
		for ; n%r == 0; n /= r {
			list = append(list, r)
		}
	}
	if n != 1 {
		return nil
	}
	// The last stage has the shortest loops, which suits radix 2 worst.
	if last := len(list) - 1; last > 2 && list[last] == 2 {
		list[last], list[last-2] = list[last-2], 2
	}
	return list
}

// quickLen returns the least length from n up that has no prime factor above 5.
func quickLen(n int) int {
	for ; ; n++ {
		rest := n
		for _, p := range [...]int{2, 3, 5} {
			for rest%p == 0 {
				rest /= p
			}
		}
		if rest == 1 {
			return n
		}
	}
}

func newFFT(n int, k kernels, b blocking) *fft {
	f := &fft{kernels: k, rows: 1, cols: n, length: n, leaf: b.leaf}
	w := newRoots(int64(n))
	residues := make([]int32, 1, n) // of the frequencies in each block, modulo the number of blocks
	for _, r := range radices(n) {
		blocks := len(residues)
		s := stage{r, blocks, n / blocks / r, make([]complex128, 0, blocks*(r-1))}
		for _, k0 := range residues {
			for p := 1; p < r; p++ {
				s.twiddles = append(s.twiddles, w.at(int64(p*s.span*int(k0))))
			}
		}
		residues = splitResidues(residues, r)
		switch {
		case f.cols > b.row && f.rows < b.rows:
			f.rows, f.cols, f.length = f.rows*r, f.cols/r, f.length/r
			f.down = append(f.down, s)
		case f.length > b.segment:
			f.length /= r
			f.across = append(f.across, s)
		default:
			f.within = append(f.within, s)
		}
	}
	for i := range f.down {
		f.down[i].span /= f.cols
	}
	f.segments = f.cols / f.length
	f.pitch = f.cols | 1
	f.width = max(b.strip/f.rows, 1)
	f.z = make([]element, f.rows*f.pitch)
	return f
}

// splitResidues turns the residues of the blocks before a stage of radix r into
// those after it, in place.
func splitResidues(residues []int32, r int) []int32 {
	blocks := len(residues)
	residues = residues[:blocks*r]
	for b := blocks - 1; b >= 0; b-- {
		k0 := residues[b]
		for q := range r {
			residues[b*r+q] = k0 + int32(q*blocks)
		}
	}
	return residues
}

// positions returns, for each frequency, its index in z after the transform.
func (f *fft) positions() []int32 {
	at := make([]int32, 1, f.rows*f.cols)
	for i, s := range slices.Concat(f.down, f.across, f.within) {
		step := s.span
		if i < len(f.down) {
			step *= f.pitch
		}
		known := at
		for q := 1; q < s.radix; q++ {
			for _, p := range known {
				at = append(at, p+int32(q*step))
			}
		}
	}
	return at
}

// index returns where element j lies in z before the transform.
func (f *fft) index(j int) int { return j/f.cols*f.pitch + j%f.cols }

// segment returns segment s, counting through all the rows.
func (f *fft) segment(s int) []element { return f.z[f.index(s*f.length):][:f.length] }

func (f *fft) row(r int) []element { return f.z[r*f.pitch:][:f.cols] }

// A piece is what a run of stages works on: units of count adjacent elements,
// pitch apart. The units of a strip are its rows; those of a row are single elements.
type piece struct {
	z            []element
	count, pitch int
}

func (p piece) from(unit int) piece { return piece{p.z[unit*p.pitch:], p.count, p.pitch} }

// A direction is forward, or backward for the adjoint.
type direction bool

const (
	forward  direction = true
	backward direction = false
)

// columns are those from lo up to hi: a strip.
type columns struct{ lo, hi int }

// runStrip runs the stages that combine rows, on one strip.
func (f *fft) runStrip(dir direction, s columns) { f.runStripFrom(0, dir, s) }

// runStripFrom is runStrip without the stages before the given one.
func (f *fft) runStripFrom(first int, dir direction, s columns) {
	if s.lo == s.hi || first == len(f.down) {
		return
	}
	blocks := f.down[first].blocks
	for b := range blocks {
		f.run(dir, f.down[first:], piece{f.z[s.lo:], s.hi - s.lo, f.pitch}.from(b*f.rows/blocks), b, &preview{})
	}
}

// runRow runs the stages that combine the segments of row r.
func (f *fft) runRow(dir direction, r int) {
	f.run(dir, f.across, piece{f.row(r), 1, 1}, r, &preview{})
}

// runSegment runs the stages within segment s.
func (f *fft) runSegment(dir direction, s int, next *preview) {
	f.run(dir, f.within, piece{f.segment(s), 1, 1}, s, next)
}

// run runs the stages on p, which is the given block of the first of them. It
// goes depth first until a block fits the innermost cache.
func (f *fft) run(dir direction, stages []stage, p piece, block int, next *preview) {
	if len(stages) == 0 {
		return
	}
	first := &stages[0]
	size := first.radix * first.span
	if size*p.count > f.leaf {
		if dir == forward {
			f.runStage(dir, first, p, block, 1, next)
		}
		for q := range first.radix {
			f.run(dir, stages[1:], p.from(q*first.span), block*first.radix+q, next)
		}
		if dir == backward {
			f.runStage(dir, first, p, block, 1, next)
		}
		return
	}
	for i := range stages {
		s := &stages[i]
		if dir == backward {
			s = &stages[len(stages)-1-i]
		}
		blocks := s.blocks / first.blocks
		f.runStage(dir, s, p, block*blocks, blocks, next)
	}
}

// runStage applies a stage to the blocks that p starts with. It slices out all
// that a pass will touch, since assembly checks no bounds.
func (f *fft) runStage(dir direction, s *stage, p piece, first, blocks int, next *preview) {
	do := f.forward
	if dir == backward {
		do = f.backward
	}
	z := p.z[:(blocks*s.radix*s.span-1)*p.pitch+p.count]
	w := s.twiddles[first*(s.radix-1):][:blocks*(s.radix-1)]
	leg := s.span * p.pitch
	if p.count == p.pitch { // no gaps, so one call serves
		do(z, w, s.radix, leg, leg, next.take(blocks*leg, z))
		return
	}
	for unit := range s.span {
		do(z[unit*p.pitch:], w, s.radix, leg, p.count, next.take(blocks*p.count, z))
	}
}
