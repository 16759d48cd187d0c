package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A pair is two consecutive lines of x: an even one and an odd one.
const (
	pairSize      = 2 * elementSize
	pairSignsSize = 2
)

func movers() {
	// Shift i moves the sign of value i of a pair up to bit 63.
	shifts := constants("signShifts")
	for i := range pairSize / floatSize {
		ctx.AppendDatum(operand.U64(63 - i))
	}
	mover("foldAVX2", shifts, func(l line, z value) { store(l.read(), z) })
	mover("unfoldAVX2", shifts, func(l line, z value) { l.write(z.loaded()) })
	splitter("foldSplitAVX2", shifts, func(lines [4]line, legs *pass) {
		dft4(func(q int) value { return lines[q].read() }, func(q int, v value) { store(v, legs.leg(q)) })
	})
	splitter("unfoldJoinAVX2", shifts, func(lines [4]line, legs *pass) {
		// Read backwards, the outputs are those of the conjugate transform.
		dft4(func(q int) value { return legs.leg(q).loaded() }, func(q int, v value) { lines[(4-q)%4].write(v) })
	})
}

// A line is one line of x, seen as an element.
type line struct {
	pair, signs operand.Mem
	odd         bool
	shifts      operand.Mem
	top         reg.Register // bit 63 of each lane
}

func topBits() reg.Register {
	top := ctx.YMM()
	ctx.VPXOR(top, top, top)
	ctx.VPCMPEQQ(top, top, top)
	ctx.VPSLLQ(operand.U8(63), top, top)
	return top
}

func (l line) offset() int {
	if l.odd {
		return elementSize
	}
	return 0
}

// flipped returns v with the line's signs applied.
func (l line) flipped(v value) value {
	bits := ctx.YMM()
	ctx.VPBROADCASTW(l.signs, bits)
	flip := func(part operand.Op, offset int) operand.Op {
		mask := binary(ctx.VPSLLVQ, bits, l.shifts.Offset(offset))
		ctx.VPAND(l.top, mask, mask)
		return binary(ctx.VXORPD, mask, part)
	}
	return value{flip(v.re, l.offset()), flip(v.im, l.offset()+vectorSize)}
}

// ordered returns v, with its eight numbers in reverse order if the line is odd.
func (l line) ordered(v value) value {
	if !l.odd {
		return v
	}
	const reversedLanes = operand.U8(0b00_01_10_11)
	ctx.VPERMPD(reversedLanes, v.re, v.re)
	ctx.VPERMPD(reversedLanes, v.im, v.im)
	return value{v.im, v.re}
}

func (l line) read() value { return l.ordered(l.flipped(element(l.pair.Offset(l.offset())))) }

func (l line) write(v value) { store(l.flipped(l.ordered(v)), element(l.pair.Offset(l.offset()))) }

// mover writes a kernel that calls move on each line of x and its element.
func mover(name string, shifts operand.Mem, move func(l line, z value)) {
	function(name, "func(even, odd []element, x []float64, signs []uint8)")
	even, odd, x, signs, n := base("even"), base("odd"), base("x"), base("signs"), length("even")
	ctx.ADDQ(times(n, elementSize), odd)
	top := topBits()
	repeat(n, func() {
		advance(odd, -elementSize)
		move(line{at(x, 0), at(signs, 0), false, shifts, top}, element(at(even, 0)))
		move(line{at(x, 0), at(signs, 0), true, shifts, top}, element(at(odd, 0)))
		advance(even, elementSize)
		advance(x, pairSize)
		advance(signs, pairSignsSize)
	})
	finish()
}

// splitter writes a kernel that calls move on each butterfly of the first stage
// and its four lines. It walks up through butterflies and down through their
// mirror images, so each pointer has one register a side.
func splitter(name string, shifts operand.Mem, move func(lines [4]line, legs *pass)) {
	function(name, "func(z []element, x []float64, signs []uint8, j, n, left, right, leg int)")
	quarter := length("signs")
	ctx.SHRQ(operand.U8(2), quarter)
	j, mirror := argument("j"), ctx.GP64()
	ctx.LEAQ(at(quarter, -1), mirror)
	ctx.SUBQ(j, mirror)
	item := func(slice string, i reg.Register, size int) reg.Register {
		p := times(i, size)
		ctx.ADDQ(base(slice), p)
		return p
	}
	x := [2]reg.Register{item("x", j, pairSize), item("x", mirror, pairSize)}
	signs := [2]reg.Register{item("signs", j, pairSignsSize), item("signs", mirror, pairSignsSize)}
	z := [2]reg.Register{item("z", argument("left"), elementSize), item("z", argument("right"), elementSize)}
	leg := times(argument("leg"), elementSize)
	legs := map[int]reg.Register{1: leg, 3: times(leg, 3)}
	xQuarter, top := times(quarter, pairSize), topBits()

	near := func(side int, odd bool) line { return line{at(x[side], 0), at(signs[side], 0), odd, shifts, top} }
	far := func(side int, odd bool) line { // a quarter of L pairs further on
		l := near(side, odd)
		l.pair.Index, l.pair.Scale = xQuarter, 1
		l.signs.Index, l.signs.Scale = quarter, pairSignsSize
		return l
	}
	repeat(argument("n"), func() {
		for side := range 2 {
			lines := [4]line{near(side, false), far(side, false), far(1-side, true), near(1-side, true)}
			move(lines, &pass{z: z[side], legs: legs})
		}
		for side, step := range []int{1, -1} {
			advance(z[side], step*elementSize)
			advance(x[side], step*pairSize)
			advance(signs[side], step*pairSignsSize)
		}
	})
	finish()
}
