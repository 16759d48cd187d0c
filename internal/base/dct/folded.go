package dct

import "github.com/warmstart/warmstart/internal/base/parallel"

// folded computes a DCT of length N = 8L by one FFT of L elements.
//
// It is Makhoul's reordering, done on lines of eight values in place of single
// ones: the even lines of x in order, and then the odd lines, all backwards. Let
// U_c be the DFT of the values at place c of those lines. With θ = πk/2N,
//
//	Σ x[n]·cos((2n+1)θ) = Re Σ_c exp(−i(2c+1)θ)·U_c[k mod L],  c = 0…7.
//
// That last sum stands for three more stages of an FFT and for the DCT's own
// twiddle, and it is taken for the kept k alone. Lane l carries U_l + i·U_{l+4},
// so the sum needs the two elements at the frequencies ±k.
type folded struct {
	*fft
	signs []uint8 // a byte a line, with a bit set for each −1
	taps  []tap   // sorted, so that z is read in order
	pairs []rowPair
	slot  []int32   // the tap of each output
	sums  []float64 // the value of each tap

	x                                             []float64           // the long vector, during a product
	foldTask, gatherTask, scatterTask, unfoldTask func(worker, i int) // bound once, to spare an allocation
}

// A rowPair is two rows that hold opposite frequencies, and their segments in
// pairs that do too. A row or a segment can be its own opposite, and is then
// listed once.
type rowPair struct {
	rows     opposites
	segments []segmentPair
}

type segmentPair struct {
	segments opposites
	lo, hi   int // the range of the taps that read them
}

type opposites [2]int

func (o *opposites) distinct() []int {
	if o[0] == o[1] {
		return o[:1]
	}
	return o[:]
}

func newFolded(signs []float64, rows []int, gains []float64, f *fft) *folded {
	n, l, m := len(signs), len(signs)/lineLen, len(rows)
	d := &folded{
		fft: f, signs: signBits(signs, l),
		taps: make([]tap, m), slot: make([]int32, m), sums: make([]float64, m),
	}
	d.foldTask, d.gatherTask, d.scatterTask, d.unfoldTask = d.foldStrip, d.gatherPair, d.scatterPair, d.unfoldStrip

	at := f.positions()
	places := func(k int) (a, b int32) {
		if k = int(uint32(k) % uint32(l)); k == 0 {
			return 0, 0
		}
		return at[k], at[l-k]
	}
	// A counting sort of the taps by their lower position.
	start := make([]int32, len(f.z)+1)
	for _, k := range rows {
		a, b := places(k)
		start[min(a, b)+1]++
	}
	for i := range f.z {
		start[i+1] += start[i]
	}
	d.pairs = d.pairUp(at, start)
	w := newRoots(4 * int64(n))
	for i, k := range rows {
		a, b := places(k)
		d.slot[i] = start[min(a, b)]
		start[min(a, b)]++
		t := &d.taps[d.slot[i]]
		t.a, t.b = a, b
		t.setWeights(&w, int64(k), gains[i]*orthonormal(k, n))
	}
	return d
}

// pairUp pairs the rows and the segments, given the position of each frequency
// and the first tap at each position.
func (d *folded) pairUp(at, start []int32) []rowPair {
	// The frequencies of a segment are those of one residue modulo the number of segments.
	n := d.rows * d.segments
	segment := func(k int) int { p := int(at[k%n]); return p/d.pitch*d.segments + p%d.pitch/d.length }
	opposite := make([]int, n)
	for k := range n {
		opposite[segment(k)] = segment(n - k)
	}
	var pairs []rowPair
	for s, o := range opposite {
		if s > o {
			continue
		}
		if s%d.segments == 0 {
			pairs = append(pairs, rowPair{rows: opposites{s / d.segments, o / d.segments}})
		}
		last, first := &pairs[len(pairs)-1], d.index(s*d.length)
		last.segments = append(last.segments, segmentPair{opposites{s, o}, int(start[first]), int(start[first+d.length])})
	}
	return pairs
}

func (d *folded) forward(dst, x []float64, workers int) {
	d.x = x
	parallel.For(workers, d.strips(), d.foldTask)
	d.x = nil
	parallel.For(workers, len(d.pairs), d.gatherTask)
	for i, s := range d.slot {
		dst[i] = d.sums[s]
	}
}

func (d *folded) transpose(dst, y []float64, workers int) {
	for i, s := range d.slot {
		d.sums[s] = y[i]
	}
	parallel.For(workers, len(d.pairs), d.scatterTask)
	d.x = dst
	parallel.For(workers, d.strips(), d.unfoldTask)
	d.x = nil
}

