package main

import . "github.com/warmstart/warmstart/tools/asm/emit" //nolint:revive,staticcheck // kernels read like assembly

// A toeplitz has this many real parts, and then as many imaginary ones.
const diagonals = 7

func filter() {
	Function("filter", "func(z []element, h []toeplitz)", func() {
		z, h := Slice("z"), Slice("h")
		Loop(Len("z"), func() {
			var sum value
			parts := F64.Factors(z, elementSize/floatSize)
			for m := range 4 {
				// Column m of the matrix is four adjacent diagonals.
				column := h.Offset((3 - m) * floatSize)
				hRe, hIm := Load(column), Load(column.Offset(diagonals*floatSize))
				re, im := parts(m), parts(4+m)
				if m == 0 {
					sum = value{F64.Mul(hRe, re), F64.Mul(hRe, im)}
				} else {
					F64.AddProduct(sum.re, re, hRe)
					F64.AddProduct(sum.im, im, hRe)
				}
				F64.SubProduct(sum.re, im, hIm)
				F64.AddProduct(sum.im, re, hIm)
			}
			element(z).store(sum)
			z.Advance(elementSize)
			h.Advance(2 * diagonals * floatSize)
		})
	})
}
