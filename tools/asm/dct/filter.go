package main

// A toeplitz has this many real parts, and then as many imaginary ones.
const diagonals = 7

func filter() {
	function("filterAVX2", "func(z []element, h []toeplitz)")
	z, h := base("z"), base("h")
	repeat(length("z"), func() {
		var sum value
		for m := range 4 {
			// Column m of the matrix is four adjacent diagonals.
			column := at(h, (3-m)*floatSize)
			hRe, hIm := load(column), load(column.Offset(diagonals*floatSize))
			re, im := broadcast(at(z, m*floatSize)), broadcast(at(z, vectorSize+m*floatSize))
			if m == 0 {
				sum = value{mul(hRe, re), mul(hRe, im)}
			} else {
				ctx.VFMADD231PD(hRe, re, sum.re)
				ctx.VFMADD231PD(hRe, im, sum.im)
			}
			ctx.VFNMADD231PD(hIm, im, sum.re)
			ctx.VFMADD231PD(hIm, re, sum.im)
		}
		store(sum, element(at(z, 0)))
		advance(z, elementSize)
		advance(h, 2*diagonals*floatSize)
	})
	finish()
}
