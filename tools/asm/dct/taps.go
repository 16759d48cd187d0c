package main

import . "github.com/warmstart/warmstart/tools/asm/emit" //nolint:revive,staticcheck // kernels read like assembly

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
	w        value
	a, b     place
	sin, cos Vector
}

// eachTap writes a kernel that runs body on every tap and its sum.
func eachTap(name string, body func(t tap, sum Mem)) {
	Function(name, "func(sums []float64, z []element, taps []tap)", func() {
		sums, z, taps := Slice("sums"), Slice("z"), Slice("taps")
		indexed := func(field int) place { return element(z.Index(LoadInt32(taps.Offset(field)).Times(elementSize), 1)) }
		Loop(Len("taps"), func() {
			sinCos := F64.Factors(taps.Offset(tapSin), 2)
			body(tap{element(taps).load(), indexed(tapA), indexed(tapB), sinCos(0), sinCos(1)}, sums)
			taps.Advance(tapSize)
			sums.Advance(floatSize)
		})
	})
}

func gather() {
	eachTap("gather", func(t tap, sum Mem) {
		a, b := F64.Mul(t.w.re, t.a.im), F64.Mul(t.w.re, t.b.re)
		F64.AddProduct(a, t.w.im, t.a.re)
		F64.AddProduct(b, t.w.im, t.b.im)
		v := F64.Mul(a, t.sin)
		F64.AddProduct(v, t.cos, b)
		F64.StoreSum(v, sum)
	})
}

func scatter() {
	eachTap("scatter", func(t tap, sum Mem) {
		y := F64.Broadcast(sum)
		sin, cos := F64.Mul(y, t.sin), F64.Mul(y, t.cos)
		// One at a time through memory, since a and b can be the same element.
		addScaled := func(to Mem, s, w Vector) {
			v := Load(to)
			F64.AddProduct(v, w, s)
			Store(v, to)
		}
		addScaled(t.a.re, sin, t.w.im)
		addScaled(t.a.im, sin, t.w.re)
		addScaled(t.b.re, cos, t.w.re)
		addScaled(t.b.im, cos, t.w.im)
	})
}
