package main

import (
	"math"

	. "github.com/warmstart/warmstart/tools/asm/emit" //nolint:revive,staticcheck // kernels read like assembly
)

// rows are the 8 rows of a block, in registers.
type rows = [block]Vector

// transform emits the butterflies of internal/base/bm3d/basis.go, down the columns
// of the block at src. k holds its constants, in registers or in memory.
type transform struct {
	name             string
	constants        []float64
	forward, inverse func(src Mem, k []Operand) rows
}

// operands returns the constants, the first n of them in registers. On NEON,
// where they take half the room, all are.
func (t transform) operands(n int) []Operand {
	var k []Operand
	for i, c := range t.constants {
		if k = append(k, F32.Constant(c)); i < n || For(NEON) {
			k[i] = Load(F32.Constant(c))
		}
	}
	return k
}

func row(m Mem, y int) Mem { return m.Offset(y * vectorBytes) }

// rowPair returns the sum and the difference of two rows in memory.
func rowPair(m Mem, i, j int) (sum, diff Vector) {
	return F32.SumDiff(Load(row(m, i)), Load(row(m, j)))
}

// reflect returns a + t·b and t·a − b, and uses up both.
func reflect(a Vector, t Operand, b Vector) (Vector, Vector) {
	first := Copy(a)
	F32.AddProduct(first, b, t)
	F32.SubFromProduct(b, a, t)
	return first, b
}

// rotate returns a + t·b and b − t·a, and uses up both.
func rotate(a Vector, t Operand, b Vector) (Vector, Vector) {
	first := Copy(a)
	F32.AddProduct(first, b, t)
	F32.SubProduct(b, a, t)
	return first, b
}

var dct = transform{
	name:      "DCT",
	constants: []float64{math.Sqrt2 / 2, math.Tan(math.Pi / 16), math.Tan(2 * math.Pi / 16), math.Tan(3 * math.Pi / 16)},
	forward: func(src Mem, k []Operand) (y rows) {
		var s, d [4]Vector
		for i := range s {
			s[i], d[i] = rowPair(src, i, block-1-i)
		}
		a, outer := F32.SumDiff(s[0], s[3])
		b, inner := F32.SumDiff(s[1], s[2])
		y[0], y[4] = F32.SumDiff(a, b)
		y[2], y[6] = reflect(outer, k[2], inner)
		p, q := F32.SumDiff(d[1], d[2])
		e, f := plusMinus(d[0], k[0], p)
		g, h := plusMinus(d[3], k[0], q)
		y[1], y[7] = reflect(e, k[1], g)
		y[5], y[3] = rotate(h, k[3], f)
		return y
	},
	inverse: func(src Mem, k []Operand) (x rows) {
		var s, d [4]Vector
		e, g := reflect(Load(row(src, 1)), k[1], Load(row(src, 7)))
		f, h := rotate(Load(row(src, 3)), k[3], Load(row(src, 5)))
		var p, q Vector
		d[0], p = F32.SumDiff(e, f)
		d[3], q = F32.SumDiff(g, h)
		d[1], d[2] = F32.SumDiff(p, q) // short of the factor √½
		a, b := rowPair(src, 0, 4)
		outer, inner := reflect(Load(row(src, 2)), k[2], Load(row(src, 6)))
		s[0], s[3] = F32.SumDiff(a, outer)
		s[1], s[2] = F32.SumDiff(b, inner)
		x[0], x[7] = F32.SumDiff(s[0], d[0])
		x[1], x[6] = plusMinus(s[1], k[0], d[1])
		x[2], x[5] = plusMinus(s[2], k[0], d[2])
		x[3], x[4] = F32.SumDiff(s[3], d[3])
		return x
	},
}

const lift = 22.0 / 128

var bior15 = transform{
	name:      "Bior15",
	constants: []float64{lift, 2 * lift, lift / 2},
	forward: func(src Mem, k []Operand) (y rows) {
		var s [4]Vector
		for i := range s {
			s[i], y[4+i] = rowPair(src, 2*i, 2*i+1)
		}
		var a, b Vector
		a, y[2] = F32.SumDiff(s[0], s[1])
		b, y[3] = F32.SumDiff(s[2], s[3])
		y[0], y[1] = F32.SumDiff(a, b)
		p, q := F32.SumDiff(F32.Sub(y[5], y[7]), F32.Sub(y[4], y[6]))
		F32.AddProduct(y[1], q, k[1])
		F32.AddProduct(y[2], p, k[0])
		F32.SubProduct(y[3], p, k[0])
		return y
	},
	inverse: func(src Mem, k []Operand) (x rows) {
		p, q := F32.SumDiff(F32.Sub(Load(row(src, 5)), row(src, 7)), F32.Sub(Load(row(src, 4)), row(src, 6)))
		y1, y2, y3 := Load(row(src, 1)), Load(row(src, 2)), Load(row(src, 3))
		F32.SubProduct(y1, q, k[2])
		F32.SubProduct(y2, p, k[2])
		F32.AddProduct(y3, p, k[2])
		var s [4]Vector
		a, b := F32.SumDiff(Load(row(src, 0)), y1)
		s[0], s[1] = F32.SumDiff(a, y2)
		s[2], s[3] = F32.SumDiff(b, y3)
		for i := range s {
			x[2*i], x[2*i+1] = F32.SumDiff(s[i], row(src, 4+i))
		}
		return x
	},
}

