package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	pairVectors   = 4 // in two lines of x
	reversedLanes = operand.U8(0b00_01_10_11)
)

func movers() {
	// Shift i moves the sign of value i of a pair of lines up to bit 63.
	shifts := constants("signShifts")
	for i := range 4 * pairVectors {
		ctx.AppendDatum(operand.U64(63 - i))
	}
	mover("foldAVX2", shifts, func(x, z operand.Mem, flips reg.Register, reversed bool) {
		v := binary(ctx.VXORPD, flips, x)
		if reversed {
			ctx.VPERMPD(reversedLanes, v, v)
		}
		ctx.VMOVUPD(v, z)
	})
	mover("unfoldAVX2", shifts, func(x, z operand.Mem, flips reg.Register, reversed bool) {
		v := load(z)
		if reversed {
			ctx.VPERMPD(reversedLanes, v, v)
		}
		ctx.VMOVUPD(binary(ctx.VXORPD, flips, v), x)
	})
}

// mover writes a kernel that calls move on each vector of x and its place in z.
func mover(name string, shifts operand.Mem, move func(x, z operand.Mem, flips reg.Register, reversed bool)) {
	function(name, "func(even, odd []element, x []float64, signs []uint8)")
	even, odd, x, signs, n := base("even"), base("odd"), base("x"), base("signs"), length("even")
	size := ctx.GP64()
	ctx.IMUL3Q(operand.I32(elementSize), n, size)
	ctx.ADDQ(size, odd)
	var shift [pairVectors]reg.Register
	for i := range shift {
		shift[i] = load(shifts.Offset(i * vectorSize))
	}
	top := ctx.YMM()
	ctx.VPCMPEQQ(shift[0], shift[0], top)
	ctx.VPSLLQ(operand.U8(63), top, top)

	repeat(n, func() {
		bits := ctx.YMM()
		ctx.VPBROADCASTW(at(signs, 0), bits)
		places := [pairVectors]operand.Mem{at(even, 0), at(even, vectorSize), at(odd, -vectorSize), at(odd, -elementSize)}
		for i, z := range places {
			flips := binary(ctx.VPSLLVQ, bits, shift[i])
			ctx.VPAND(top, flips, flips)
			move(at(x, i*vectorSize), z, flips, i >= pairVectors/2)
		}
		advance(even, elementSize)
		advance(odd, -elementSize)
		advance(x, 2*elementSize)
		advance(signs, 2)
	})
	finish()
}
