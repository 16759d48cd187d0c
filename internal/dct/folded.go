package dct

import (
	"math"
	"math/cmplx"
)

// lineLen is the number of real values in an element.
const lineLen = 2 * lanes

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
	team  *team
	signs []uint8 // a byte a line, with a bit set for each −1
	taps  []tap   // sorted, so that z is read in order
	pairs []rowPair
	slot  []int32   // the tap of each output
	sums  []float64 // the value of each tap

	x                                             []float64 // the long vector, during a product
	foldTask, gatherTask, scatterTask, unfoldTask func(int) // bound once, to spare an allocation
}

// A tap is one output as a function of the elements A = z[a] and B = z[b]:
//
//	Σ_l w.re[l]·(sin·A.im[l] + cos·B.re[l]) + w.im[l]·(sin·A.re[l] + cos·B.im[l]).
type tap struct {
	w        element
	sin, cos float64
	a, b     int32
}

// A rowPair is two rows that hold opposite frequencies, and the range of the
// taps that read them. A row can be its own opposite.
type rowPair struct{ first, second, lo, hi int }

func newFolded(signs []float64, rows []int, gains []float64, f *fft, t *team) *folded {
	n, l, m := len(signs), len(signs)/lineLen, len(rows)
	d := &folded{
		fft: f, team: t, signs: make([]uint8, l),
		taps: make([]tap, m), slot: make([]int32, m), sums: make([]float64, m),
	}
	d.foldTask, d.gatherTask, d.scatterTask, d.unfoldTask = d.foldStrip, d.gatherPair, d.scatterPair, d.unfoldStrip
	for i, s := range signs {
		d.signs[i/lineLen] |= uint8(math.Float64bits(s)>>63) << (i % lineLen)
	}

	at := f.positions()
	opposites := func(k int) (a, b int32) {
		if k = int(uint32(k) % uint32(l)); k == 0 {
			return 0, 0
		}
		return at[k], at[l-k]
	}
	// A counting sort of the taps by their lower position.
	start := make([]int32, len(f.z)+1)
	for _, k := range rows {
		a, b := opposites(k)
		start[min(a, b)+1]++
	}
	for i := range f.z {
		start[i+1] += start[i]
	}
	for k := range f.rows {
		a, b := opposites(k)
		if first, second := int(a)/f.pitch, int(b)/f.pitch; first <= second {
			d.pairs = append(d.pairs, rowPair{first, second, int(start[first*f.pitch]), int(start[(first+1)*f.pitch])})
		}
	}
	w := newRoots(4 * int64(n))
	for i, k := range rows {
		a, b := opposites(k)
		d.slot[i] = start[min(a, b)]
		start[min(a, b)]++
		t := &d.taps[d.slot[i]]
		t.a, t.b = a, b
		t.setWeights(&w, int64(k), gains[i]*orthonormal(k, n))
	}
	return d
}

// setWeights makes t give output k times gain, where w holds the powers of
// exp(−iπ/2N). With ψ = π/4 − 4θ, parting U_l from U_{l+4} turns the sum into
// Re Σ_l exp(i(ψ − (2l+1)θ))·(cos ψ·conj(B_l) − i·sin ψ·A_l).
func (t *tap) setWeights(w *roots, k int64, gain float64) {
	psi := w.at(4*k) * complex(math.Sqrt2/2, math.Sqrt2/2)
	t.sin, t.cos = imag(psi), real(psi)
	centre := psi * w.at(4*k) * complex(gain, 0)
	near, far := w.at(k), w.at(3*k)
	for l, turn := range [lanes]complex128{cmplx.Conj(far), cmplx.Conj(near), near, far} {
		v := centre * turn
		t.w.re[l], t.w.im[l] = real(v), imag(v)
	}
}

func (d *folded) forward(dst, x []float64) {
	d.x = x
	d.team.run(d.strips(), d.foldTask)
	d.x = nil
	d.team.run(len(d.pairs), d.gatherTask)
	for i, s := range d.slot {
		dst[i] = d.sums[s]
	}
}

func (d *folded) transpose(dst, y []float64) {
	for i, s := range d.slot {
		d.sums[s] = y[i]
	}
	d.team.run(len(d.pairs), d.scatterTask)
	d.x = dst
	d.team.run(d.strips(), d.unfoldTask)
	d.x = nil
}

// strips counts the strips in the left half of the matrix.
func (d *folded) strips() int { return ((d.cols+1)/2 + d.width - 1) / d.width }

// mirrored returns the column ranges of strip i and of its mirror image. They
// are worked together, because neighbouring lines of x go one to each.
func (d *folded) mirrored(i int) [2][2]int {
	half := (d.cols + 1) / 2
	lo, hi := i*d.width, min((i+1)*d.width, half)
	return [2][2]int{{lo, hi}, {max(d.cols-hi, half), d.cols - lo}}
}

func (d *folded) foldStrip(i int) {
	strips := d.mirrored(i)
	d.move(strips, d.fold, foldLine)
	for _, s := range strips {
		d.forwardStrip(s[0], s[1])
	}
}

func (d *folded) unfoldStrip(i int) {
	strips := d.mirrored(i)
	for _, s := range strips {
		d.backwardStrip(s[0], s[1])
	}
	d.move(strips, d.unfold, unfoldLine)
}

// move copies between x and two mirrored strips. Lines 2j and 2j+1 belong to
// the elements j and L−1−j; if L is odd, the last line has no partner.
func (d *folded) move(strips [2][2]int, pairs mover, single func(*element, *[lineLen]float64, uint8)) {
	l := len(d.signs)
	for r := range (d.rows + 1) / 2 {
		for _, s := range strips {
			j := r*d.cols + s[0]
			if n := min(s[1]-s[0], l/2-j); n > 0 {
				even, odd := d.row(r)[s[0]:][:n], d.row(d.rows - 1 - r)[d.cols-s[0]-n:][:n]
				pairs(even, odd, d.x[2*j*lineLen:][:2*n*lineLen], d.signs[2*j:][:2*n])
			}
		}
	}
	if l%2 == 1 && strips[0][1] > d.cols/2 {
		single(&d.z[d.index(l/2)], (*[lineLen]float64)(d.x[(l-1)*lineLen:]), d.signs[l-1])
	}
}

func (d *folded) gatherPair(i int) {
	p := d.pairs[i]
	d.forwardRow(p.first)
	if p.second != p.first {
		d.forwardRow(p.second)
	}
	d.gather(d.sums[p.lo:p.hi], d.z, d.taps[p.lo:p.hi])
}

func (d *folded) scatterPair(i int) {
	p := d.pairs[i]
	clear(d.row(p.first))
	if p.second != p.first {
		clear(d.row(p.second))
	}
	d.scatter(d.sums[p.lo:p.hi], d.z, d.taps[p.lo:p.hi])
	d.backwardRow(p.first)
	if p.second != p.first {
		d.backwardRow(p.second)
	}
}
