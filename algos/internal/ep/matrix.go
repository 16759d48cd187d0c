// Package ep is expectation propagation (Minka, 2001; Opper and Winther, 2005) for
// y = Ax + w: VAMP with a separate variance for each entry of x. It needs no random
// A, and it gives every entry an error bar. docs/propagation.md has the formulas.
//
// A [Run] iterates under one prior. [Matrix.Fit] tries several priors, and weighs
// them by their evidence.
package ep

import (
	"context"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"github.com/warmstart/warmstart/internal/base/dense"
	"github.com/warmstart/warmstart/linop"
)

// Affordable reports whether an iteration on an m×n matrix takes about a second at most.
func Affordable(m, n int) bool {
	short, long := float64(min(m, n)), float64(max(m, n))
	return short*short*long <= 1<<34 && short*long <= 1<<27
}

// Bytes returns the memory that a [Matrix] and one run on it take, at most.
func Bytes(m, n int) float64 {
	rows, cols := float64(min(m, n)), float64(n)
	return 8 * (float64(m)*cols + rows*cols + 2*rows*rows + 5*UsualIterations*cols)
}

// Matrix is A, and the work on it that serves every y. It is safe for concurrent use.
type Matrix struct {
	// a is A. If A is tall it is R of A = QR, and the other rows of Qᵀy hold noise alone.
	a        *linop.Dense
	rotation *rotation // nil unless A is tall
	rows     int       // of A
	parts    int       // of an entry of x
	norms    []float64 // of A's columns; the parts of an entry share their mean square
	// units takes the unknown of this matrix to x. It is nil unless the columns have been equalized.
	units []float64

	whiteners sync.Pool
	eigen     lazy[*linop.Eigen]
	equalized lazy[*Matrix]
}

// lazy is a value that is computed on first use.
type lazy[T any] struct {
	once  sync.Once
	value T
	err   error
}

func (l *lazy[T]) get(compute func() (T, error)) (T, error) {
	l.once.Do(func() { l.value, l.err = compute() })
	return l.value, l.err
}

// NewMatrix reads an operator, which takes min(M, N) products unless it is [linop.Stored].
func NewMatrix(ctx context.Context, a linop.Operator, x linop.Field) (*Matrix, error) {
	m, n := a.Dims()
	stored, isDense := a.(*linop.Dense)
	var q *rotation
	if m > n || !isDense {
		entries, err := readShortSide(ctx, a)
		if err != nil {
			return nil, err
		}
		if m > n {
			q, entries = newRotation(entries)
		}
		stored = linop.NewDense(entries)
		stored.SetWorkers(linop.EntriesOf(a).Workers)
	}
	matrix := &Matrix{a: stored, rotation: q, rows: m, parts: x.Parts(), norms: make([]float64, n)}
	row := make([]float64, n)
	for i := range min(m, n) {
		stored.Entries().Read(row, i, 0)
		for j, v := range row {
			matrix.norms[j] += v * v
		}
	}
	for entry := range slices.Chunk(matrix.norms, matrix.parts) {
		fill(entry, math.Sqrt(floats.Sum(entry)/float64(len(entry))))
	}
	return matrix, nil
}

// readShortSide returns A, or Aᵀ if A is tall.
func readShortSide(ctx context.Context, a linop.Operator) (*mat.Dense, error) {
	m, n := a.Dims()
	entries := mat.NewDense(min(m, n), max(m, n), nil)
	if read := linop.EntriesOf(a).Read; read != nil {
		row := make([]float64, n)
		for i := range m {
			if read(row, i, 0); m > n {
				entries.SetCol(i, row)
			} else {
				entries.SetRow(i, row)
			}
		}
		return entries, nil
	}
	product, unit := a.Adjoint, make([]float64, min(m, n))
	if m > n {
		product = a.Apply
	}
	for i := 0; i < len(unit) && ctx.Err() == nil; i++ {
		unit[i] = 1
		product(entries.RawRowView(i), unit)
		unit[i] = 0
	}
	return entries, ctx.Err()
}

// A rotation is Qᵀ of A = QR, as LAPACK's reflections.
type rotation struct {
	reflections blas64.General
	tau         []float64
}

// newRotation overwrites Aᵀ, and returns R too.
func newRotation(transposed *mat.Dense) (*rotation, *mat.Dense) {
	n, m := transposed.Dims()
	q, work := &rotation{transposed.RawMatrix(), make([]float64, n)}, make([]float64, 64*m)
	lapack64.Gelqf(q.reflections, q.tau, work, len(work))
	r := mat.NewDense(n, n, nil)
	for j := range n {
		for i, v := range transposed.RawRowView(j)[:j+1] {
			r.Set(i, j, v)
		}
	}
	return q, r
}

// measurements is y as the rows of Matrix.a see it.
type measurements struct {
	y []float64
	// rest is the energy of y outside those rows, and spare the number of rows that hold it.
	rest, spare float64
}

func (a *Matrix) measurements(y []float64) measurements {
	if a.rotation == nil {
		return measurements{y: y}
	}
	y, n := slices.Clone(y), len(a.norms)
	asRow := blas64.General{Rows: 1, Cols: len(y), Stride: len(y), Data: y}
	lapack64.Ormlq(blas.Right, blas.Trans, a.rotation.reflections, a.rotation.tau, asRow, make([]float64, 1), 1)
	return measurements{y[:n], floats.Dot(y[n:], y[n:]), float64(len(y) - n)}
}

// power returns the mean square of x that would give y its energy.
func (a *Matrix) power(y []float64) float64 { return floats.Dot(y, y) / floats.Dot(a.norms, a.norms) }

func (a *Matrix) whitener() *dense.Whitener {
	if w, ok := a.whiteners.Get().(*dense.Whitener); ok {
		return w
	}
	m, n := a.a.Dims()
	return dense.NewWhitener(a.a.Entries().Read, m, n)
}

// withEqualColumns returns the matrix with columns of equal norms, or nil if they differ less than twofold.
func (a *Matrix) withEqualColumns() *Matrix {
	equalized, _ := a.equalized.get(func() (*Matrix, error) {
		const negligible = 1e-13 // such a column is zero but for rounding
		most, units, norms := floats.Max(a.norms), make([]float64, len(a.norms)), slices.Clone(a.norms)
		for j, norm := range norms {
			if units[j] = 1; norm > negligible*most {
				units[j], norms[j] = most/norm, most
			}
		}
		if floats.Max(units) <= 2 {
			return nil, nil
		}
		m, n := a.a.Dims()
		entries := mat.NewDense(m, n, nil)
		for i := range m {
			a.a.Entries().Read(entries.RawRowView(i), i, 0)
			floats.Mul(entries.RawRowView(i), units)
		}
		return &Matrix{a: linop.NewDense(entries), rotation: a.rotation, rows: a.rows, parts: a.parts, norms: norms, units: units}, nil
	})
	return equalized
}

// signal turns a posterior of this matrix's unknown into that of x, in place.
func (a *Matrix) signal(p *Posterior) *Posterior {
	if p.Equalized = a.units != nil; p.Equalized {
		floats.Mul(p.Mean, a.units)
		floats.Mul(p.Variance, a.units)
		floats.Mul(p.Variance, a.units)
	}
	return p
}

// unknown returns this matrix's unknown for an x.
func (a *Matrix) unknown(x []float64) []float64 {
	if a.units == nil {
		return x
	}
	return floats.DivTo(make([]float64, len(x)), x, a.units)
}

func fill(dst []float64, v float64) {
	for i := range dst {
		dst[i] = v
	}
}

func square(v float64) float64 { return v * v }
