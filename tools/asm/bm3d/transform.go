package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"   //nolint:revive // avo is meant to read like assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive // likewise
)

// rows are the 8 rows of a block, in registers.
type rows = [block]vector

// transform emits the butterflies of internal/bm3d/basis.go, down the columns
// of the block at src. k holds its constants, in registers or in memory.
type transform struct {
	name             string
	constants        []float64
	forward, inverse func(src Mem, k []Op) rows
}

// operands returns the constants, the first n of them in registers.
func (t transform) operands(n int) []Op {
	var k []Op
	for i, c := range t.constants {
		if k = append(k, constant(c)); i < n {
			k[i] = load(k[i])
		}
	}
	return k
}

func row(m Mem, y int) Mem { return m.Offset(y * vectorBytes) }

// rowPair returns the sum and the difference of two rows in memory.
func rowPair(m Mem, i, j int) (sum, diff vector) { return sumDiff(load(row(m, i)), load(row(m, j))) }

// reflect returns a + t·b and t·a − b, and uses up both.
func reflect(a vector, t Op, b vector) (vector, vector) {
	first := load(a)
	VFMADD231PS(t, b, first)
	VFMSUB231PS(t, a, b)
	return first, b
}

// rotate returns a + t·b and b − t·a, and uses up both.
func rotate(a vector, t Op, b vector) (vector, vector) {
	first := load(a)
	VFMADD231PS(t, b, first)
	VFNMADD231PS(t, a, b)
	return first, b
}

var dct = transform{
	name:      "DCT",
	constants: []float64{math.Sqrt2 / 2, math.Tan(math.Pi / 16), math.Tan(2 * math.Pi / 16), math.Tan(3 * math.Pi / 16)},
	forward: func(src Mem, k []Op) (y rows) {
		var s, d [4]vector
		for i := range s {
			s[i], d[i] = rowPair(src, i, block-1-i)
		}
		a, outer := sumDiff(s[0], s[3])
		b, inner := sumDiff(s[1], s[2])
		y[0], y[4] = sumDiff(a, b)
		y[2], y[6] = reflect(outer, k[2], inner)
		p, q := sumDiff(d[1], d[2])
		e, f := plusMinus(d[0], k[0], p)
		g, h := plusMinus(d[3], k[0], q)
		y[1], y[7] = reflect(e, k[1], g)
		y[5], y[3] = rotate(h, k[3], f)
		return y
	},
	inverse: func(src Mem, k []Op) (x rows) {
		var s, d [4]vector
		e, g := reflect(load(row(src, 1)), k[1], load(row(src, 7)))
		f, h := rotate(load(row(src, 3)), k[3], load(row(src, 5)))
		var p, q vector
		d[0], p = sumDiff(e, f)
		d[3], q = sumDiff(g, h)
		d[1], d[2] = sumDiff(p, q) // short of the factor √½
		a, b := rowPair(src, 0, 4)
		outer, inner := reflect(load(row(src, 2)), k[2], load(row(src, 6)))
		s[0], s[3] = sumDiff(a, outer)
		s[1], s[2] = sumDiff(b, inner)
		x[0], x[7] = sumDiff(s[0], d[0])
		x[1], x[6] = plusMinus(s[1], k[0], d[1])
		x[2], x[5] = plusMinus(s[2], k[0], d[2])
		x[3], x[4] = sumDiff(s[3], d[3])
		return x
	},
}

const lift = 22.0 / 128

var bior15 = transform{
	name:      "Bior15",
	constants: []float64{lift, 2 * lift, lift / 2},
	forward: func(src Mem, k []Op) (y rows) {
		var s [4]vector
		for i := range s {
			s[i], y[4+i] = rowPair(src, 2*i, 2*i+1)
		}
		var a, b vector
		a, y[2] = sumDiff(s[0], s[1])
		b, y[3] = sumDiff(s[2], s[3])
		y[0], y[1] = sumDiff(a, b)
		p, q := sumDiff(apply(VSUBPS, y[5], y[7]), apply(VSUBPS, y[4], y[6]))
		VFMADD231PS(k[1], q, y[1])
		VFMADD231PS(k[0], p, y[2])
		VFNMADD231PS(k[0], p, y[3])
		return y
	},
	inverse: func(src Mem, k []Op) (x rows) {
		p, q := sumDiff(apply(VSUBPS, load(row(src, 5)), row(src, 7)), apply(VSUBPS, load(row(src, 4)), row(src, 6)))
		y1, y2, y3 := load(row(src, 1)), load(row(src, 2)), load(row(src, 3))
		VFNMADD231PS(k[2], q, y1)
		VFNMADD231PS(k[2], p, y2)
		VFMADD231PS(k[2], p, y3)
		var s [4]vector
		a, b := sumDiff(load(row(src, 0)), y1)
		s[0], s[1] = sumDiff(a, y2)
		s[2], s[3] = sumDiff(b, y3)
		for i := range s {
			x[2*i], x[2*i+1] = sumDiff(s[i], row(src, 4+i))
		}
		return x
	},
}

