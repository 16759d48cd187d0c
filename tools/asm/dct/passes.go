package main

import (
	"fmt"
	"math/big"
	"math/bits"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Sixteen registers hold a butterfly and its twiddles up to the first of these
// radices, and the butterfly alone up to the second.
const (
	maxHeldTwiddles = 4
	maxHeldLegs     = 5
)

// A pass is the state of one kernel being written.
//
// Swapping the real and imaginary parts before and after a linear map
// conjugates it. So a backward pass has the arithmetic of a forward one, on
// swapped parts, and with the twiddles last instead of first.
type pass struct {
	radix    int
	backward bool
	z, w     reg.Register
	legs     map[int]reg.Register // odd multiples of the distance between legs
	twiddles map[int]value        // those held in registers
	roots    operand.Mem          // for odd radices: the cosine and sine of 2πj/radix
	spills   operand.Mem          // the next free place for a value on the stack
}

func passes(radix int) {
	var roots operand.Mem
	if radix%2 == 1 {
		roots = rootTable(radix)
	}
	(&pass{radix: radix, roots: roots}).emit("forward")
	(&pass{radix: radix, roots: roots, backward: true}).emit("backward")
}

func rootTable(radix int) operand.Mem {
	table := constants(fmt.Sprintf("roots%d", radix))
	for j := 1; j <= radix/2; j++ {
		sin, cos := sincos(j, radix)
		for _, v := range [...]float64{cos, cos, cos, cos, sin, sin, sin, sin} {
			ctx.AppendDatum(operand.F64(v))
		}
	}
	return table
}

// sincos returns the sine and cosine of 2πj/n, correctly rounded. Package math
// would not do: its last bit depends on the processor that runs the generator.
func sincos(j, n int) (sin, cos float64) {
	number := func(v int) *big.Float { return new(big.Float).SetPrec(128).SetInt64(int64(v)) }
	angle, _ := number(0).SetString("6.28318530717958647692528676655900576839")
	angle.Mul(angle, number(j)).Quo(angle, number(n))
	// The series of exp(i·angle), summed by the power of i.
	sums := [4]*big.Float{number(0), number(0), number(0), number(0)}
	term := number(1)
	for k := range 60 {
		sums[k%4].Add(sums[k%4], term)
		term.Mul(term, angle).Quo(term, number(k+1))
	}
	cos, _ = sums[0].Sub(sums[0], sums[2]).Float64()
	sin, _ = sums[1].Sub(sums[1], sums[3]).Float64()
	return sin, cos
}

func (p *pass) emit(direction string) {
	function(fmt.Sprintf("%s%dAVX2", direction, p.radix), "func(z []element, w []complex128, leg, count int, ahead *byte)")
	p.z, p.w = base("z"), base("w")
	wEnd := times(length("w"), twiddleSize)
	ctx.ADDQ(p.w, wEnd)
	leg, count := times(argument("leg"), elementSize), times(argument("count"), elementSize)
	gap := times(leg, p.radix) // from the end of one block's butterflies to the next block
	ctx.SUBQ(count, gap)
	ahead := argument("ahead")
	p.legs = map[int]reg.Register{1: leg}
	for odd := 3; odd < p.radix; odd += 2 {
		p.legs[odd] = times(leg, odd)
	}
	if p.radix > maxHeldLegs {
		// Aligned, so that no spilled vector straddles two cache lines.
		p.spills = at(ctx.GP64(), 0)
		ctx.LEAQ(ctx.AllocLocal(p.radix*elementSize).Offset(vectorSize), p.spills.Base)
		ctx.ANDQ(operand.I8(-vectorSize), p.spills.Base)
	}

	ctx.Label("block")
	if p.radix <= maxHeldTwiddles {
		p.twiddles = map[int]value{}
		for q := 1; q < p.radix; q++ {
			p.twiddles[q] = value{p.twiddle(q, 0), p.twiddle(q, 1)}
		}
	}
	end := ctx.GP64()
	ctx.LEAQ(operand.Mem{Base: p.z, Index: count, Scale: 1}, end)
	ctx.Label("butterfly")
	ctx.PREFETCHT1(at(ahead, 0))
	advance(ahead, elementSize)
	switch p.radix {
	case 2:
		p.radix2()
	case 4:
		dft4(p.in, p.out)
	default:
		p.oddRadix()
	}
	advance(p.z, elementSize)
	ctx.CMPQ(p.z, end)
	ctx.JB(operand.LabelRef("butterfly"))
	ctx.ADDQ(gap, p.z)
	advance(p.w, (p.radix-1)*twiddleSize)
	ctx.CMPQ(p.w, wEnd)
	ctx.JB(operand.LabelRef("block"))
	finish()
}

func (p *pass) address(q int) operand.Mem {
	if q == 0 {
		return at(p.z, 0)
	}
	twos := bits.TrailingZeros(uint(q))
	return operand.Mem{Base: p.z, Index: p.legs[q>>twos], Scale: 1 << twos}
}

// leg returns leg q in memory.
func (p *pass) leg(q int) value {
	v := element(p.address(q))
	if p.backward {
		return v.swapped()
	}
	return v
}

// twiddle returns the real (0) or imaginary (1) part of the twiddle of leg q.
func (p *pass) twiddle(q, part int) operand.Op {
	if w, held := p.twiddles[q]; held {
		return [2]operand.Op{w.re, w.im}[part]
	}
	return broadcast(at(p.w, (q-1)*twiddleSize+part*floatSize))
}

// turn multiplies v by the twiddle of leg q, in place.
func (p *pass) turn(v value, q int) {
	im := p.twiddle(q, 1)
	cross := value{mul(v.im, im), mul(v.re, im)}
	re := p.twiddle(q, 0)
	ctx.VFMSUB213PD(cross.re, re, v.re)
	ctx.VFMADD213PD(cross.im, re, v.im)
}

func (p *pass) in(q int) value {
	v := p.leg(q).loaded()
	if q > 0 && !p.backward {
		p.turn(v, q)
	}
	return v
}

func (p *pass) out(q int, v value) {
	if q > 0 && p.backward {
		p.turn(v, q)
	}
	store(v, p.leg(q))
}

func (p *pass) radix2() {
	sum, diff := sumAndDifference(p.in(0), p.in(1))
	p.out(0, sum)
	p.out(1, diff)
}

// oddRadix uses that opposite legs share their cosines and, but for the sign, their sines.
func (p *pass) oddRadix() {
	half := p.radix / 2
	sums, diffs := make([]value, half), make([]value, half)
	for j := range half {
		sum, diff := sumAndDifference(p.in(j+1), p.in(p.radix-1-j))
		sums[j], diffs[j] = p.keep(sum), p.keep(diff)
	}
	for q := 1; q <= half; q++ {
		a, b := p.in(0), value{}
		for j := range half {
			turns, addSine := (j+1)*q%p.radix, ctx.VFMADD231PD
			if turns > half {
				turns, addSine = p.radix-turns, ctx.VFNMADD231PD
			}
			root := p.roots.Offset((turns - 1) * elementSize)
			cos := load(root)
			ctx.VFMADD231PD(sums[j].re, cos, a.re)
			ctx.VFMADD231PD(sums[j].im, cos, a.im)
			sin := load(root.Offset(vectorSize))
			if j == 0 {
				b = value{mul(sin, diffs[j].re), mul(sin, diffs[j].im)}
			} else {
				addSine(diffs[j].re, sin, b.re)
				addSine(diffs[j].im, sin, b.im)
			}
		}
		minus, plus := minusAndPlusI(a, b)
		p.out(q, minus)
		p.out(p.radix-q, plus)
	}
	total := p.in(0)
	for _, sum := range sums {
		total = value{add(total.re, sum.re), add(total.im, sum.im)}
	}
	p.out(0, total)
}

// keep moves v to the stack if the registers cannot hold a whole butterfly.
func (p *pass) keep(v value) value {
	if p.radix <= maxHeldLegs {
		return v
	}
	kept := element(p.spills)
	p.spills = p.spills.Offset(elementSize)
	store(v, kept)
	return kept
}
