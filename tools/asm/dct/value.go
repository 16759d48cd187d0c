package main

import . "github.com/warmstart/warmstart/tools/asm/emit" //nolint:revive,staticcheck // kernels read like assembly

// A value is four complex numbers in registers.
type value struct{ re, im Vector }

// A place is where four complex numbers lie in memory.
type place struct{ re, im Mem }

// element returns the place of the element at m.
func element(m Mem) place { return place{m, m.Offset(vectorSize)} }

func (p place) load() value { return value{Load(p.re), Load(p.im)} }

func (p place) store(v value) {
	Store(v.re, p.re)
	Store(v.im, p.im)
}

// sumAndDifference works part by part, which needs one spare register, not two.
func sumAndDifference(a, b value) (sum, diff value) {
	sum.re, diff.re = F64.SumDiff(a.re, b.re)
	sum.im, diff.im = F64.SumDiff(a.im, b.im)
	return sum, diff
}

// minusAndPlusI returns a − ib and a + ib.
func minusAndPlusI(a, b value) (minus, plus value) {
	sum, diff := sumAndDifference(a, value{b.im, b.re})
	return value{sum.re, diff.im}, value{diff.re, sum.im}
}

// dft4 hands to out the transform of the four values that in gives.
func dft4(in func(q int) value, out func(q int, v value)) {
	s13, d13 := sumAndDifference(in(1), in(3))
	s02, d02 := sumAndDifference(in(0), in(2))
	sum, diff := sumAndDifference(s02, s13)
	out(0, sum)
	out(2, diff)
	minus, plus := minusAndPlusI(d02, d13)
	out(1, minus)
	out(3, plus)
}
