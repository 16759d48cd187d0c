package bm3d

import "math"

// splitPhasesGo copies every step-th value of src from the 0th on, then from
// the 1st on, and so on. The length is a multiple of vec·step.
func splitPhasesGo(dst, src []float32, step int) {
	n := len(src) / step
	for phase := range step {
		out := dst[phase*n:][:n]
		for i := range out {
			out[i] = src[i*step+phase]
		}
	}
}

// cellSumsGo sums squared differences over a rectangle of rows×cols pixels in
// each of vectors·vec cells, for the displacements of len(columns)/cols
// stacks. It writes them, added to from unless that is nil, as
// dst[stack][dy][lane].
func cellSumsGo(dst, from, plane []float32, columns []columnPair, rows, cols, vectors int) {
	n := vectors * vec
	for at := 0; len(columns) > 0; at, columns = at+stackSize, columns[cols:] {
		sums := (*[stackSize]float32)(dst[at:])
		if from == nil {
			clear(sums[:])
		} else {
			copy(sums[:], from[at:])
		}
		for _, col := range columns[:cols] {
			ref, candidate := plane[col.ref:], plane[col.candidate:]
			if rows == 4 {
				addFourRows(sums, ref, candidate, n)
				continue
			}
			y := 0
			for ; y+2 <= rows; y += 2 {
				addTwoRows(sums, ref[y*pitch:], candidate[y*pitch:], n)
			}
			if y < rows {
				addOneRow(sums, ref[y*pitch:], candidate[y*pitch:], n)
			}
		}
	}
}

// addFourRows adds the squared differences of a column of four pixels, in n
// lanes. As the displacement grows by one, the candidate gains one pixel and
// loses one. Arrays of known size spare the loop all checks of bounds.
func addFourRows(sums *[stackSize]float32, ref, candidate []float32, n int) {
	r, c := (*[3*pitch + lanes]float32)(ref), (*[(stack+2)*pitch + lanes]float32)(candidate)
	for i := 0; i < lanes && i < n; i++ {
		r0, r1, r2, r3 := r[i], r[i+pitch], r[i+2*pitch], r[i+3*pitch]
		c0, c1, c2, c3 := c[i], c[i+pitch], c[i+2*pitch], c[i+3*pitch]
		sums[i] += squares(c0-r0, c1-r1) + squares(c2-r2, c3-r3)
		c4 := c[i+4*pitch]
		sums[i+lanes] += squares(c1-r0, c2-r1) + squares(c3-r2, c4-r3)
		c5 := c[i+5*pitch]
		sums[i+2*lanes] += squares(c2-r0, c3-r1) + squares(c4-r2, c5-r3)
		c6 := c[i+6*pitch]
		sums[i+3*lanes] += squares(c3-r0, c4-r1) + squares(c5-r2, c6-r3)
		c7 := c[i+7*pitch]
		sums[i+4*lanes] += squares(c4-r0, c5-r1) + squares(c6-r2, c7-r3)
		c8 := c[i+8*pitch]
		sums[i+5*lanes] += squares(c5-r0, c6-r1) + squares(c7-r2, c8-r3)
		c9 := c[i+9*pitch]
		sums[i+6*lanes] += squares(c6-r0, c7-r1) + squares(c8-r2, c9-r3)
		c10 := c[i+10*pitch]
		sums[i+7*lanes] += squares(c7-r0, c8-r1) + squares(c9-r2, c10-r3)
		c11 := c[i+11*pitch]
		sums[i+8*lanes] += squares(c8-r0, c9-r1) + squares(c10-r2, c11-r3)
		c12 := c[i+12*pitch]
		sums[i+9*lanes] += squares(c9-r0, c10-r1) + squares(c11-r2, c12-r3)
	}
}

