package main

import (
	"math/bits"

	. "github.com/warmstart/warmstart/tools/asm/emit" //nolint:revive,staticcheck // kernels read like assembly
)

// Sixteen Vectors hold a butterfly and its twiddles up to the first of these
// radices, and the butterfly alone up to the second.
const (
	maxHeldTwiddles = 4
	maxHeldLegs     = 5
)

// A pass is the state of one loop being written.
//
// Swapping the real and imaginary parts before and after a linear map
// conjugates it. So a backward pass has the arithmetic of a forward one, on
// swapped parts, and with the twiddles last instead of first.
type pass struct {
	radix    int
	backward bool
	z, w     Mem
	legs     legs
	twiddles []Vector // the parts of w, if registers hold them
	spills   Mem      // the next free place for a value on the stack
}

// legs holds the odd multiples of the distance between a butterfly's legs. The
// scale of an index gives the even ones.
type legs map[int]Int

func newLegs(distance Int, radix int) legs {
	l := legs{1: distance}
	for odd := 3; odd < radix; odd += 2 {
		l[odd] = distance.Times(odd)
	}
	return l
}

// at returns the place of leg q.
func (l legs) at(first Mem, q int) Mem {
	if q == 0 {
		return first
	}
	twos := bits.TrailingZeros(uint(q))
	return first.Index(l[q>>twos], 1<<twos)
}

// passes writes a kernel that has a loop for each radix, the commonest first.
func passes(name string, backward bool) {
	Function(name, "func(z []element, w []complex128, r, leg, count int, ahead *byte)", func() {
		Switch(Arg("r"), []int{4, 2, 3, 5, 7, 11, 13}, func(radix int) { (&pass{radix: radix, backward: backward}).emit() })
	})
}

func (p *pass) emit() {
	p.z, p.w = Slice("z"), Slice("w")
	wEnd := Len("w").Times(twiddleSize)
	wEnd.Add(p.w.Base)
	leg, count := Arg("leg").Times(elementSize), Arg("count").Times(elementSize)
	gap := leg.Times(p.radix) // from the end of one block's butterflies to the next block
	gap.Sub(count)
	ahead := Pointer("ahead")
	p.legs = newLegs(leg, p.radix)
	if p.radix > maxHeldLegs {
		p.spills = Scratch(2 * (p.radix - 1))
	}

	DoWhile(p.w.Base, Less, wEnd, func() {
		if p.radix <= maxHeldTwiddles {
			part := F64.Factors(p.w, 2*(p.radix-1))
			for i := range 2 * (p.radix - 1) {
				p.twiddles = append(p.twiddles, part(i))
			}
		}
		DoWhile(p.z.Base, Less, p.z.Index(count, 1).Address().Base, func() {
			Prefetch(ahead)
			ahead.Advance(elementSize)
			switch p.radix {
			case 2:
				p.radix2()
			case 4:
				dft4(p.in, p.out)
			default:
				p.oddRadix()
			}
			p.z.Advance(elementSize)
		})
		p.z.Base.Add(gap)
		p.w.Advance((p.radix - 1) * twiddleSize)
	})
}

// leg returns the place of leg q.
func (p *pass) leg(q int) place {
	e := element(p.legs.at(p.z, q))
	if p.backward {
		return place{e.im, e.re}
	}
	return e
}

// turned returns v times the twiddle of leg q.
func (p *pass) turned(v value, q int) value {
	part := F64.Factors(p.w.Offset((q-1)*twiddleSize), 2)
	if p.twiddles != nil {
		part = func(i int) Vector { return p.twiddles[2*(q-1)+i] }
	}
	if For(NEON) { // where SubFromProduct would cost a negation
		product := value{F64.Mul(v.re, part(0)), F64.Mul(v.im, part(0))}
		F64.SubProduct(product.re, v.im, part(1))
		F64.AddProduct(product.im, v.re, part(1))
		return product
	}
	im := part(1)
	product := value{F64.Mul(v.im, im), F64.Mul(v.re, im)}
	re := part(0)
	F64.SubFromProduct(product.re, v.re, re)
	F64.AddProduct(product.im, v.im, re)
	return product
}

func (p *pass) in(q int) value {
	v := p.leg(q).load()
	if q > 0 && !p.backward {
		return p.turned(v, q)
	}
	return v
}

func (p *pass) out(q int, v value) {
	if q > 0 && p.backward {
		v = p.turned(v, q)
	}
	p.leg(q).store(v)
}

func (p *pass) radix2() {
	sum, diff := sumAndDifference(p.in(0), p.in(1))
	p.out(0, sum)
	p.out(1, diff)
}

// oddRadix uses that opposite legs share their cosines and, but for the sign, their sines.
func (p *pass) oddRadix() {
	half := p.radix / 2
	sums, diffs := make([]kept, half), make([]kept, half)
	for j := range half {
		sum, diff := sumAndDifference(p.in(j+1), p.in(p.radix-1-j))
		sums[j], diffs[j] = p.keep(sum), p.keep(diff)
	}
	for q := 1; q <= half; q++ {
		a, b := p.in(0), value{}
		for j := range half {
			turns, addSine := (j+1)*q%p.radix, F64.AddProduct
			if turns > half {
				turns, addSine = p.radix-turns, F64.SubProduct
			}
			root := F64.Factors(rootTable(p.radix).Offset((turns-1)*twiddleSize), 2)
			cos := root(0)
			F64.AddProduct(a.re, cos, sums[j].re)
			F64.AddProduct(a.im, cos, sums[j].im)
			if sin := root(1); j == 0 {
				b = value{F64.Mul(sin, diffs[j].re), F64.Mul(sin, diffs[j].im)}
			} else {
				addSine(b.re, sin, diffs[j].re)
				addSine(b.im, sin, diffs[j].im)
			}
		}
		minus, plus := minusAndPlusI(a, b)
		p.out(q, minus)
		p.out(p.radix-q, plus)
	}
	total := p.in(0)
	for _, sum := range sums {
		F64.AddTo(total.re, sum.re)
		F64.AddTo(total.im, sum.im)
	}
	p.out(0, total)
}

// A kept value is in registers or on the stack.
type kept struct{ re, im Operand }

// keep moves v to the stack if the registers cannot hold a whole butterfly.
func (p *pass) keep(v value) kept {
	if p.radix <= maxHeldLegs {
		return kept{v.re, v.im}
	}
	spill := element(p.spills)
	p.spills = p.spills.Offset(elementSize)
	spill.store(v)
	return kept{spill.re, spill.im}
}
