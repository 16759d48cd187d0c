package main

import . "github.com/warmstart/warmstart/tools/asm/emit" //nolint:revive,staticcheck // kernels read like assembly

// splitFour is splitPhases for a step of 4: a 4×4 transposition in each half
// of the registers.
func splitFour() {
	Function("splitFour", "func(dst, src []float32)", func() {
		dst, src, n := Slice("dst"), Slice("src"), Len("src")
		phase := NewInt(n) // a quarter of the values, at 4 bytes each
		Repeat(n, 32, func() {
			quarter := func(i int) Vector { return LoadHalves(src.Offset(16*i), src.Offset(64+16*i)) }
			a, c := F32.Interleave(quarter(0), quarter(1))
			b, d := F32.Interleave(quarter(2), quarter(3))
			var phases [4]Vector
			phases[0], phases[1] = F64.Interleave(a, b)
			phases[2], phases[3] = F64.Interleave(c, d)
			out := dst.Address()
			for _, v := range phases {
				Store(v, out)
				out.Base.Add(phase)
			}
			src.Advance(4 * vectorBytes)
			dst.Advance(vectorBytes)
		})
	})
}

// The sums have a row of lanes for each displacement.
const (
	sumRowBytes = lanes * floatBytes
	stackBytes  = stack * sumRowBytes
	batchBytes  = batch * sumRowBytes
)

// cellSums has a loop for each number of rows.
func cellSums() {
	Function("cellSums", "func(dst, from, plane []float32, columns []columnPair, rows, cols, vectors int)", func() {
		const pairBytes = 8
		dst, from, plane := Slice("dst"), Slice("from"), Slice("plane")
		columns, pairs := Slice("columns"), Len("columns")
		cols, end := Arg("cols"), Arg("vectors").Times(vectorBytes)
		ifCarried := func(body func()) { If(from.Base, Unequal, Const(0), body) }
		Switch(Arg("rows"), []int{cellRows, 3, 2, 1}, func(rows int) {
			DoWhile(pairs, Greater, Const(0), func() {
				lane := NewInt(Const(0)) // in bytes
				DoWhile(lane, Less, end, func() {
					var sums [stack]Vector
					for k := range sums {
						sums[k] = Zero()
					}
					ifCarried(func() {
						for k, sum := range sums {
							sum.Set(from.Index(lane, 1).Offset(k * sumRowBytes))
						}
					})
					origin, pair := plane.Index(lane, 1).Address(), columns.Address()
					Repeat(NewInt(cols), 1, func() {
						addColumn(sums, pointedAt(origin, pair), pointedAt(origin, pair.Offset(4)), rows)
						pair.Advance(pairBytes)
					})
					for k, sum := range sums {
						Store(sum, dst.Index(lane, 1).Offset(k*sumRowBytes))
					}
					lane.Add(Const(vectorBytes))
				})
				dst.Advance(stackBytes)
				ifCarried(func() { from.Advance(stackBytes) })
				columns.Base.Set(columns.Index(cols, pairBytes).Address().Base)
				pairs.Sub(cols)
			})
		})
	})
}

// pointedAt returns the place of floats[i], where i is the int32 at index.
func pointedAt(floats, index Mem) Mem { return floats.Index(LoadInt32(index), floatBytes).Address() }

// addColumn holds a column of reference pixels in registers, so that each row
// of candidates is loaded once for several displacements.
func addColumn(sums [stack]Vector, ref, candidate Mem, rows int) {
	const rowBytes = pitch * floatBytes
	refs := make([]Vector, rows)
	for y := range refs {
		refs[y] = Load(ref.Offset(y * rowBytes))
	}
	// The two halves of the stack take turns, so that no addition waits for the last.
	for row := range stack/2 + rows - 1 {
		for _, top := range []int{0, stack / 2} {
			c := Load(candidate.Offset((top + row) * rowBytes))
			for y, r := range refs {
				if k := row - y; k >= 0 && k < stack/2 {
					d := F32.Sub(c, r)
					F32.AddProduct(sums[top+k], d, d)
				}
			}
		}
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

func sorted(keys [batch]Vector, network [][2]int) [batch]Vector {
	for _, c := range network {
		a, b := keys[c[0]], keys[c[1]]
		keys[c[0]], keys[c[1]] = MinUint32(a, b), MaxUint32(a, b)
	}
	return keys
}

// keepBest has no branch that depends on the data. It sorts a batch of keys and
// merges it with the kept ones, 8 at a time: the lower half of a merge stays,
// and the upper half goes on to the next 8.
func keepBest() {
	Function("keepBest", "func(best []uint32, cells []float32, terms []int32, labels []uint32, labelMask uint32, ranks, vectors int)", func() {
		upper, labelMask := Scratch(batch), F32.Broadcast(ArgMem("labelMask"))
		labels, terms := Slice("labels"), Slice("terms")
		cells, termCount := Slice("cells"), Len("terms")
		Repeat(Len("labels"), batch, func() {
			kept, lane := Slice("best"), cells.Address()
			Repeat(Arg("vectors"), 1, func() {
				keys := distances(lane, terms, termCount)
				label := F32.Factors(labels, batch)
				for k, key := range keys {
					keys[k] = Or(AndNot(key, labelMask), label(k))
				}
				keys = sorted(keys, sortAny)

				ranks := Arg("ranks")
				While(ranks, Greater, Const(batch), func() {
					merge(keys, kept, &upper)
					var rest [batch]Vector
					for k := range rest {
						rest[k] = Load(row(upper, k))
					}
					for k, key := range sorted(rest, sortBitonic) {
						keys[k].Set(key)
					}
					ranks.Sub(Const(batch))
				})
				merge(keys, kept, nil)
				lane.Advance(vectorBytes)
			})
			cells.Advance(batchBytes)
			labels.Advance(4 * batch)
		})
	})
}

// distances adds up the cells that the terms point at, for a batch of candidates.
func distances(cells, terms Mem, termCount Int) (sums [batch]Vector) {
	first := pointedAt(cells, terms)
	for k := range sums {
		sums[k] = Load(first.Offset(k * sumRowBytes))
	}
	term := NewInt(Const(1))
	While(term, Less, termCount, func() {
		cell := pointedAt(cells, terms.Index(term, 4))
		for k, sum := range sums {
			F32.AddTo(sum, cell.Offset(k*sumRowBytes))
		}
		term.Add(Const(1))
	})
	return sums
}

// merge leaves at kept the lower half of its 8 keys and the new ones, in order,
// and moves kept on. The other half goes to upper, unless that is nil.
func merge(keys [batch]Vector, kept Mem, upper *Mem) {
	var lower [batch]Vector
	for k := range lower {
		old := Load(row(kept, k))
		if upper != nil {
			Store(MaxUint32(old, keys[batch-1-k]), row(*upper, k))
		}
		lower[k] = MinUint32(old, keys[batch-1-k])
	}
	for k, key := range sorted(lower, sortBitonic) {
		Store(key, row(kept, k))
	}
	kept.Advance(batch * vectorBytes)
}