// strips counts the strips in the left half of the matrix.
func (d *folded) strips() int { return ((d.cols+1)/2 + d.width - 1) / d.width }

// mirrored returns strip i and its mirror image. They
// are worked together, because neighbouring lines of x go one to each.
func (d *folded) mirrored(i int) [2]columns {
	half := (d.cols + 1) / 2
	lo, hi := i*d.width, min((i+1)*d.width, half)
	return [2]columns{{lo, hi}, {max(d.cols-hi, half), d.cols - lo}}
}

// fused counts the stages that are run as x is moved: 1 or 0.
func (d *folded) fused() int {
	if len(d.down) > 0 && d.down[0].radix == 4 {
		return 1
	}
	return 0
}

// foldStrip fills strip i and its mirror image from x, and starts their transform.
func (d *folded) foldStrip(_, i int) {
	strips := d.mirrored(i)
	if d.fused() == 1 {
		d.split(d.foldSplit, strips[0])
	} else {
		d.move(d.fold, strips)
		if e, x, signs := d.lone(i); e != nil {
			e.setSigned(x, signs)
		}
	}
	for _, s := range strips {
		d.runStripFrom(d.fused(), forward, s)
	}
}

// unfoldStrip is the transpose of foldStrip.
func (d *folded) unfoldStrip(_, i int) {
	strips := d.mirrored(i)
	for _, s := range strips {
		d.runStripFrom(d.fused(), backward, s)
	}
	if d.fused() == 1 {
		d.split(d.unfoldJoin, strips[0])
	} else {
		d.move(d.unfold, strips)
		if e, x, signs := d.lone(i); e != nil {
			x.setSigned(e, signs)
		}
	}
}

// split runs a splitter on a strip and its mirror image. A middle column is its
// own mirror image and is taken twice, which writes the same values again.
func (d *folded) split(do splitter, s columns) {
	rows := d.rows / 4
	for r := range rows {
		left, right := r*d.pitch+s.lo, (rows-1-r)*d.pitch+d.cols-1-s.lo
		do(d.z, d.x, d.signs, r*d.cols+s.lo, s.hi-s.lo, left, right, rows*d.pitch)
	}
}

// move runs a mover on two mirrored strips. Lines 2j and 2j+1 belong to the
// elements j and L−1−j.
func (d *folded) move(do mover, strips [2]columns) {
	for r := range (d.rows + 1) / 2 {
		for _, s := range strips {
			j := r*d.cols + s.lo
			if n := min(s.hi-s.lo, len(d.signs)/2-j); n > 0 {
				even, odd := d.row(r)[s.lo:][:n], d.row(d.rows - 1 - r)[d.cols-s.lo-n:][:n]
				do(even, odd, d.x[2*j*lineLen:][:2*n*lineLen], d.signs[2*j:][:2*n])
			}
		}
	}
}

// lone returns the element, the values and the signs of the last line of x, if L
// is odd and strip i holds it: that line has no partner, so move leaves it out.
func (d *folded) lone(i int) (e, x *element, signs uint8) {
	l := len(d.signs)
	if l%2 == 0 || i != d.strips()-1 {
		return nil, nil, 0
	}
	return &d.z[d.index(l/2)], line(d.x, l-1), d.signs[l-1]
}

// gatherPair ends the transform of row pair i. It takes each pair of segments'
// taps at once, while they are still in the cache.
func (d *folded) gatherPair(_, i int) {
	p := &d.pairs[i]
	for _, r := range p.rows.distinct() {
		d.runRow(forward, r)
	}
	for _, pair := range p.segments {
		var next preview
		expect(&next, d.taps[pair.lo:pair.hi])
		for _, s := range pair.segments.distinct() {
			d.runSegment(forward, s, &next)
		}
		d.gather(d.sums[pair.lo:pair.hi], d.z, d.taps[pair.lo:pair.hi])
	}
}

// scatterPair is the transpose of gatherPair.
func (d *folded) scatterPair(_, i int) {
	p := &d.pairs[i]
	for j, pair := range p.segments {
		for _, s := range pair.segments.distinct() {
			clear(d.segment(s))
		}
		d.scatter(d.sums[pair.lo:pair.hi], d.z, d.taps[pair.lo:pair.hi])
		var next preview
		if j+1 < len(p.segments) {
			after := &p.segments[j+1]
			expect(&next, d.taps[after.lo:after.hi])
			for _, s := range after.segments.distinct() {
				expect(&next, d.segment(s))
			}
		}
		for _, s := range pair.segments.distinct() {
			d.runSegment(backward, s, &next)
		}
	}
	for _, r := range p.rows.distinct() {
		d.runRow(backward, r)
	}
}
