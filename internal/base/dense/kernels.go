// Package dense multiplies by stored matrices and factors their Gram matrices.
// [Factors] makes a system with any shift cheap to solve, and [Whitener] serves
// a matrix whose columns are weighted anew at every iteration.
//
// Functions that take a number of workers use up to that many goroutines. No
// result depends on it, since each number is summed by one of them, in one order.
package dense

//go:generate go run -C ../../../tools/asm ./dense

const (
	// side is the size of a block, and the width of the band that a matrix is
	// reduced to. Every kernel's tile divides it. A wider block would speed up
	// the reduction a little, and slow down all work on the band.
	side = 24
	area = side * side
	// line is the number of values in a cache line.
	line = 8
	// piece is the depth of a product whose two factors stay in the first cache.
	piece = 3 * side
)

// pieces returns how many pieces of the given size it takes to cover n.
func pieces(n, size int) int { return (n + size - 1) / size }

// kernels is one set of the inner loops. Those in plain Go define what each does.
type kernels struct {
	name               string
	tileRows, tileCols int
	tiles              func(c, a, b, ahead []float64, rows, depth, cRow, aRow, aStep, pace int)
	// These two take rows whose length is a positive multiple of line.
	dots, addRows func(dst, a, v []float64, stride int)
	substitute    func(x, u, factors, squares []float64)
}

func goKernels() kernels {
	return kernels{"go", 2, 4, tilesGo, dotsGo, addRowsGo, substituteGo}
}

// tilesGo adds Σ_k a[i·aRow + k·aStep]·b[k·side + j] to c[i·cRow + j], for each
// of the rows i, j below side, and k below depth, which is positive. At each k of
// each tile, assembly also prefetches from ahead, and moves pace values on.
func tilesGo(c, a, b, _ []float64, rows, depth, cRow, aRow, aStep, _ int) {
	for i := 0; i < rows; i += 2 {
		for j := 0; j < side; j += 4 {
			tileGo(c[i*cRow+j:], a[i*aRow:], b[j:], depth, cRow, aRow, aStep)
		}
	}
}

func tileGo(c, a, b []float64, depth, cRow, aRow, aStep int) {
	var s0, s1, s2, s3, t0, t1, t2, t3 float64
	for k := range depth {
		s, t, right := a[k*aStep], a[k*aStep+aRow], (*[4]float64)(b[k*side:])
		s0, t0 = s0+s*right[0], t0+t*right[0]
		s1, t1 = s1+s*right[1], t1+t*right[1]
		s2, t2 = s2+s*right[2], t2+t*right[2]
		s3, t3 = s3+s*right[3], t3+t*right[3]
	}
	upper, lower := (*[4]float64)(c), (*[4]float64)(c[cRow:])
	*upper = [4]float64{upper[0] + s0, upper[1] + s1, upper[2] + s2, upper[3] + s3}
	*lower = [4]float64{lower[0] + t0, lower[1] + t1, lower[2] + t2, lower[3] + t3}
}

// dotsGo sets dst[i] to the product of x and the row that starts at a[i·stride].
func dotsGo(dst, a, x []float64, stride int) {
	for i := range dst {
		var s0, s1, s2, s3 float64
		for j := 0; j < len(x); j += 4 {
			u, v := (*[4]float64)(a[i*stride+j:]), (*[4]float64)(x[j:])
			s0, s1, s2, s3 = s0+u[0]*v[0], s1+u[1]*v[1], s2+u[2]*v[2], s3+u[3]*v[3]
		}
		dst[i] = (s0 + s1) + (s2 + s3)
	}
}

// addRowsGo adds y[i] times the row that starts at a[i·stride] to dst, for each i in turn.
func addRowsGo(dst, a, y []float64, stride int) {
	for i, weight := range y {
		for j, v := range a[i*stride:][:len(dst)] {
			dst[j] += weight * v
		}
	}
}

// substituteGo sets each row x_r of side values, in turn, to
// factors[r]·(x_r + Σ u[k·side + r]·x_k), over k < r, and adds its squares to squares.
func substituteGo(x, u, factors, squares []float64) {
	for r, factor := range factors {
		row := (*[side]float64)(x[r*side:])
		for k := range r {
			weight := u[k*side+r]
			for j, v := range (*[side]float64)(x[k*side:]) {
				row[j] += weight * v
			}
		}
		for j := range row {
			row[j] *= factor
			squares[j] += row[j] * row[j]
		}
	}
}

// A view is a matrix whose entry (i, k) is data[i·row + k·step].
type view struct {
	data      []float64
	row, step int
}

// multiply adds a·b to c. The rows of b and c have side values, and those of c
// lie cRow apart. The number of rows of c is a multiple of tileRows.
//
// Meanwhile it fetches ahead, which the next call will need, into the cache.
// Blocks lie too far apart for the processor to foresee them.
func (k *kernels) multiply(c []float64, cRow, rows int, a view, b, ahead []float64) {
	depth := len(b) / side
	_, _ = c[(rows-1)*cRow+side-1], a.data[(rows-1)*a.row+(depth-1)*a.step] // assembly checks no bounds
	pace := 0
	if len(ahead) > 0 {
		pace = min(pieces(len(ahead)*k.tileRows*k.tileCols, rows*side*depth), line)
	} else {
		ahead = b
	}
	k.tiles(c, a.data, b, ahead, rows, depth, cRow, a.row, a.step, pace)
}

// transpose sets dst[j·dstRow + i] to src[i·srcRow + j], where src has so many rows
// and columns. Both are positive multiples of four.
func transpose(dst []float64, dstRow int, src []float64, srcRow, rows, cols int) {
	for i := 0; i < rows; i += 4 {
		r0, r1, r2, r3 := src[i*srcRow:][:cols], src[(i+1)*srcRow:][:cols], src[(i+2)*srcRow:][:cols], src[(i+3)*srcRow:][:cols]
		for j := range r0 {
			to := (*[4]float64)(dst[j*dstRow+i:])
			to[0], to[1], to[2], to[3] = r0[j], r1[j], r2[j], r3[j]
		}
	}
}

// addTransposed adds aᵀb to a block c, a piece at a time so that both stay in the first cache.
func (k *kernels) addTransposed(c []float64, cRow int, a view, b []float64) {
	rows := func(data []float64, from, length int) []float64 {
		return data[min(from*length, len(data)):min((from+piece)*length, len(data))]
	}
	for i := 0; i*side < len(b); i += piece {
		k.multiply(c, cRow, side, view{rows(a.data, i, a.row), a.step, a.row}, rows(b, i, side), rows(a.data, i+piece, a.row))
	}
}

// fastest is never changed.
var fastest = &kernelSets()[0]

// Kernels names the inner loops that this processor gets: "avx512", "avx2", "neon" or "go".
func Kernels() string { return fastest.name }