// eachMember runs body on each block of a group and its place among the spectra.
func eachMember(body func(inGroup, inSpectra Mem)) {
	group, spectra, members := Pointer("group"), Pointer("spectra"), Slice("members")
	Repeat(Len("members"), 1, func() {
		place := LoadInt32(members).Times(vectorBytes)
		place.Add(spectra.Base)
		body(group, Mem{Base: place})
		members.Advance(4)
		group.Advance(blockBytes)
	})
}

func gather(t transform) {
	Function("gather"+t.name, "func(group, spectra *[8]float32, members []int32)", func() {
		k := t.operands(4)
		eachMember(func(inGroup, inSpectra Mem) {
			for v, r := range t.forward(inSpectra, k) {
				Store(r, row(inGroup, v))
			}
		})
	})
}

func scatter(t transform) {
	Function("scatter"+t.name, "func(spectra, group *[8]float32, members []int32, window *[8]float32, weight float32)", func() {
		var half [block / 2]Vector // the window is symmetric
		weight, window := F32.Broadcast(ArgMem("weight")), F32.Factors(Pointer("window"), len(half))
		for y := range half {
			half[y] = F32.Mul(weight, window(y))
		}
		k := t.operands(2)
		eachMember(func(inGroup, inSpectra Mem) {
			for y, r := range t.inverse(inGroup, k) {
				Store(F32.MulAdd(r, half[min(y, block-1-y)], row(inSpectra, y)), row(inSpectra, y))
			}
		})
	})
}

func loadMatrix() (m rows) {
	matrix := Pointer("matrix")
	for i := range m {
		m[i] = Load(row(matrix, i))
	}
	return m
}

// products returns the 8 values from src on times the matrix, then the 8 from the
// next value on, and so on, for n places. Each value is loaded once.
func products(src Mem, matrix rows, n int) []Vector {
	sums := make([][2]Vector, n) // two chains, to halve the latency
	x := F32.Factors(src, block+n-1)
	for at := range block + n - 1 {
		value := x(at)
		for place := max(at-block+1, 0); place < min(at+1, n); place++ {
			if i := at - place; i < 2 {
				sums[place][i] = F32.Mul(value, matrix[i])
			} else {
				F32.AddProduct(sums[place][i%2], matrix[i], value)
			}
		}
	}
	results := make([]Vector, n)
	for place, s := range sums {
		results[place] = F32.Add(s[0], s[1])
	}
	return results
}

// analyse goes down the rows first, since their spectra share cache lines.
// It prefetches the pixels that lie ahead values further on, for the next call.
func analyse() {
	Function("analyse", "func(spectra *[8]float32, pixels *float32, positions, rows, stride, depth, ahead int, matrix *[8][8]float32)", func() {
		matrix, topSpectrum, topPixel := loadMatrix(), Pointer("spectra"), Pointer("pixels")
		stride, depth := Arg("stride").Times(floatBytes), Arg("depth").Times(vectorBytes)
		ahead := Arg("ahead")
		Repeat(Arg("positions"), 2, func() {
			spectra, pixels := topSpectrum.Address(), topPixel.Address()
			Repeat(Arg("rows"), 1, func() {
				Prefetch(pixels.Index(ahead, floatBytes))
				pair := products(pixels, matrix, 2)
				Store(pair[0], spectra)
				Store(pair[1], spectra.Index(depth, 1))
				spectra.Advance(vectorBytes)
				pixels.Base.Add(stride)
			})
			topPixel.Advance(2 * floatBytes)
			topSpectrum.Base.Add(depth.Times(2))
		})
	})
}

// synthesise takes every 8th position in turn. Neighbours overlap in the row,
// and a load that overlaps a recent store in part has to wait for it.
func synthesise() {
	Function("synthesise", "func(row *float32, spectra *[8]float32, positions, depth int, matrix *[8][8]float32)", func() {
		matrix, cleared := loadMatrix(), Zero()
		firstPixel, firstSpectrum := Pointer("row"), Pointer("spectra")
		positions, stride := Arg("positions"), Arg("depth").Times(vectorBytes)
		phases, leap := NewInt(Const(block)), stride.Times(block)
		If(positions, Less, phases, func() { phases.Set(positions) })
		Repeat(phases, 1, func() {
			pixels, spectra := firstPixel.Address(), firstSpectrum.Address()
			Repeat(NewInt(positions), block, func() {
				Store(F32.Add(products(spectra, matrix, 1)[0], pixels), pixels)
				Store(cleared, spectra)
				pixels.Advance(vectorBytes)
				spectra.Base.Add(leap)
			})
			firstPixel.Advance(floatBytes)
			firstSpectrum.Base.Add(stride)
			positions.Sub(Const(1))
		})
	})
}

// correlate takes the whole vectors of dst, of which there is at least one.
func correlate() {
	Function("correlate", "func(dst, src []float32, stride int, taps *[8]float32)", func() {
		var taps rows
		tap, stride := F32.Factors(Pointer("taps"), block), Arg("stride")
		for k := range taps {
			taps[k] = tap(k)
		}
		dst, src, vectors := Slice("dst"), Slice("src"), Len("dst")
		vectors.ShiftRight(3)
		Repeat(vectors, 1, func() {
			sum, pair := Zero(), src
			for k := 0; k < block; k += 2 {
				if k > 0 {
					pair = pair.Index(stride, 2*floatBytes).Address()
				}
				F32.AddProduct(sum, taps[k], pair)
				F32.AddProduct(sum, taps[k+1], pair.Index(stride, floatBytes))
			}
			Store(sum, dst)
			dst.Advance(vectorBytes)
			src.Advance(vectorBytes)
		})
	})
}
