package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"   //nolint:revive // avo is meant to read like assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive // likewise
)

// splitFour is splitPhases for a step of 4: a 4×4 transposition in each half
// of the registers.
func splitFour() {
	kernel("splitFour", "func(dst, src []float32)")
	dst, src, n := slice("dst"), slice("src"), length("src")
	phase := clone(n) // a quarter of the values, at 4 bytes each
	repeat("next", n, 32, func() {
		var r [4]vector
		for i := range r {
			r[i] = YMM()
			VMOVUPS(src.Offset(16*i), r[i].AsX())
			VINSERTF128(U8(1), src.Offset(64+16*i), r[i], r[i])
		}
		out := Mem{Base: clone(dst.Base)}
		for _, unpack := range []func(...Op){VUNPCKLPS, VUNPCKHPS} {
			a, b := apply(unpack, r[0], r[1]), apply(unpack, r[2], r[3])
			for _, pick := range []func(...Op){VUNPCKLPD, VUNPCKHPD} {
				VMOVUPS(apply(pick, a, b), out)
				ADDQ(phase, out.Base)
			}
		}
		advance(src, 4*vectorBytes)
		advance(dst, vectorBytes)
	})
	finish()
}

// cellSums has a loop for each number of rows. It holds a column of reference
// pixels in registers, so that each row of candidates is loaded once for all
// the displacements that meet it.
func cellSums() {
	kernel("cellSums", "func(dst, from, plane *float32, columns []struct{ ref, candidate int32 }, rows, cols, vectors int)")
	const pairBytes, rowBytes = 8, pitch * floatBytes
	dst, from, plane := pointer("dst"), pointer("from"), pointer("plane")
	columns, pairs := slice("columns"), length("columns")
	rows, cols, end := argument("rows"), argument("cols"), argument("vectors")
	SHLQ(U8(5), end)
	for n := 1; n <= cellRows; n++ {
		CMPQ(rows, U8(n))
		JE(LabelRef(fmt.Sprint("batch", n)))
	}
	RET()

	for n := 1; n <= cellRows; n++ {
		label := func(name string) string { return fmt.Sprint(name, n) }
		Label(label("batch"))
		lane := GP64() // in bytes
		XORQ(lane, lane)

		Label(label("vector"))
		var sums [batch]vector
		for k := range sums {
			sums[k] = zero()
		}
		TESTQ(from.Base, from.Base)
		JZ(LabelRef(label("start")))
		for k, sum := range sums {
			VMOVUPS(from.Idx(lane, 1).Offset(k*lanes*floatBytes), sum)
		}
		Label(label("start"))
		origin, pair := GP64(), Mem{Base: clone(columns.Base)}
		LEAQ(plane.Idx(lane, 1), origin)
		repeat(label("column"), clone(cols), 1, func() {
			address := func(offset Mem) Mem {
				r := GP64()
				MOVLQSX(offset, r)
				LEAQ(Mem{Base: origin, Index: r, Scale: floatBytes}, r)
				return Mem{Base: r}
			}
			ref, candidate := address(pair), address(pair.Offset(4))
			refs := make([]vector, n)
			for y := range refs {
				refs[y] = load(ref.Offset(y * rowBytes))
			}
			for row := range batch + n - 1 {
				c := load(candidate.Offset(row * rowBytes))
				for y, r := range refs {
					if k := row - y; k >= 0 && k < batch {
						d := apply(VSUBPS, c, r)
						VFMADD231PS(d, d, sums[k])
					}
				}
			}
			advance(pair, pairBytes)
		})
		for k, sum := range sums {
			VMOVUPS(sum, dst.Idx(lane, 1).Offset(k*lanes*floatBytes))
		}
		ADDQ(U8(vectorBytes), lane)
		CMPQ(lane, end)
		JL(LabelRef(label("vector")))

		advance(dst, batch*lanes*floatBytes)
		TESTQ(from.Base, from.Base)
		JZ(LabelRef(label("next")))
		advance(from, batch*lanes*floatBytes)
		Label(label("next"))
		MOVQ(pair.Base, columns.Base)
		SUBQ(cols, pairs)
		JG(LabelRef(label("batch")))
		finish()
	}
}

