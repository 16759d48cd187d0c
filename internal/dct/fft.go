package dct

import "slices"

// lanes is the number of transforms that an fft runs side by side.
const lanes = 4

// An element holds one complex number a lane. It fills a 64-byte cache line.
type element struct{ re, im [lanes]float64 }

// blocking says how an fft is cut up for the caches. All sizes are in elements.
type blocking struct {
	row   int // most in a row
	strip int // in a strip of columns
	leaf  int // most in a block that is finished stage by stage
}

func cacheBlocking() blocking { return blocking{row: 8192, strip: 2048, leaf: 256} }

// An fft is an in-place transform of elements, Z[k] = Σ z[j]·exp(−2πijk/L).
//
// Read z as a polynomial in u. A stage of radix r splits each block, a remainder
// modulo u^n − c, into the r remainders modulo the factors of degree n/r. The
// twiddles are then constant within a block, and Z comes out in digit-reversed
// order. It is never sorted: positions says where each frequency lies.
//
// The elements form a matrix, filled row by row. The first stages combine whole
// rows, so they can be run on one strip of columns at a time, and the others
// stay within a row. Either way a piece is finished while it is in the cache.
type fft struct {
	kernels
	z          []element
	rows, cols int
	pitch      int // from one row to the next: odd, to spread a column over the cache's sets
	width      int // of a strip
	leaf       int
	down       []stage // those that combine rows
	across     []stage // those within a row
}

type stage struct {
	butterflies
	radix    int
	span     int          // between a butterfly's legs: rows going down, columns going across
	twiddles []complex128 // radix−1 for each block
}

// radices returns the radices of the stages for length n, or nil if n has a
// prime factor with no butterfly.
func radices(n int) []int {
	list := []int{}
	for _, r := range [...]int{13, 11, 7, 5, 3, 4, 2} {
		for ; n%r == 0; n /= r {
			list = append(list, r)
		}
	}
	if n != 1 {
		return nil
	}
	// The last stage has the shortest loops, which suits radix 2 worst.
	if last := len(list) - 1; last >= 2 && list[last] == 2 {
		list[last], list[last-2] = list[last-2], 2
	}
	return list
}

func newFFT(n int, k kernels, b blocking) *fft {
	f := &fft{kernels: k, rows: 1, cols: n, leaf: b.leaf}
	w := newRoots(int64(n))
	residues := make([]int32, 1, n) // of the frequencies in each block, modulo the number of blocks
	for _, r := range radices(n) {
		blocks := len(residues)
		s := stage{k.radix[r], r, n / blocks / r, make([]complex128, 0, blocks*(r-1))}
		for _, k0 := range residues {
			for p := 1; p < r; p++ {
				s.twiddles = append(s.twiddles, w.at(int64(p*s.span*int(k0))))
			}
		}
		residues = splitResidues(residues, r)
		if f.cols > b.row {
			f.rows, f.cols = f.rows*r, f.cols/r
			f.down = append(f.down, s)
		} else {
			f.across = append(f.across, s)
		}
	}
	for i := range f.down {
		f.down[i].span /= f.cols
	}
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
	for i, s := range slices.Concat(f.down, f.across) {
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

func (f *fft) row(r int) []element { return f.z[r*f.pitch:][:f.cols] }

// A piece is what a run of stages works on: units of count adjacent elements,
// pitch apart. The units of a strip are its rows; those of a row are single elements.
type piece struct {
	z            []element
	count, pitch int
}

// strip returns the columns from lo up to hi.
func (f *fft) strip(lo, hi int) piece { return piece{f.z[lo:], hi - lo, f.pitch} }

// forwardStrip runs the stages that combine rows, on the columns from lo up to hi.
func (f *fft) forwardStrip(lo, hi int) {
	if lo < hi {
		f.forward(f.down, f.strip(lo, hi), 0)
	}
}

// forwardRow runs the remaining stages on row r, once all strips are done.
func (f *fft) forwardRow(r int) { f.forward(f.across, piece{f.row(r), 1, 1}, r) }

// backwardRow is the adjoint of forwardRow, and its inverse but for a factor.
func (f *fft) backwardRow(r int) { f.backward(f.across, piece{f.row(r), 1, 1}, r) }

// backwardStrip is the adjoint of forwardStrip.
func (f *fft) backwardStrip(lo, hi int) {
	if lo < hi {
		f.backward(f.down, f.strip(lo, hi), 0)
	}
}

// forward runs the stages on p, which is the given block of the first of them.
// It goes depth first until a block fits the innermost cache.
func (f *fft) forward(stages []stage, p piece, block int) {
	if len(stages) == 0 {
		return
	}
	s := &stages[0]
	if s.span > 1 && s.radix*s.span*p.count > f.leaf {
		s.run(s.forward, p, block, 1)
		for q := range s.radix {
			f.forward(stages[1:], p.from(q*s.span), block*s.radix+q)
		}
		return
	}
	blocks := 1
	for i := range stages {
		s := &stages[i]
		s.run(s.forward, p, block*blocks, blocks)
		blocks *= s.radix
	}
}

// backward takes the adjoints of forward's steps in the opposite order.
func (f *fft) backward(stages []stage, p piece, block int) {
	if len(stages) == 0 {
		return
	}
	s := &stages[0]
	if s.span > 1 && s.radix*s.span*p.count > f.leaf {
		for q := range s.radix {
			f.backward(stages[1:], p.from(q*s.span), block*s.radix+q)
		}
		s.run(s.backward, p, block, 1)
		return
	}
	blocks := s.radix * s.span
	for i := len(stages) - 1; i >= 0; i-- {
		s := &stages[i]
		blocks /= s.radix
		s.run(s.backward, p, block*blocks, blocks)
	}
}

func (p piece) from(unit int) piece { return piece{p.z[unit*p.pitch:], p.count, p.pitch} }

// run applies one of the stage's passes to the blocks that p starts with. It
// slices out all that the pass will touch, since assembly checks no bounds.
func (s *stage) run(do pass, p piece, first, blocks int) {
	z := p.z[:(blocks*s.radix*s.span-1)*p.pitch+p.count]
	w := s.twiddles[first*(s.radix-1):][:blocks*(s.radix-1)]
	if p.count == p.pitch { // no gaps, so one long run serves
		do(z, w, 1, s.span*p.count, s.span*p.count)
	} else {
		do(z, w, s.span, p.count, p.pitch)
	}
}
