package linop

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/warmstart/warmstart/internal/base/dense"
	"github.com/warmstart/warmstart/internal/base/stream"
)

// RandomMatrix is the shape of a dense matrix that is to be drawn. Every draw is
// scaled so that tr(AAᵀ)/N is exactly 1.
type RandomMatrix struct {
	// Rows and Columns count entries, and not their real and imaginary parts.
	Rows, Columns int
	// Complex makes the entries complex.
	Complex bool
	// X is the field of the signal x that the matrix acts on. A real matrix needs a real x.
	X Field
}

// Gaussian draws a matrix with independent Gaussian rows. The entries have the
// given mean, in units of their standard deviation, and those of columns i and j
// have a correlation of correlation^|i − j|.
func (r RandomMatrix) Gaussian(mean, correlation float64, rng *rand.Rand) (*Dense, error) {
	const largestMean = 1e100 // its square, summed over the entries, is still finite
	switch err := r.check(); {
	case err != nil:
		return nil, err
	case !(math.Abs(mean) <= largestMean):
		return nil, errorf("the entries' mean is %v; want a size of at most %v", mean, largestMean)
	case !(math.Abs(correlation) < 1):
		return nil, errorf("the columns' correlation is %v; want a value above −1 and below 1", correlation)
	}
	parts := r.parts()
	entries := stream.Gaussian(make([]float64, r.Rows*r.Columns*parts), rng)
	fresh := math.Sqrt(1 - correlation*correlation)
	for row := range slices.Chunk(entries, r.Columns*parts) {
		for j := parts; j < len(row); j++ {
			row[j] = correlation*row[j-parts] + fresh*row[j]
		}
		for j := 0; j < len(row); j += parts {
			row[j] += mean * math.Sqrt(float64(parts))
		}
	}
	return r.normalized(entries), nil
}

// Haar draws U·S·Vᵀ, where U and V are uniformly random among the matrices with
// orthonormal columns. The singular values in S fall geometrically, by the factor
// kappa from the first to the last.
func (r RandomMatrix) Haar(kappa float64, rng *rand.Rand) (*Dense, error) {
	if err := cmp.Or(r.check(), checkKappa(kappa)); err != nil {
		return nil, err
	}
	parts, rank := r.parts(), min(r.Rows, r.Columns)
	u, v := r.orthonormalRows(rank, r.Rows, rng), r.orthonormalRows(rank, r.Columns, rng)
	sigma := make([]float64, rank)
	for k := range sigma {
		sigma[k] = math.Pow(kappa, -float64(k)/float64(max(rank-1, 1)))
	}
	entries, weights := make([]float64, r.Rows*v.Cols), make([]float64, v.Rows)
	for i := range r.Rows {
		for k := range weights {
			weights[k] = sigma[k/parts] * u.Data[k*u.Stride+i*parts]
		}
		dense.Adjoint(entries[i*v.Cols:][:v.Cols], v, weights, 1)
	}
	return r.normalized(entries), nil
}

// orthonormalRows applies Gram–Schmidt to count Gaussian vectors of the given
// length. Each complex vector is followed by i times itself, so that real
// projections remove the whole of its complex span.
func (r RandomMatrix) orthonormalRows(count, length int, rng *rand.Rand) blas64.General {
	width := length * r.parts()
	q := blas64.General{Cols: width, Stride: width, Data: make([]float64, count*r.parts()*width)}
	weights, projection := make([]float64, count*r.parts()), make([]float64, width)
	for range count {
		row := stream.Gaussian(q.Data[q.Rows*width:][:width], rng)
		for pass := 0; pass < 2 && q.Rows > 0; pass++ { // the second removes the rounding errors of the first
			dense.Apply(weights[:q.Rows], q, row, 1)
			dense.Adjoint(projection, q, weights[:q.Rows], 1)
			floats.Sub(row, projection)
		}
		floats.Scale(1/floats.Norm(row, 2), row)
		if r.Complex {
			turned := q.Data[(q.Rows+1)*width:]
			for j := 0; j < width; j += 2 {
				turned[j], turned[j+1] = -row[j+1], row[j]
			}
		}
		q.Rows += r.parts()
	}
	return q
}

func (r RandomMatrix) parts() int { return Field(r.Complex).Parts() }

func (r RandomMatrix) check() error {
	if r.Rows < 1 || r.Columns < 1 || r.Rows > math.MaxInt/4/r.Columns {
		return errorf("cannot draw a matrix of %d rows and %d columns", r.Rows, r.Columns)
	}
	if r.X == Complex && !r.Complex {
		return errorf("a complex x needs a complex matrix; set Complex")
	}
	return nil
}

func checkKappa(kappa float64) error {
	if !(kappa >= 1) || math.IsInf(kappa, 1) {
		return errorf("kappa is %v; a condition number must be finite and at least 1", kappa)
	}
	return nil
}

// normalized scales the entries, which are given row by row, and returns their operator.
func (r RandomMatrix) normalized(entries []float64) *Dense {
	floats.Scale(math.Sqrt(float64(r.Columns)/floats.Dot(entries, entries)), entries)
	if !r.Complex {
		return NewDense(mat.NewDense(r.Rows, r.Columns, entries))
	}
	embedded := mat.NewDense(2*r.Rows, r.X.Parts()*r.Columns, nil)
	for k := range r.Rows * r.Columns {
		r.X.embed(k/r.Columns, k%r.Columns, complex(entries[2*k], entries[2*k+1]), embedded.Set)
	}
	return NewDense(embedded)
}
