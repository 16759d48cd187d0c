package main

import . "github.com/warmstart/warmstart/tools/asm/emit" //nolint:revive,staticcheck // kernels read like assembly

// A pair is two consecutive lines of x: an even one and an odd one.
const (
	pairSize      = 2 * elementSize
	pairSignsSize = 2
)

func movers() {
	mover("fold", func(l line, z place) { z.store(l.read()) })
	mover("unfold", func(l line, z place) { l.write(z.load()) })
	splitter("foldSplit", func(lines [4]line, leg func(q int) place) {
		dft4(func(q int) value { return lines[q].read() }, func(q int, v value) { leg(q).store(v) })
	})
	splitter("unfoldJoin", func(lines [4]line, leg func(q int) place) {
		// Read backwards, the outputs are those of the conjugate transform.
		dft4(func(q int) value { return leg(q).load() }, func(q int, v value) { lines[(4-q)%4].write(v) })
	})
}

// A line is one line of x, seen as an element.
type line struct {
	pair, signs Mem
	odd         bool
	top         Vector // bit 63 of each lane
}

func topBits() Vector { return Load(F64.Uniform(1 << 63)) }

// signShifts returns a table whose entry i moves the sign of value i of a pair up to bit 63.
func signShifts() Mem {
	shifts := make([]uint64, pairSize/floatSize)
	for i := range shifts {
		shifts[i] = uint64(63 - i)
	}
	return F64.Table("signShifts", shifts...)
}

// within returns the line's part of a pair, or of a table that is laid out like one.
func (l line) within(pair Mem) place {
	if l.odd {
		return element(pair.Offset(elementSize))
	}
	return element(pair)
}

// flipped returns the line's two parts with its signs applied.
func (l line) flipped(re, im Operand) value {
	bits, shifts := Broadcast16(l.signs), l.within(signShifts())
	flip := func(part Operand, shifts Mem) Vector { return Xor(And(F64.ShiftLeft(bits, shifts), l.top), part) }
	return value{flip(re, shifts.re), flip(im, shifts.im)}
}

// ordered returns v, with its eight numbers in reverse order if the line is odd.
func (l line) ordered(v value) value {
	if !l.odd {
		return v
	}
	return value{im: Reverse64(v.re), re: Reverse64(v.im)}
}

func (l line) read() value {
	from := l.within(l.pair)
	return l.ordered(l.flipped(from.re, from.im))
}

func (l line) write(v value) {
	v = l.ordered(v)
	l.within(l.pair).store(l.flipped(v.re, v.im))
}

// mover writes a kernel that calls move on each line of x and its element.
func mover(name string, move func(l line, z place)) {
	Function(name, "func(even, odd []element, x []float64, signs []uint8)", func() {
		even, odd, x, signs, n := Slice("even"), Slice("odd"), Slice("x"), Slice("signs"), Len("even")
		odd.Base.Add(n.Times(elementSize))
		top := topBits()
		Loop(n, func() {
			odd.Advance(-elementSize)
			move(line{x, signs, false, top}, element(even))
			move(line{x, signs, true, top}, element(odd))
			even.Advance(elementSize)
			x.Advance(pairSize)
			signs.Advance(pairSignsSize)
		})
	})
}

// splitter writes a kernel that calls move on each butterfly of the first stage
// and its four lines. It walks up through butterflies and down through their
// mirror images, so each pointer has one register a side.
func splitter(name string, move func(lines [4]line, leg func(q int) place)) {
	Function(name, "func(z []element, x []float64, signs []uint8, j, n, left, right, leg int)", func() {
		quarter := Len("signs")
		quarter.ShiftRight(2)
		j, mirror := Arg("j"), NewInt(quarter)
		mirror.Sub(Const(1))
		mirror.Sub(j)
		item := func(slice string, i Int, size int) Mem {
			m := Slice(slice)
			m.Base.Add(i.Times(size))
			return m
		}
		x := [2]Mem{item("x", j, pairSize), item("x", mirror, pairSize)}
		signs := [2]Mem{item("signs", j, pairSignsSize), item("signs", mirror, pairSignsSize)}
		z := [2]Mem{item("z", Arg("left"), elementSize), item("z", Arg("right"), elementSize)}
		legs := newLegs(Arg("leg").Times(elementSize), 4)
		xQuarter, top := quarter.Times(pairSize), topBits()

		near := func(side int, odd bool) line { return line{x[side], signs[side], odd, top} }
		far := func(side int, odd bool) line { // a quarter of L pairs further on
			return line{x[side].Index(xQuarter, 1), signs[side].Index(quarter, pairSignsSize), odd, top}
		}
		Loop(Arg("n"), func() {
			for side := range 2 {
				lines := [4]line{near(side, false), far(side, false), far(1-side, true), near(1-side, true)}
				move(lines, func(q int) place { return element(legs.at(z[side], q)) })
			}
			for side, step := range []int{1, -1} {
				z[side].Advance(step * elementSize)
				x[side].Advance(step * pairSize)
				signs[side].Advance(step * pairSignsSize)
			}
		})
	})
}
