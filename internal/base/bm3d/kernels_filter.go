package bm3d

import (
	"math"
	"math/bits"
)

// area is a rectangle of at least one row of pixels.
type area struct {
	pixels             []float32
	rows, cols, stride int
}

// analyseGo writes the transform of the Block pixels from (y, x) on into
// dst[x·depth + y], for every x that has so many. Assembly takes two positions at
// a time, so src has an odd number of columns.
func analyseGo(dst []spectrum, src area, depth int, b *basis) {
	n := &b.normalize
	for x := 0; x+Block <= src.cols; x++ {
		for y := range src.rows {
			p, o := (*spectrum)(src.pixels[y*src.stride+x:]), &dst[x*depth+y]
			y0, y1, y2, y3, y4, y5, y6, y7 := b.forward(p[0], p[1], p[2], p[3], p[4], p[5], p[6], p[7])
			o[0], o[1], o[2], o[3] = y0*n[0], y1*n[1], y2*n[2], y3*n[3]
			o[4], o[5], o[6], o[7] = y4*n[4], y5*n[5], y6*n[6], y7*n[7]
		}
	}
}

// synthesiseGo adds the pixels of src[x·depth], times the window, to those
// from row[x] on, for every x that has Block pixels. It zeroes what it has read.
func synthesiseGo(row []float32, src []spectrum, depth int, b *basis) {
	r, w := &b.restore, &b.window
	for x := 0; x+Block <= len(row); x++ {
		s := &src[x*depth]
		x0, x1, x2, x3, x4, x5, x6, x7 := b.inverse(s[0]*r[0], s[1]*r[1], s[2]*r[2], s[3]*r[3], s[4]*r[4], s[5]*r[5], s[6]*r[6], s[7]*r[7])
		*s = spectrum{}
		o := (*spectrum)(row[x:])
		o[0], o[1], o[2], o[3] = o[0]+x0*w[0], o[1]+x1*w[1], o[2]+x2*w[2], o[3]+x3*w[3]
		o[4], o[5], o[6], o[7] = o[4]+x4*w[4], o[5]+x5*w[5], o[6]+x6*w[6], o[7]+x7*w[7]
	}
}

// gatherGo fills the group with the vertical transforms of the blocks that
// start at src[member].
func gatherGo(group *blocks, src []spectrum, members []int32, b *basis) {
	for i, member := range members {
		s, o := (*block)(src[member:]), &group[i]
		for u := range Block {
			o[0][u], o[1][u], o[2][u], o[3][u], o[4][u], o[5][u], o[6][u], o[7][u] = b.forward(
				s[0][u], s[1][u], s[2][u], s[3][u], s[4][u], s[5][u], s[6][u], s[7][u])
		}
	}
}

// scatterGo undoes the vertical transform of each block of the group, and adds
// it, times the weight and the window, to the block that starts at dst[member].
func scatterGo(dst []spectrum, group *blocks, members []int32, b *basis, weight float32) {
	w := b.window
	for y := range w {
		w[y] *= weight
	}
	for i, member := range members {
		s, o := &group[i], (*block)(dst[member:])
		for u := range Block {
			x0, x1, x2, x3, x4, x5, x6, x7 := b.inverse(s[0][u], s[1][u], s[2][u], s[3][u], s[4][u], s[5][u], s[6][u], s[7][u])
			o[0][u], o[1][u], o[2][u], o[3][u] = o[0][u]+x0*w[0], o[1][u]+x1*w[1], o[2][u]+x2*w[2], o[3][u]+x3*w[3]
			o[4][u], o[5][u], o[6][u], o[7][u] = o[4][u]+x4*w[4], o[5][u]+x5*w[5], o[6][u]+x6*w[6], o[7][u]+x7*w[7]
		}
	}
}

// thresholdGo takes the Haar transform along the first 2^level blocks of the
// group, zeroes the coefficients under the threshold, and transforms back. It
// returns the number kept. The group's mean is always kept.
func thresholdGo(group *blocks, level int, t *shrinkTable) float32 {
	g := group[:1<<level]
	haar(g)
	mean, kept := g[0][0][0], uint32(0)
	g[0][0][0] = float32(math.Inf(1))
	for i := range g {
		l := haarLevel(i, level)
		for v := range Block {
			c, row := t[v][l], &g[i][v]
			limit := math.Float32bits(c.noise)
			for u, x := range row {
				// Magnitudes sort as their bits do, and this needs no branch.
				keep := (limit - 1 - math.Float32bits(x)&^(1<<31)) >> 31
				kept += keep
				row[u] = math.Float32frombits(math.Float32bits(x*c.unscale) & -keep)
			}
		}
	}
	g[0][0][0] = mean * t[0][level].unscale
	haarBack(g)
	return float32(kept)
}

// wienerGo is like thresholdGo, but multiplies each coefficient by b²/(b² + σ²),
// where b is the pilot's, and returns the sum of the squared multipliers. The
// group's mean is multiplied by 1. It may overwrite the pilot.
func wienerGo(group, pilot *blocks, level int, t *shrinkTable) float32 {
	g, p := group[:1<<level], pilot[:1<<level]
	haar(g)
	haar(p)
	mean, energy := g[0][0][0], float32(1)
	p[0][0][0] = 0
	for i := range g {
		l := haarLevel(i, level)
		for v := range Block {
			c, row := t[v][l], &g[i][v]
			var sum float32
			for u, b := range &p[i][v] {
				m := b * b / (b*b + c.noise)
				sum += m * m
				row[u] *= m * c.unscale
			}
			energy += sum
		}
	}
	g[0][0][0] = mean * t[0][level].unscale
	haarBack(g)
	return energy
}

// haar replaces pairs of blocks by their sum and difference, then pairs of sums, and so on.
func haar(g []block) {
	for half := 1; half < len(g); half *= 2 {
		haarPairs(g, half)
	}
}

// haarBack is the transpose of haar.
func haarBack(g []block) {
	for half := len(g) / 2; half > 0; half /= 2 {
		haarPairs(g, half)
	}
}

func haarPairs(g []block, half int) {
	for i := 0; i < len(g); i += 2 * half {
		for v := range Block {
			a, b := &g[i][v], &g[i+half][v]
			for u := range Block {
				a[u], b[u] = a[u]+b[u], a[u]-b[u]
			}
		}
	}
}

// haarLevel is the level of what haar leaves at place i of 2^level.
func haarLevel(i, level int) int { return min(bits.TrailingZeros(uint(i))+1, level) }

// correlateGo sets dst[i] to the sum over k of taps[k]·src[i + k·stride].
// dst has at least vec values, and does not overlap src.
func correlateGo(dst, src []float32, stride int, taps *spectrum) {
	clear(dst)
	for k := 0; k < Block; k += 4 {
		n, t := len(dst), [4]float32(taps[k:])
		a, b, c, d := src[k*stride:][:n], src[(k+1)*stride:][:n], src[(k+2)*stride:][:n], src[(k+3)*stride:][:n]
		for i := range dst {
			dst[i] += t[0]*a[i] + t[1]*b[i] + t[2]*c[i] + t[3]*d[i]
		}
	}
}
