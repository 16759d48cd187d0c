package bm3d

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// This file is BM3D as the paper tells it, in float64 and with dense matrices.
// It shares no code with the package.

func dctMatrix() *mat.Dense {
	m := mat.NewDense(8, 8, nil)
	m.Apply(func(u, x int, _ float64) float64 { return math.Cos(math.Pi * float64(u*(2*x+1)) / 16) }, m)
	return unitRows(m)
}

// waveletMatrix is the full periodic decomposition of n samples by a low-pass
// filter centred on each pair, and the pair's difference.
func waveletMatrix(n int, lowPass ...float64) *mat.Dense {
	m := mat.NewDense(n, n, nil)
	for col := range n {
		x := make([]float64, n)
		x[col] = 1
		for size := n; size > 1; size /= 2 {
			old := slices.Clone(x)
			for i := range size / 2 {
				x[i], x[size/2+i] = 0, old[2*i]-old[2*i+1]
				for k, tap := range lowPass {
					x[i] += tap * old[(2*i+k+1-len(lowPass)/2+4*size)%size]
				}
			}
		}
		m.SetCol(col, x)
	}
	return unitRows(m)
}

func unitRows(m *mat.Dense) *mat.Dense {
	for i := range m.RawMatrix().Rows {
		row := m.RowView(i).(*mat.VecDense)
		row.ScaleVec(1/row.Norm(2), row)
	}
	return m
}

// kaiser takes the Bessel function from its integral.
func kaiser(x int, beta float64) float64 {
	i0 := func(z float64) (sum float64) {
		for k := range 32 {
			sum += math.Exp(z * math.Cos(math.Pi*(float64(k)+0.5)/32))
		}
		return sum
	}
	return i0(beta*math.Sqrt(1-math.Pow(float64(2*x-7)/7, 2))) / i0(beta)
}

func naiveBM3D(src []float64, height, width int, c Config, l Levels) []float64 {
	indices := func(n int) (from []int) {
		for i, move := 0, 1; len(from) < max(n, 8) || (len(from)-8)%c.Step != 0; {
			from = append(from, i)
			if i+move < 0 || i+move == n {
				move = -move
			} else {
				i += move
			}
		}
		return from
	}
	ys, xs := indices(height), indices(width)
	noisy := mat.NewDense(len(ys), len(xs), nil)
	noisy.Apply(func(y, x int, _ float64) float64 { return src[ys[y]*width+xs[x]] / l.Sigma }, noisy)

	first := dctMatrix()
	if c.Wavelet {
		first = waveletMatrix(8, 3, -3, -22, 22, 128, 128, 22, -22, -3, 3)
	}
	pilot := naiveStage(noisy, noisy, first, c, c.HardGroup, l.HardBound, func(b float64) float64 {
		if math.Abs(b) < l.Threshold {
			return 0
		}
		return 1
	})
	final := naiveStage(noisy, pilot, dctMatrix(), c, c.WienerGroup, l.WienerBound, func(b float64) float64 {
		return b * b / (b*b + l.Wiener*l.Wiener)
	})
	dst := make([]float64, len(src))
	for i := range dst {
		dst[i] = final.At(i/width, i%width) * l.Sigma
	}
	return dst
}

func naiveStage(noisy, guide, transform *mat.Dense, c Config, most int, bound float64, multiplier func(float64) float64) *mat.Dense {
	rows, cols := noisy.Dims()
	num, den := mat.NewDense(rows, cols, nil), mat.NewDense(rows, cols, nil)
	var forward, inverse mat.Dense
	forward.Kronecker(transform, transform)
	if err := inverse.Inverse(&forward); err != nil {
		panic(err)
	}
	var window [8]float64
	for x := range window {
		window[x] = kaiser(x, c.Kaiser)
	}
	for y := 0; y+8 <= rows; y += c.Step {
		for x := 0; x+8 <= cols; x += c.Step {
			group := naiveMatch(guide, y, x, c.Radius, most, bound)
			along := waveletMatrix(len(group), 1, 1)
			spectrum := func(image *mat.Dense) *mat.Dense {
				stack := mat.NewDense(len(group), 64, nil)
				stack.Apply(func(k, i int, _ float64) float64 { return image.At(group[k].y+i/8, group[k].x+i%8) }, stack)
				stack.Product(along, stack, forward.T())
				return stack
			}
			coefficients, m := spectrum(noisy), spectrum(guide)
			m.Apply(func(_, _ int, b float64) float64 { return multiplier(b) }, m)
			m.Set(0, 0, 1)
			weight := math.Pow(m.Norm(2), -2)
			coefficients.MulElem(coefficients, m)
			coefficients.Product(along.T(), coefficients, inverse.T())
			for k, b := range group {
				for i, v := range coefficients.RawRowView(k) {
					w := weight * window[i/8] * window[i%8]
					num.RawRowView(b.y + i/8)[b.x+i%8] += w * v
					den.RawRowView(b.y + i/8)[b.x+i%8] += w
				}
			}
		}
	}
	num.DivElem(num, den)
	return num
}

type candidate struct {
	y, x, remoteness int
	distance         float64
}

// naiveMatch compares distances to as many bits as a key has for them, and
// prefers the nearer block in a tie.
func naiveMatch(guide *mat.Dense, y, x, radius, most int, bound float64) []candidate {
	coarse := func(d float64) float64 {
		precision := 24 - bits.Len(uint((2*radius+1)*(2*radius+1)))
		fraction, exponent := math.Frexp(d)
		return math.Ldexp(math.Floor(math.Ldexp(fraction, precision)), exponent-precision)
	}
	rows, cols := guide.Dims()
	var found []candidate
	for v := max(y-radius, 0); v <= min(y+radius, rows-8); v++ {
		for u := max(x-radius, 0); u <= min(x+radius, cols-8); u++ {
			d := 0.0
			for i := range 8 {
				a, b := guide.RawRowView(y + i)[x:], guide.RawRowView(v + i)[u:]
				for j := range 8 {
					d += (a[j] - b[j]) * (a[j] - b[j])
				}
			}
			if coarse(d) < coarse(64*bound) {
				found = append(found, candidate{v, u, (v-y)*(v-y) + (u-x)*(u-x), coarse(d)})
			}
		}
	}
	slices.SortStableFunc(found, func(a, b candidate) int {
		return cmp.Or(cmp.Compare(a.distance, b.distance), cmp.Compare(a.remoteness, b.remoteness))
	})
	for most > len(found) {
		most /= 2
	}
	return found[:most]
}