// Comparator networks on 8 keys: one sorts any, the other a bitonic sequence.
var (
	sortAny = [][2]int{
		{0, 2}, {1, 3}, {4, 6}, {5, 7}, {0, 4}, {1, 5}, {2, 6}, {3, 7}, {0, 1}, {2, 3},
		{4, 5}, {6, 7}, {2, 4}, {3, 5}, {1, 4}, {3, 6}, {1, 2}, {3, 4}, {5, 6},
	}
	sortBitonic = [][2]int{
		{0, 4}, {1, 5}, {2, 6}, {3, 7}, {0, 2}, {1, 3}, {4, 6}, {5, 7}, {0, 1}, {2, 3}, {4, 5}, {6, 7},
	}
)

func sorted(keys [batch]vector, network [][2]int) [batch]vector {
	for _, c := range network {
		a, b := keys[c[0]], keys[c[1]]
		keys[c[0]], keys[c[1]] = apply(VPMINUD, a, b), apply(VPMAXUD, a, b)
	}
	return keys
}

// keepBest has no branch that depends on the data. It sorts a batch of keys and
// merges it with the kept ones, 8 at a time: the lower half of a merge stays,
// and the upper half goes on to the next 8.
func keepBest() {
	kernel("keepBest", "func(best *uint32, cells *float32, terms []int32, labels []uint32, labelMask uint32, ranks, vectors int)")
	spill := AllocLocal((batch + 1) * vectorBytes)
	upper := Mem{Base: GP64()}
	LEAQ(spill.Offset(vectorBytes-1), upper.Base)
	ANDQ(I8(-vectorBytes), upper.Base)

	mask, _ := Param("labelMask").Resolve()
	labelMask := broadcast(mask.Addr)
	labels, terms := slice("labels"), slice("terms")
	cells, termCount := pointer("cells"), length("terms")
	repeat("batch", length("labels"), batch, func() {
		kept, lane := pointer("best"), clone(cells.Base)
		repeat("vector", argument("vectors"), 1, func() {
			var keys [batch]vector
			cell, term := Mem{Base: GP64()}, GP64()
			locate := func(offset Mem) {
				MOVLQSX(offset, cell.Base)
				LEAQ(Mem{Base: lane, Index: cell.Base, Scale: floatBytes}, cell.Base)
			}
			locate(terms)
			for k := range keys {
				keys[k] = load(cell.Offset(k * lanes * floatBytes))
			}
			MOVQ(U32(1), term)
			JMP(LabelRef("more"))
			Label("term")
			locate(terms.Idx(term, 4))
			for k, key := range keys {
				VADDPS(cell.Offset(k*lanes*floatBytes), key, key)
			}
			INCQ(term)
			Label("more")
			CMPQ(term, termCount)
			JL(LabelRef("term"))

			for k, key := range keys {
				VPANDN(key, labelMask, key)
				VPOR(broadcast(labels.Offset(4*k)), key, key)
			}
			keys = sorted(keys, sortAny)

			merge := func(passOn bool) {
				var lower [batch]vector
				for k := range lower {
					old := load(kept.Offset(k * vectorBytes))
					if passOn {
						VMOVUPS(apply(VPMAXUD, old, keys[batch-1-k]), upper.Offset(k*vectorBytes))
					}
					lower[k] = apply(VPMINUD, old, keys[batch-1-k])
				}
				for k, key := range sorted(lower, sortBitonic) {
					VMOVUPS(key, kept.Offset(k*vectorBytes))
				}
				advance(kept, batch*vectorBytes)
			}
			ranks := argument("ranks")
			SUBQ(U8(batch), ranks)
			JZ(LabelRef("last"))
			repeat("merge", ranks, batch, func() {
				merge(true)
				var rest [batch]vector
				for k := range rest {
					rest[k] = load(upper.Offset(k * vectorBytes))
				}
				for k, key := range sorted(rest, sortBitonic) {
					VMOVUPS(key, keys[k])
				}
			})
			Label("last")
			merge(false)
			ADDQ(U8(vectorBytes), lane)
		})
		advance(cells, batch*lanes*floatBytes)
		advance(labels, 4*batch)
	})
	finish()
}