// eachMember runs body on each block of a group and its place among the spectra.
func eachMember(body func(inGroup, inSpectra Mem)) {
	group, spectra, members := pointer("group"), pointer("spectra"), slice("members")
	repeat("member", length("members"), 1, func() {
		place := GP64()
		MOVLQSX(members, place)
		SHLQ(U8(5), place)
		ADDQ(spectra.Base, place)
		body(group, Mem{Base: place})
		advance(members, 4)
		advance(group, blockBytes)
	})
	finish()
}

func gather(t transform) {
	kernel("gather"+t.name, "func(group, spectra *[8]float32, members []int32)")
	k := t.operands(4)
	eachMember(func(inGroup, inSpectra Mem) {
		for v, r := range t.forward(inSpectra, k) {
			VMOVUPS(r, row(inGroup, v))
		}
	})
}

func scatter(t transform) {
	kernel("scatter"+t.name, "func(spectra, group *[8]float32, members []int32, window *[8]float32, weight float32)")
	arg, _ := Param("weight").Resolve()
	weight, window := broadcast(arg.Addr), pointer("window")
	var half [block / 2]vector // the window is symmetric
	for y := range half {
		half[y] = apply(VMULPS, weight, broadcast(window.Offset(y*floatBytes)))
	}
	k := t.operands(2)
	eachMember(func(inGroup, inSpectra Mem) {
		for y, r := range t.inverse(inGroup, k) {
			VFMADD213PS(row(inSpectra, y), half[min(y, block-1-y)], r)
			VMOVUPS(r, row(inSpectra, y))
		}
	})
}

func loadMatrix() (m rows) {
	matrix := pointer("matrix")
	for i := range m {
		m[i] = load(row(matrix, i))
	}
	return m
}

// product returns the 8 values at src times the matrix.
func product(src Mem, matrix rows) vector {
	var sums [2]vector // two chains, to halve the latency
	for i, r := range matrix {
		if x := broadcast(src.Offset(i * floatBytes)); i < len(sums) {
			sums[i] = apply(VMULPS, x, r)
		} else {
			VFMADD231PS(x, r, sums[i%2])
		}
	}
	return apply(VADDPS, sums[0], sums[1])
}

func analyse() {
	kernel("analyse", "func(spectra *[8]float32, row *float32, positions, depth int, matrix *[8][8]float32)")
	matrix, spectra, pixels, stride := loadMatrix(), pointer("spectra"), pointer("row"), argument("depth")
	SHLQ(U8(5), stride)
	repeat("position", argument("positions"), 1, func() {
		VMOVUPS(product(pixels, matrix), spectra)
		advance(pixels, floatBytes)
		ADDQ(stride, spectra.Base)
	})
	finish()
}

// synthesise takes every 8th position in turn. Neighbours overlap in the row,
// and a load that overlaps a recent store in part has to wait for it.
func synthesise() {
	kernel("synthesise", "func(row *float32, spectra *[8]float32, positions, depth int, matrix *[8][8]float32)")
	matrix, cleared := loadMatrix(), zero()
	firstPixel, firstSpectrum := pointer("row"), pointer("spectra")
	positions, stride := argument("positions"), argument("depth")
	SHLQ(U8(5), stride)
	phases := GP64()
	MOVQ(U32(block), phases)
	CMPQ(positions, phases)
	CMOVQLT(positions, phases)
	repeat("phase", phases, 1, func() {
		pixels, spectra := Mem{Base: clone(firstPixel.Base)}, Mem{Base: clone(firstSpectrum.Base)}
		repeat("position", clone(positions), block, func() {
			VMOVUPS(apply(VADDPS, product(spectra, matrix), pixels), pixels)
			VMOVUPS(cleared, spectra)
			advance(pixels, vectorBytes)
			LEAQ(spectra.Idx(stride, block), spectra.Base)
		})
		advance(firstPixel, floatBytes)
		ADDQ(stride, firstSpectrum.Base)
		DECQ(positions)
	})
	finish()
}
