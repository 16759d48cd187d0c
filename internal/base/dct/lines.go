package dct

import (
	"math"
	"math/bits"
)

// signBits returns a byte for each of so many lines, with a bit set for each −1.
func signBits(signs []float64, lines int) []uint8 {
	packed := make([]uint8, lines)
	for i, s := range signs {
		packed[i/lineLen] |= uint8(math.Float64bits(s)>>63) << (i % lineLen)
	}
	return packed
}

// signTable holds the four signs that each four bits stand for. Multiplying by
// them is quicker than flipping bits, which needs the integer registers.
var signTable = func() (table [1 << lanes][lanes]float64) {
	for i := range table {
		for l := range lanes {
			table[i][l] = float64(1 - 2*(i>>l&1))
		}
	}
	return table
}()

func signsOf(signs uint8) (low, high *[lanes]float64) {
	return &signTable[signs&15], &signTable[signs>>4]
}

// setSigned sets e to v, negated where signs has a bit set.
func (e *element) setSigned(v *element, signs uint8) {
	s, t := signsOf(signs)
	e[0], e[1], e[2], e[3] = s[0]*v[0], s[1]*v[1], s[2]*v[2], s[3]*v[3]
	e[4], e[5], e[6], e[7] = t[0]*v[4], t[1]*v[5], t[2]*v[6], t[3]*v[7]
}

// setReversed is setSigned, followed by a reversal of e.
func (e *element) setReversed(v *element, signs uint8) {
	s, t := signsOf(signs)
	e[7], e[6], e[5], e[4] = s[0]*v[0], s[1]*v[1], s[2]*v[2], s[3]*v[3]
	e[3], e[2], e[1], e[0] = t[0]*v[4], t[1]*v[5], t[2]*v[6], t[3]*v[7]
}

// line returns line i of x.
func line(x []float64, i int) *element { return (*element)(x[i*lineLen:]) }

// foldGo puts the even lines of x in even, and the odd lines in odd with all
// their values in reverse order.
func foldGo(even, odd []element, x []float64, signs []uint8) {
	for i := range even {
		even[i].setSigned(line(x, 2*i), signs[2*i])
		odd[len(odd)-1-i].setReversed(line(x, 2*i+1), signs[2*i+1])
	}
}

// unfoldGo is the inverse of foldGo.
func unfoldGo(even, odd []element, x []float64, signs []uint8) {
	for i := range even {
		line(x, 2*i).setSigned(&even[i], signs[2*i])
		line(x, 2*i+1).setReversed(&odd[len(odd)-1-i], bits.Reverse8(signs[2*i+1]))
	}
}

// firstLines returns the lines that fold to the legs of butterfly j in a first
// stage of radix 4, out of l lines in all. The last two are odd.
func firstLines(j, l int) (a, b, c, d int) { return 2 * j, 2*j + l/2, l - 1 - 2*j, l/2 - 1 - 2*j }

// foldSplitGo folds x and runs a first stage of radix 4, which has no twiddles.
func foldSplitGo(z []element, x []float64, signs []uint8, j, n, left, right, leg int) {
	var in [4]element
	split := func(j, at int) {
		a, b, c, d := firstLines(j, len(signs))
		in[0].setSigned(line(x, a), signs[a])
		in[1].setSigned(line(x, b), signs[b])
		in[2].setReversed(line(x, c), signs[c])
		in[3].setReversed(line(x, d), signs[d])
		dft4(&z[at], &z[at+leg], &z[at+2*leg], &z[at+3*leg], &in[0], &in[1], &in[2], &in[3])
	}
	for i := range n {
		split(j+i, left+i)
		split(len(signs)/4-1-j-i, right-i)
	}
}

// unfoldJoinGo is the transpose of foldSplitGo.
func unfoldJoinGo(z []element, x []float64, signs []uint8, j, n, left, right, leg int) {
	var out [4]element
	join := func(j, at int) {
		// Read backwards, the outputs are those of the conjugate transform.
		dft4(&out[0], &out[3], &out[2], &out[1], &z[at], &z[at+leg], &z[at+2*leg], &z[at+3*leg])
		a, b, c, d := firstLines(j, len(signs))
		line(x, a).setSigned(&out[0], signs[a])
		line(x, b).setSigned(&out[1], signs[b])
		line(x, c).setReversed(&out[2], bits.Reverse8(signs[c]))
		line(x, d).setReversed(&out[3], bits.Reverse8(signs[d]))
	}
	for i := range n {
		join(j+i, left+i)
		join(len(signs)/4-1-j-i, right-i)
	}
}
