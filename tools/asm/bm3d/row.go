package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"   //nolint:revive // avo is meant to read like assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive // likewise
)

// eachVector runs body on the whole vectors of dst and src, whose values have
// the given sizes. The caller sees to the values left over.
func eachVector(dstBytes, srcBytes int, body func(dst, src Mem)) {
	dst, src, n := slice("dst"), slice("src"), length("dst")
	SHRQ(U8(3), n)
	JZ(LabelRef("done"))
	repeat("next", n, 1, func() {
		body(dst, src)
		advance(dst, 8*dstBytes)
		advance(src, 8*srcBytes)
	})
	Label("done")
}

func loadScale() vector {
	arg, _ := Param("scale").Resolve()
	scale := YMM()
	VBROADCASTSD(arg.Addr, scale)
	return scale
}

// narrow keeps the largest magnitude of each of four lanes in peaks, or NaN.
func narrow() {
	kernel("narrow", "func(dst []float32, src []float64, scale float64, peaks *[4]float64)")
	scale, magnitude, peak, nan := loadScale(), YMM(), zero(), zero()
	VBROADCASTSD(table("magnitude64", math.MaxUint32, math.MaxInt32), magnitude)
	eachVector(4, 8, func(dst, src Mem) {
		a, b := load(src), load(src.Offset(vectorBytes))
		for i, x := range []vector{a, b} {
			narrowed := XMM()
			VCVTPD2PSY(apply(VMULPD, x, scale), narrowed)
			VMOVUPS(narrowed, dst.Offset(16*i))
		}
		VMAXPD(apply(VMAXPD, apply(VANDPD, a, magnitude), apply(VANDPD, b, magnitude)), peak, peak)
		const unordered = 3
		VCMPPD(U8(unordered), a, b, a)
		VORPD(a, nan, nan)
	})
	VMOVUPS(apply(VORPD, peak, nan), pointer("peaks"))
	finish()
}

func widen() {
	kernel("widen", "func(dst []float64, src []float32, scale float64)")
	scale := loadScale()
	eachVector(8, 4, func(dst, src Mem) {
		for i := range 2 {
			x := YMM()
			VCVTPS2PD(src.Offset(16*i), x)
			VMOVUPS(apply(VMULPD, x, scale), dst.Offset(vectorBytes*i))
		}
	})
	finish()
}

func elementwise(name string, op func(...Op)) {
	kernel(name, "func(dst, src []float32)")
	eachVector(4, 4, func(dst, src Mem) { VMOVUPS(apply(op, load(dst), src), dst) })
	finish()
}

func correlate() {
	kernel("correlate", "func(dst, src []float32, stride int, taps *[8]float32)")
	var taps rows
	values, stride := pointer("taps"), argument("stride")
	for k := range taps {
		taps[k] = broadcast(values.Offset(k * floatBytes))
	}
	eachVector(4, 4, func(dst, src Mem) {
		sum, at := zero(), Mem{Base: clone(src.Base)}
		for k := 0; k < block; k += 2 {
			VFMADD231PS(at, taps[k], sum)
			VFMADD231PS(at.Idx(stride, floatBytes), taps[k+1], sum)
			if k+2 < block {
				LEAQ(at.Idx(stride, 2*floatBytes), at.Base)
			}
		}
		VMOVUPS(sum, dst)
	})
	finish()
}
