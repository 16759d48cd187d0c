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
// batches. It writes them, added to from unless that is nil, as
// dst[batch][dy][lane].
func cellSumsGo(dst, from, plane []float32, columns []columnPair, rows, cols, vectors int) {
	const last = (batch - 1) * lanes
	for at := 0; len(columns) > 0; at, columns = at+batchSize, columns[cols:] {
		for lane := range vectors * vec {
			var s0, s1, s2, s3, s4, s5, s6, s7 float32
			if from != nil {
				f := (*[last + 1]float32)(from[at+lane:])
				s0, s1, s2, s3 = f[0], f[lanes], f[2*lanes], f[3*lanes]
				s4, s5, s6, s7 = f[4*lanes], f[5*lanes], f[6*lanes], f[7*lanes]
			}
			for _, col := range columns[:cols] {
				for i := lane; i < lane+rows*pitch; i += pitch {
					r := plane[int(col.ref)+i]
					c := (*[(batch-1)*pitch + 1]float32)(plane[int(col.candidate)+i:])
					d0, d1, d2, d3 := c[0]-r, c[pitch]-r, c[2*pitch]-r, c[3*pitch]-r
					s0, s1, s2, s3 = s0+d0*d0, s1+d1*d1, s2+d2*d2, s3+d3*d3
					d4, d5, d6, d7 := c[4*pitch]-r, c[5*pitch]-r, c[6*pitch]-r, c[7*pitch]-r
					s4, s5, s6, s7 = s4+d4*d4, s5+d5*d5, s6+d6*d6, s7+d7*d7
				}
			}
			o := (*[last + 1]float32)(dst[at+lane:])
			o[0], o[lanes], o[2*lanes], o[3*lanes] = s0, s1, s2, s3
			o[4*lanes], o[5*lanes], o[6*lanes], o[7*lanes] = s4, s5, s6, s7
		}
	}
}

// keepBestGo offers a candidate for each label to each of vectors·vec
// reference blocks, which keep their lowest keys in order as
// best[lane/vec][rank][lane%vec]. The distance of candidate k is the sum over
// the terms of cells[term + k·lanes + lane]. ranks is a multiple of batch.
func keepBestGo(best []uint32, cells []float32, terms []int32, labels []uint32, labelMask uint32, ranks, vectors int) {
	for v := range vectors {
		kept := best[v*ranks*vec:][:ranks*vec]
		worst := (*[vec]uint32)(kept[len(kept)-vec:])
		for k, label := range labels {
			if label == noKey {
				continue
			}
			var s0, s1, s2, s3, s4, s5, s6, s7 float32
			for _, term := range terms {
				c := (*[vec]float32)(cells[int(term)+k*lanes+v*vec:])
				s0, s1, s2, s3, s4, s5, s6, s7 = s0+c[0], s1+c[1], s2+c[2], s3+c[3], s4+c[4], s5+c[5], s6+c[6], s7+c[7]
			}
			for lane, sum := range &[vec]float32{s0, s1, s2, s3, s4, s5, s6, s7} {
				key := math.Float32bits(sum)&^labelMask | label
				if key >= worst[lane] {
					continue
				}
				i := len(kept) - vec + lane
				for ; i >= vec && kept[i-vec] > key; i -= vec {
					kept[i] = kept[i-vec]
				}
				kept[i] = key
			}
		}
	}
}
