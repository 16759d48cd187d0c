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
	for at := 0; len(columns) > 0; at, columns = at+stackSize, columns[cols:] {
		sums := (*[stackSize]float32)(dst[at:])
		if from == nil {
			clear(sums[:])
		} else {
			copy(sums[:], from[at:])
		}
		for _, col := range columns[:cols] {
			for y := range rows {
				addSquares(sums, plane[int(col.ref)+y*pitch:], plane[int(col.candidate)+y*pitch:], vectors*vec)
			}
		}
	}
}

// addSquares adds the squared differences of n reference pixels from the candidates
// of each displacement of a stack. Arrays of known size spare the loop all checks of bounds.
func addSquares(sums *[stackSize]float32, ref, candidates []float32, n int) {
	r := (*[lanes]float32)(ref)
	for k := range stack {
		sum, c := (*[lanes]float32)(sums[k*lanes:]), (*[lanes]float32)(candidates[k*pitch:])
		for i := 0; i+3 < min(n, lanes); i += 4 {
			d0, d1, d2, d3 := c[i]-r[i], c[i+1]-r[i+1], c[i+2]-r[i+2], c[i+3]-r[i+3]
			sum[i], sum[i+1], sum[i+2], sum[i+3] = sum[i]+d0*d0, sum[i+1]+d1*d1, sum[i+2]+d2*d2, sum[i+3]+d3*d3
		}
	}
}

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
