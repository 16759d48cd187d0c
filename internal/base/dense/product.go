package dense

import (
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/warmstart/warmstart/internal/base/parallel"
)

const (
	// entriesPerWorker take about as long to multiply as a goroutine takes to wake.
	entriesPerWorker = 1 << 18
	// colsPerWorker is a page of memory. Shorter runs defeat the prefetcher.
	colsPerWorker = 512
)

// Apply sets dst to Ax.
func Apply(dst []float64, a blas64.General, x []float64, workers int) {
	parts := min(workers, a.Rows*a.Cols/entriesPerWorker, a.Rows)
	if parts <= 1 {
		fastest.apply(dst, a.Data, x, a.Stride)
		return
	}
	parallel.For(parts, parts, func(_, p int) {
		from, to := p*a.Rows/parts, (p+1)*a.Rows/parts
		fastest.apply(dst[from:to], a.Data[from*a.Stride:], x, a.Stride)
	})
}

// Adjoint sets dst to Aᵀy.
func Adjoint(dst []float64, a blas64.General, y []float64, workers int) {
	clear(dst)
	parts := min(workers, a.Rows*a.Cols/entriesPerWorker, a.Cols/colsPerWorker)
	if parts <= 1 {
		fastest.addAdjoint(dst, a.Data, y, a.Stride)
		return
	}
	lines := pieces(a.Cols, line)
	parallel.For(parts, parts, func(_, p int) {
		from, to := p*lines/parts*line, min((p+1)*lines/parts*line, a.Cols)
		fastest.addAdjoint(dst[from:to], a.Data[from:], y, a.Stride)
	})
}

// apply is dots for rows of any length.
func (k *kernels) apply(dst, a, x []float64, stride int) {
	if len(dst) == 0 {
		return
	}
	_ = a[(len(dst)-1)*stride+len(x)-1] // assembly checks no bounds
	whole := len(x) / line * line
	if whole > 0 {
		k.dots(dst, a, x[:whole], stride)
	} else {
		clear(dst)
	}
	if rest := x[whole:]; len(rest) > 0 {
		for i := range dst {
			dst[i] += dot(a[i*stride+whole:], rest)
		}
	}
}

// addAdjoint is addRows for rows of any length.
func (k *kernels) addAdjoint(dst, a, y []float64, stride int) {
	if len(y) == 0 {
		return
	}
	_ = a[(len(y)-1)*stride+len(dst)-1] // assembly checks no bounds
	whole := len(dst) / line * line
	if whole > 0 {
		k.addRows(dst[:whole], a, y, stride)
	}
	if whole < len(dst) {
		addRowsGo(dst[whole:], a[whole:], y, stride)
	}
}

// dot is for vectors too short to pay for a call. It reads len(v) values of u.
func dot(u, v []float64) float64 {
	sum := 0.0
	for i, x := range u[:len(v)] {
		sum += x * v[i]
	}
	return sum
}
