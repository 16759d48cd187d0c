// Package linop provides the measurement operators A of y = Ax + w, and
// estimates of the spectrum of G = AAᵀ.
//
// An operator is M×N. The algorithms expect it to be normalized so that
// tr(G)/N = 1, as [FIJL], [Hadamard], [Fourier] and [RandomMatrix] are. [Scale],
// [Compose], [Stack], [Subset] and [Mix] make new operators from others.
//
// Every vector is real. A complex vector is stored with its real and imaginary
// parts interleaved, and M and N count those parts; see [Field]. Images are
// flattened row by row.
package linop

import (
	"fmt"

	"github.com/warmstart/warmstart/internal/base/fault"
)

// Operator is a real linear map known through its two products.
//
// Both products overwrite dst, leave their input alone and keep neither slice.
// The two slices must not overlap, and a wrong length panics. An Operator need
// not be safe for concurrent use.
type Operator interface {
	// Dims returns the number of rows, M, and of columns, N.
	Dims() (m, n int)
	// Apply sets dst, of length M, to Ax.
	Apply(dst, x []float64)
	// Adjoint sets dst, of length N, to Aᵀy.
	Adjoint(dst, y []float64)
}

// checkLengths panics unless short has one value per row of a, and long one per column.
// It is generic so that a Func is not copied to the heap.
func checkLengths[A Operator](a A, short, long []float64) {
	if m, n := a.Dims(); len(short) != m || len(long) != n {
		panic(fmt.Sprintf("linop: vectors of length %d and %d do not fit a %d×%d operator", len(short), len(long), m, n))
	}
}

// Parallel is an operator that can share one product among goroutines.
type Parallel interface {
	Operator
	// SetWorkers lets one product use up to n goroutines; the default is 1.
	// The results are the same, bit for bit, for every n.
	SetWorkers(n int)
}

// SetWorkers lets a use up to n goroutines for one product, if it is [Parallel].
func SetWorkers(a Operator, n int) {
	if p, ok := a.(Parallel); ok {
		p.SetWorkers(n)
	}
}

func errorf(format string, args ...any) error { return fault.Errorf("linop", format, args...) }
