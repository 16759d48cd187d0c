package linop

import "slices"

// NewBasis returns the square orthogonal operator that takes an image, or a
// vector of height 1, to its coefficients; Adjoint takes them back. The two parts
// of a complex x are transformed alike. It is not safe for concurrent use.
//
// The name "dct" gives the DCT-II along both axes. "haar" and "db4" (Daubechies'
// filter of eight taps) give periodic wavelets, laid out as by coeffs_to_array of
// PyWavelets' wavedec2 with mode "periodization". An axis of any length is
// split for as long as it has at least 2 values for "haar" or 14 for "db4", and where its
// length is odd the last value joins the smooth half.
func NewBasis(name string, height, width int, x Field) (Orthogonal, error) {
	if err := checkShape(height, width); err != nil {
		return nil, err
	}
	longest := max(height, width)
	b := &basis{height: height, width: width, parts: x.Parts(), in: make([]float64, longest), out: make([]float64, longest)}
	if name == "dct" {
		cosines := func(n int) Operator { return newFIJL(slices.Repeat([]float64{1}, n), inOrder(n), 1) }
		if width > 1 {
			b.sweeps = append(b.sweeps, b.alongRows(cosines(width), height))
		}
		if height > 1 {
			b.sweeps = append(b.sweeps, b.alongColumns(cosines(height), width))
		}
		return b, nil
	}
	w, ok := waveletNamed(name)
	if !ok {
		return nil, errorf("unknown basis %q; use dct, haar or db4", name)
	}
	if longest < w.shortest() {
		return nil, errorf("the %s basis needs a side of at least %d, and x is %d×%d; use dct", name, w.shortest(), height, width)
	}
	for max(height, width) >= w.shortest() {
		smoothWidth := width
		if width >= w.shortest() {
			b.sweeps, smoothWidth = append(b.sweeps, b.alongRows(w.split(width), height)), (width+1)/2
		}
		if height >= w.shortest() {
			b.sweeps, height = append(b.sweeps, b.alongColumns(w.split(height), width)), (height+1)/2
		}
		width = smoothWidth
	}
	return b, nil
}

type basis struct {
	height, width, parts int
	sweeps               []sweep
	in, out              []float64 // one line
}

// A sweep transforms the first rows or the first columns, as far as the
// transform's length reaches.
type sweep struct {
	transform    Operator
	lines        int
	apart, along int // from one line to the next, and from one value to the next
}

func (b *basis) alongRows(transform Operator, rows int) sweep {
	return sweep{transform, rows, b.parts * b.width, b.parts}
}

func (b *basis) alongColumns(transform Operator, cols int) sweep {
	return sweep{transform, cols, b.parts, b.parts * b.width}
}

func (b *basis) Dims() (m, n int) {
	n = b.parts * b.height * b.width
	return n, n
}

func (b *basis) Apply(dst, x []float64) {
	checkLengths(b, dst, x)
	copy(dst, x)
	for _, s := range b.sweeps {
		b.run(dst, s, Operator.Apply)
	}
}

func (b *basis) Adjoint(dst, y []float64) {
	checkLengths(b, y, dst)
	copy(dst, y)
	for _, s := range slices.Backward(b.sweeps) {
		b.run(dst, s, Operator.Adjoint)
	}
}

func (b *basis) run(v []float64, s sweep, product func(a Operator, dst, x []float64)) {
	n, _ := s.transform.Dims()
	in, out := b.in[:n], b.out[:n]
	for i := range s.lines {
		for part := range b.parts {
			line := v[i*s.apart+part:]
			for j := range in {
				in[j] = line[j*s.along]
			}
			product(s.transform, out, in)
			for j, c := range out {
				line[j*s.along] = c
			}
		}
	}
}

func (b *basis) GramDiagonal() []float64 {
	m, _ := b.Dims()
	return slices.Repeat([]float64{1}, m)
}
