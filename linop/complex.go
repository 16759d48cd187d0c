package linop

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
)

// Field says whether the entries of x are real or complex. A complex m×n matrix
// is a 2m×2n operator on a complex x, and a 2m×n one on a real x. Variances are
// those of one part, real or imaginary.
type Field bool

// The two fields.
const (
	Real    Field = false
	Complex Field = true
)

// Parts returns the number of real values that hold one entry: 1 or 2.
func (f Field) Parts() int {
	if f == Complex {
		return 2
	}
	return 1
}

// embed calls set for each real entry that stands for the complex entry (i, j).
func (f Field) embed(i, j int, v complex128, set func(i, j int, v float64)) {
	j *= f.Parts()
	set(2*i, j, real(v))
	set(2*i+1, j, imag(v))
	if f == Complex {
		set(2*i, j+1, -imag(v))
		set(2*i+1, j+1, real(v))
	}
}

// NewComplexDense returns a real copy of a, which acts on an x of the given
// field. For a complex x the copy takes twice a's memory.
func NewComplexDense(a *mat.CDense, x Field) *Dense {
	m, n := a.Dims()
	embedded := mat.NewDense(2*m, x.Parts()*n, nil)
	for i := range m {
		for j := range n {
			x.embed(i, j, a.At(i, j), embedded.Set)
		}
	}
	return NewDense(embedded)
}

// NewComplexGaussian draws a complex m×n matrix of independent circular Gaussian
// entries, which acts on an x of the given field. It is scaled so that
// tr(AAᵀ)/N is exactly 1, which gives its columns unit norm on average. The rows
// come first here, unlike in [NewGaussian].
func NewComplexGaussian(m, n int, x Field, rng *rand.Rand) (*Dense, error) {
	return RandomMatrix{Rows: m, Columns: n, Complex: true, X: x}.Gaussian(0, 0, rng)
}

// ComplexEntry is one value of a complex sparse matrix. Row and Col count from 0.
type ComplexEntry struct {
	Row, Col int
	Value    complex128
}

// NewComplexSparse is [NewSparse] for a complex matrix, which acts on an x of
// the given field.
func NewComplexSparse(rows, cols int, entries []ComplexEntry, x Field) (*Sparse, error) {
	if rows < 1 || cols < 1 {
		return nil, errorf("cannot make a %d×%d matrix", rows, cols)
	}
	embedded := make([]Entry, 0, 2*x.Parts()*len(entries))
	for _, e := range entries {
		if err := checkEntry(e.Row, e.Col, rows, cols); err != nil {
			return nil, err
		}
		x.embed(e.Row, e.Col, e.Value, func(i, j int, v float64) { embedded = append(embedded, Entry{i, j, v}) })
	}
	return NewSparse(2*rows, x.Parts()*cols, embedded)
}
