// Command dense generates the kernels of internal/base/dense. Each does what its
// plain Go twin in that package does, and the twin documents it.
package main

import "github.com/warmstart/warmstart/tools/asm/emit"

const (
	floatSize = 8
	side      = 24 // as in internal/base/dense
	lineSize  = 64
)

func main() {
	emit.Generate("../../internal/base/dense", func() {
		if emit.For(emit.AVX512) {
			tiles(8) // the other kernels wait for memory, and gain nothing from wider vectors
			return
		}
		tiles(4)
		dots()
		addRows()
		substitute()
	}, emit.AVX2, emit.AVX512, emit.NEON)
}

// rowsAt returns the places of n rows, the first at m and each stride bytes
// after the last, in few registers. Advancing the bases moves them all.
func rowsAt(m emit.Mem, stride emit.Int, n int) (rows, bases []emit.Mem) {
	if n == 1 {
		return []emit.Mem{m}, []emit.Mem{m}
	}
	thrice := stride.Times(3)
	for len(rows) < n {
		if len(rows) > 0 {
			m = m.Index(stride, 4).Address()
		}
		rows, bases = append(rows, m, m.Index(stride, 1), m.Index(stride, 2), m.Index(thrice, 1)), append(bases, m)
	}
	return rows, bases
}

func zeros(n int) []emit.Vector {
	v := make([]emit.Vector, n)
	for i := range v {
		v[i] = emit.Zero()
	}
	return v
}

// tiles works on so many rows at a time, three Vectors wide.
func tiles(rows int) {
	const width = 3
	emit.Function("tiles", "func(c, a, b, ahead []float64, rows, depth, cRow, aRow, aStep, pace int)", func() {
		c, a, ahead, step := emit.Slice("c"), emit.Slice("a"), emit.Slice("ahead"), width*emit.VectorBytes()
		emit.Repeat(emit.Arg("rows"), rows, func() {
			for offset := 0; offset < side*floatSize; offset += step {
				tile(c.Offset(offset).Address(), a.Address(), emit.Slice("b").Offset(offset), ahead, rows, width)
			}
			c.Base.Add(emit.Arg("cRow").Times(rows * floatSize))
			a.Base.Add(emit.Arg("aRow").Times(rows * floatSize))
		})
	})
}

// tile keeps its sums in registers. It moves all four places on.
func tile(c, first, b, ahead emit.Mem, rows, width int) {
	vector, sums := emit.VectorBytes(), zeros(rows*width)
	a, bases := rowsAt(first, emit.Arg("aRow").Times(floatSize), rows)
	aStep, pace := emit.Arg("aStep").Times(floatSize), emit.Arg("pace").Times(floatSize)
	emit.Repeat(emit.Arg("depth"), 1, func() {
		right := make([]emit.Vector, width)
		for j := range right {
			right[j] = emit.Load(b.Offset(j * vector))
		}
		for i := range rows {
			left := emit.F64.Factors(a[i], 1)(0)
			for j := range right {
				emit.F64.AddProduct(sums[i*width+j], right[j], left)
			}
		}
		emit.Prefetch(ahead)
		ahead.Base.Add(pace)
		b.Advance(side * floatSize)
		for _, base := range bases {
			base.Base.Add(aStep)
		}
	})

	cRow := emit.Arg("cRow").Times(floatSize)
	for i := range rows {
		for j, sum := range sums[i*width:][:width] {
			emit.F64.AddTo(sum, c.Offset(j*vector))
			emit.Store(sum, c.Offset(j*vector))
		}
		c.Base.Add(cRow)
	}
}

// inGroups walks down a matrix of so many rows, size at a time and then singly.
// For each group it calls body, which may move the bases of the rows.
func inGroups(count emit.Int, size int, body func(rows, bases []emit.Mem)) {
	a, stride := emit.Slice("a"), emit.Arg("stride").Times(floatSize)
	for _, n := range []int{size, 1} {
		emit.While(count, emit.AtLeast, emit.Const(n), func() {
			body(rowsAt(a.Address(), stride, n))
			a.Base.Add(stride.Times(n))
			count.Sub(emit.Const(n))
		})
	}
}

// alongRows calls body for each cache line of the rows and of the named slice.
func alongRows(slice string, bases []emit.Mem, body func(v emit.Mem)) {
	v := emit.Slice(slice)
	emit.Repeat(emit.Len(slice), lineSize/floatSize, func() {
		body(v)
		v.Advance(lineSize)
		for _, base := range bases {
			base.Advance(lineSize)
		}
	})
}

func dots() {
	emit.Function("dots", "func(dst, a, x []float64, stride int)", func() {
		dst, vector := emit.Slice("dst"), emit.VectorBytes()
		inGroups(emit.Len("dst"), 4, func(rows, bases []emit.Mem) {
			sums := [2][]emit.Vector{zeros(len(rows)), zeros(len(rows))}
			alongRows("x", bases, func(x emit.Mem) {
				for half := range sums {
					values := emit.Load(x.Offset(half * vector))
					for i, row := range rows {
						emit.F64.AddProduct(sums[half][i], values, row.Offset(half*vector))
					}
				}
			})
			for i := range rows {
				emit.F64.StoreSum(emit.F64.Add(sums[0][i], sums[1][i]), dst.Offset(i*floatSize))
			}
			dst.Advance(len(rows) * floatSize)
		})
	})
}

func addRows() {
	emit.Function("addRows", "func(dst, a, y []float64, stride int)", func() {
		y, vector := emit.Slice("y"), emit.VectorBytes()
		inGroups(emit.Len("y"), 8, func(rows, bases []emit.Mem) {
			weights := make([]emit.Vector, len(rows))
			for i := range weights {
				weights[i] = emit.F64.Broadcast(y.Offset(i * floatSize))
			}
			alongRows("dst", bases, func(dst emit.Mem) {
				for offset := 0; offset < lineSize; offset += vector {
					sum := emit.Load(dst.Offset(offset))
					for i, row := range rows {
						emit.F64.AddProduct(sum, weights[i], row.Offset(offset))
					}
					emit.Store(sum, dst.Offset(offset))
				}
			})
			y.Advance(len(rows) * floatSize)
		})
	})
}

func substitute() {
	emit.Function("substitute", "func(x, u, factors, squares []float64)", func() {
		vector, width := emit.VectorBytes(), side/emit.F64.Lanes()
		x, u, factors, squares := emit.Slice("x"), emit.Slice("u"), emit.Slice("factors"), emit.Slice("squares")
		row := x.Address()
		emit.Repeat(emit.Len("factors"), 1, func() {
			sums := make([]emit.Vector, width)
			for j := range sums {
				sums[j] = emit.Load(row.Offset(j * vector))
			}
			above, weights := x.Address(), u.Address()
			emit.While(above.Base, emit.Less, row.Base, func() {
				weight := emit.F64.Broadcast(weights)
				for j, sum := range sums {
					emit.F64.AddProduct(sum, weight, above.Offset(j*vector))
				}
				above.Advance(side * floatSize)
				weights.Advance(side * floatSize)
			})
			factor := emit.F64.Broadcast(factors)
			for j, sum := range sums {
				value, square := emit.F64.Mul(sum, factor), emit.Load(squares.Offset(j*vector))
				emit.F64.AddProduct(square, value, value)
				emit.Store(value, row.Offset(j*vector))
				emit.Store(square, squares.Offset(j*vector))
			}
			row.Advance(side * floatSize)
			u.Advance(floatSize)
			factors.Advance(floatSize)
		})
	})
}
