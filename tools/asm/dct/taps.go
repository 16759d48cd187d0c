package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The layout of a tap, in bytes.
const (
	tapSin  = elementSize
	tapCos  = tapSin + floatSize
	tapA    = tapCos + floatSize
	tapB    = tapA + 4
	tapSize = tapB + 4
)

// A tap is one tap's numbers in registers, and its two elements in memory.
type tap struct {
	w, a, b  value
	sin, cos reg.Register
}

// eachTap writes a kernel that runs body on every tap and its sum.
func eachTap(name string, body func(t tap, sum operand.Mem)) {
	function(name, "func(sums []float64, z []element, taps []tap)")
	sums, z, taps := base("sums"), base("z"), base("taps")
	indexed := func(field int) value {
		i := ctx.GP64()
		ctx.MOVLQSX(at(taps, field), i)
		return element(operand.Mem{Base: z, Index: times(i, elementSize), Scale: 1})
	}
	repeat(length("taps"), func() {
		body(tap{
			w: element(at(taps, 0)).loaded(),
			a: indexed(tapA), b: indexed(tapB),
			sin: broadcast(at(taps, tapSin)), cos: broadcast(at(taps, tapCos)),
		}, at(sums, 0))
		advance(taps, tapSize)
		advance(sums, floatSize)
	})
	finish()
}

func gather() {
	eachTap("gatherAVX2", func(t tap, sum operand.Mem) {
		a, b := mul(t.w.re, t.a.im), mul(t.w.re, t.b.re)
		ctx.VFMADD231PD(t.a.re, t.w.im, a)
		ctx.VFMADD231PD(t.b.im, t.w.im, b)
		v := mul(a, t.sin)
		ctx.VFMADD231PD(b, t.cos, v)
		high := ctx.XMM()
		ctx.VEXTRACTF128(operand.U8(1), v, high)
		ctx.VADDPD(high, v.AsX(), v.AsX())
		ctx.VUNPCKHPD(v.AsX(), v.AsX(), high)
		ctx.VADDSD(high, v.AsX(), high)
		ctx.VMOVSD(high, sum)
	})
}

func scatter() {
	eachTap("scatterAVX2", func(t tap, sum operand.Mem) {
		y := broadcast(sum)
		sin, cos := mul(y, t.sin), mul(y, t.cos)
		// One at a time through memory, since a and b can be the same element.
		addScaled := func(to, s, w operand.Op) {
			v := load(to)
			ctx.VFMADD231PD(s, w, v)
			ctx.VMOVUPD(v, to)
		}
		addScaled(t.a.re, sin, t.w.im)
		addScaled(t.a.im, sin, t.w.re)
		addScaled(t.b.re, cos, t.w.re)
		addScaled(t.b.im, cos, t.w.im)
	})
}
