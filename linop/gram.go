package linop

import (
	"math"
	"slices"
)

// Orthogonal is an operator whose rows are orthogonal, such as [FIJL] and
// [Hadamard]. A type that embeds one and changes its products must not inherit
// the method.
type Orthogonal interface {
	Operator
	// GramDiagonal returns the diagonal of G = AAᵀ in a new slice.
	GramDiagonal() []float64
}

// Diagonalizable is an operator that may know the eigenvectors of G = AAᵀ, such
// as [Fourier] and what [Scale], [Compose], [Stack], [Subset] and [Mix] return.
type Diagonalizable interface {
	Operator
	// GramEigen returns G's eigenvalues and eigenvectors, or two nils, in the form
	// that [KnownGram] describes.
	GramEigen() (values []float64, vectors Operator)
}

// KnownGram returns G = U·diag(values)·Uᵀ if a knows it without factoring, which
// lets [Decompose] serve an operator of any size. Otherwise values is nil.
//
// U is vectors, or the identity if vectors is nil. It is M×K with orthonormal
// columns, and if K < M the other eigenvalues are zero. The caller owns values.
// The vectors may share a's workspace, so do not use the two concurrently.
func KnownGram(a Operator) (values []float64, vectors Operator) {
	switch a := a.(type) {
	case Orthogonal:
		return a.GramDiagonal(), nil
	case Diagonalizable:
		return a.GramEigen()
	}
	return nil, nil
}

// rounding is the relative difference up to which two values that formulas
// give, such as two eigenvalues, count as one.
const rounding = 1e-13

// flatGram returns c if a knows that G has the eigenvalue c with the given
// multiplicity and no other but zero, and else 0. With multiplicity M that says
// AAᵀ = cI, and with N it says AᵀA = cI.
func flatGram(a Operator, multiplicity int) float64 {
	values, _ := KnownGram(a)
	values = slices.DeleteFunc(values, func(v float64) bool { return v == 0 })
	if len(values) != multiplicity || slices.Min(values) < (1-rounding)*slices.Max(values) {
		return 0
	}
	return values[0]
}

// gramOfFrame is KnownGram for an operator with AᵀA = cI, whose own columns are
// the eigenvectors.
func gramOfFrame(a Operator, c float64) (values []float64, vectors Operator) {
	m, n := a.Dims()
	values = slices.Repeat([]float64{c}, n)
	if m == n {
		return values, nil
	}
	return values, Scale(a, 1/math.Sqrt(c))
}

// A multiple is a row that is gain times one of a set of orthonormal vectors.
type multiple struct {
	of   int
	gain float64
}

// gramOfMultiples is KnownGram for an operator with these rows. The multiples of
// one vector make a block of G of rank one, whose eigenvector is their gains.
func gramOfMultiples(rows []multiple) (values []float64, vectors Operator) {
	last := slices.MaxFunc(rows, func(a, b multiple) int { return a.of - b.of }).of
	blockOf := slices.Repeat([]int{-1}, last+1)
	diagonal, shared := make([]float64, len(rows)), false
	for i, r := range rows {
		if diagonal[i] = r.gain * r.gain; diagonal[i] == 0 {
			continue
		}
		if blockOf[r.of] < 0 {
			blockOf[r.of], values = len(values), append(values, 0)
		} else {
			shared = true
		}
		values[blockOf[r.of]] += diagonal[i]
	}
	if !shared {
		return diagonal, nil
	}
	u := &blockVectors{make([]multiple, len(rows)), len(values)}
	for i, r := range rows {
		if diagonal[i] != 0 {
			u.rows[i] = multiple{blockOf[r.of], r.gain / math.Sqrt(values[blockOf[r.of]])}
		}
	}
	return values, u
}

// blockVectors is a matrix with one entry in each row.
type blockVectors struct {
	rows   []multiple
	blocks int
}

func (u *blockVectors) Dims() (m, n int) { return len(u.rows), u.blocks }

func (u *blockVectors) Apply(dst, x []float64) {
	checkLengths(u, dst, x)
	for i, r := range u.rows {
		dst[i] = r.gain * x[r.of]
	}
}

func (u *blockVectors) Adjoint(dst, y []float64) {
	checkLengths(u, y, dst)
	clear(dst)
	for i, r := range u.rows {
		dst[r.of] += r.gain * y[i]
	}
}