func addTwoRows(sums *[stackSize]float32, ref, candidate []float32, n int) {
	r, c := (*[pitch + lanes]float32)(ref), (*[stack*pitch + lanes]float32)(candidate)
	for i := 0; i < lanes && i < n; i++ {
		r0, r1 := r[i], r[i+pitch]
		sums[i] += squares(c[i]-r0, c[i+pitch]-r1)
		sums[i+lanes] += squares(c[i+pitch]-r0, c[i+2*pitch]-r1)
		sums[i+2*lanes] += squares(c[i+2*pitch]-r0, c[i+3*pitch]-r1)
		sums[i+3*lanes] += squares(c[i+3*pitch]-r0, c[i+4*pitch]-r1)
		sums[i+4*lanes] += squares(c[i+4*pitch]-r0, c[i+5*pitch]-r1)
		sums[i+5*lanes] += squares(c[i+5*pitch]-r0, c[i+6*pitch]-r1)
		sums[i+6*lanes] += squares(c[i+6*pitch]-r0, c[i+7*pitch]-r1)
		sums[i+7*lanes] += squares(c[i+7*pitch]-r0, c[i+8*pitch]-r1)
		sums[i+8*lanes] += squares(c[i+8*pitch]-r0, c[i+9*pitch]-r1)
		sums[i+9*lanes] += squares(c[i+9*pitch]-r0, c[i+10*pitch]-r1)
	}
}

func addOneRow(sums *[stackSize]float32, ref, candidate []float32, n int) {
	r, c := (*[lanes]float32)(ref), (*[(stack-1)*pitch + lanes]float32)(candidate)
	for i := 0; i < lanes && i < n; i++ {
		r0 := r[i]
		sums[i] += square(c[i] - r0)
		sums[i+lanes] += square(c[i+pitch] - r0)
		sums[i+2*lanes] += square(c[i+2*pitch] - r0)
		sums[i+3*lanes] += square(c[i+3*pitch] - r0)
		sums[i+4*lanes] += square(c[i+4*pitch] - r0)
		sums[i+5*lanes] += square(c[i+5*pitch] - r0)
		sums[i+6*lanes] += square(c[i+6*pitch] - r0)
		sums[i+7*lanes] += square(c[i+7*pitch] - r0)
		sums[i+8*lanes] += square(c[i+8*pitch] - r0)
		sums[i+9*lanes] += square(c[i+9*pitch] - r0)
	}
}

func square(a float32) float32 { return a * a }

func squares(a, b float32) float32 { return a*a + b*b }

// keepBestGo offers a candidate for each label to each of vectors·vec
// reference blocks, which keep their lowest keys in order as
// best[lane/vec][rank][lane%vec]. The distance of candidate k is the sum over
// the terms of cells[term + k·lanes + lane]. ranks is a multiple of batch.
func keepBestGo(best []uint32, cells []float32, terms []int32, labels []uint32, labelMask uint32, ranks, vectors int) {
	var sums [batchSize]float32
	for at := 0; len(labels) > 0; at, labels = at+batchSize, labels[batch:] {
		sumTerms(&sums, cells[at:], terms)
		for v := range vectors {
			kept := best[v*ranks*vec:][:ranks*vec]
			worst := (*[vec]uint32)(kept[len(kept)-vec:])
			for k, label := range labels[:batch] {
				for lane, sum := range (*[vec]float32)(sums[k*lanes+v*vec:]) {
					if key := math.Float32bits(sum)&^labelMask | label; key < worst[lane] {
						insert(kept[lane:], key)
					}
				}
			}
		}
	}
}

// sumTerms sets sums[i] to the sum of cells[term+i], in the order of the terms.
func sumTerms(sums *[batchSize]float32, cells []float32, terms []int32) {
	term := func(k int) *[batchSize]float32 { return (*[batchSize]float32)(cells[terms[k]:]) }
	// The number of terms is a square: a multiple of 4, or one more.
	if len(terms)%4 == 0 {
		clear(sums[:])
	} else {
		*sums = *term(0)
	}
	for k := len(terms) % 4; k < len(terms); k += 4 {
		a, b, c, d := term(k), term(k+1), term(k+2), term(k+3)
		for i := range sums {
			sums[i] = sums[i] + a[i] + b[i] + c[i] + d[i]
		}
	}
}

// insert puts key in its place among every vec-th of kept, and drops the last.
// It has no branch on the keys, which no processor could predict.
func insert(kept []uint32, key uint32) {
	for i := 0; i < len(kept); i += vec {
		kept[i], key = min(kept[i], key), max(kept[i], key)
	}
}
