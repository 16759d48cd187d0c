package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A value is four complex numbers, in registers or in memory.
type value struct{ re, im operand.Op }

// element returns the value in memory at m.
func element(m operand.Mem) value { return value{m, m.Offset(vectorSize)} }

func (v value) loaded() value { return value{load(v.re), load(v.im)} }

func (v value) swapped() value { return value{v.im, v.re} }

func store(v, to value) {
	ctx.VMOVUPD(v.re, to.re)
	ctx.VMOVUPD(v.im, to.im)
}

// sumAndDifference works part by part, which needs one spare register, not two.
func sumAndDifference(a, b value) (sum, diff value) {
	sum.re, diff.re = add(a.re, b.re), sub(a.re, b.re)
	sum.im, diff.im = add(a.im, b.im), sub(a.im, b.im)
	return sum, diff
}

// minusAndPlusI returns a − ib and a + ib.
func minusAndPlusI(a, b value) (minus, plus value) {
	sum, diff := sumAndDifference(a, b.swapped())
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

func load(from operand.Op) reg.VecVirtual {
	v := ctx.YMM()
	ctx.VMOVUPD(from, v)
	return v
}

func broadcast(from operand.Mem) reg.VecVirtual {
	v := ctx.YMM()
	ctx.VBROADCASTSD(from, v)
	return v
}

// The arithmetic below puts its result in a new register. Only b may be in memory.

func add(a, b operand.Op) reg.VecVirtual { return binary(ctx.VADDPD, a, b) }

func sub(a, b operand.Op) reg.VecVirtual { return binary(ctx.VSUBPD, a, b) }

func mul(a, b operand.Op) reg.VecVirtual { return binary(ctx.VMULPD, a, b) }

func binary(instruction func(...operand.Op), a, b operand.Op) reg.VecVirtual {
	v := ctx.YMM()
	instruction(b, a, v)
	return v
}
