package main

import . "github.com/warmstart/warmstart/tools/asm/emit" //nolint:revive,staticcheck // kernels read like assembly

// eachVector runs body on the whole vectors of dst and src, whose values have
// the given sizes. The caller sees to the values left over.
func eachVector(dstBytes, srcBytes int, body func(dst, src Mem)) {
	dst, src, n := Slice("dst"), Slice("src"), Len("dst")
	n.ShiftRight(3)
	Loop(n, func() {
		body(dst, src)
		dst.Advance(8 * dstBytes)
		src.Advance(8 * srcBytes)
	})
}

// narrow keeps the largest magnitude of each of four lanes in peaks, or NaN.
func narrow() {
	Function("narrow", "func(dst []float32, src []float64, scale float64, peaks *[4]float64)", func() {
		scale, peak, nan := F64.Broadcast(ArgMem("scale")), Zero(), Zero()
		eachVector(4, 8, func(dst, src Mem) {
			a, b := Load(src), Load(src.Offset(vectorBytes))
			StoreNarrowed(F64.Mul(a, scale), dst)
			StoreNarrowed(F64.Mul(b, scale), dst.Offset(vectorBytes/2))
			peak.Set(F64.Max(peak, F64.Max(F64.Abs(a), F64.Abs(b))))
			nan.Set(Or(nan, F64.EitherNaN(a, b)))
		})
		Store(Or(peak, nan), Pointer("peaks"))
	})
}

func widen() {
	Function("widen", "func(dst []float64, src []float32, scale float64)", func() {
		scale := F64.Broadcast(ArgMem("scale"))
		eachVector(8, 4, func(dst, src Mem) {
			for i := range 2 {
				Store(F64.Mul(LoadWidened(src.Offset(i*vectorBytes/2)), scale), row(dst, i))
			}
		})
	})
}

func elementwise(name string, op func(Vector, Operand) Vector) {
	Function(name, "func(dst, src []float32)", func() {
		eachVector(4, 4, func(dst, src Mem) { Store(op(Load(dst), src), dst) })
	})
}

func correlate() {
	Function("correlate", "func(dst, src []float32, stride int, taps *[8]float32)", func() {
		var taps rows
		tap, stride := F32.Factors(Pointer("taps"), block), Arg("stride")
		for k := range taps {
			taps[k] = tap(k)
		}
		eachVector(4, 4, func(dst, src Mem) {
			sum := Zero()
			for k := 0; k < block; k += 2 {
				if k > 0 {
					src = src.Index(stride, 2*floatBytes).Address()
				}
				F32.AddProduct(sum, taps[k], src)
				F32.AddProduct(sum, taps[k+1], src.Index(stride, floatBytes))
			}
			Store(sum, dst)
		})
	})
}
