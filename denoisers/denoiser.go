// Package denoisers provides estimators of x from r = x + h, where h is white
// Gaussian noise of known variance.
//
// Images are flattened row by row. A complex signal has its real and imaginary
// parts interleaved, and the noise's variance is that of one part.
package denoisers

import (
	"context"
	"math"

	"github.com/warmstart/warmstart/internal/base/fault"
	"github.com/warmstart/warmstart/linop"
)

// Denoiser estimates a signal from a copy of it in white Gaussian noise.
//
// A Denoiser need not be safe for concurrent use.
type Denoiser interface {
	// Denoise writes into dst its estimate from r, whose noise has the given
	// variance. It leaves r alone and keeps neither slice. The two have the
	// same length and must not overlap.
	Denoise(ctx context.Context, dst, r []float64, variance float64) error
}

// Differentiable is a Denoiser that has a formula for its divergence.
type Differentiable interface {
	Denoiser
	// DenoiseDivergence does what Denoise does, and also returns the mean of
	// ∂dst[i]/∂r[i] over i.
	DenoiseDivergence(ctx context.Context, dst, r []float64, variance float64) (float64, error)
}

// Separable is a denoiser that applies one fixed function to each entry, and so
// takes any number of entries.
type Separable interface {
	Differentiable
	// Field says whether an entry is one real value or a complex pair.
	Field() linop.Field
}

// checkCall reports a call that no denoiser of n values can serve.
func checkCall(n int, dst, r []float64, variance float64) error {
	if len(r) != n || len(dst) != n {
		return errorf("input has %d values and output %d; want %d each", len(r), len(dst), n)
	}
	if !(variance > 0) || math.IsInf(variance, 0) {
		return errorf("noise variance is %v; want a positive number", variance)
	}
	return nil
}

// checkEntries is checkCall for a denoiser of any number of real or complex entries.
func checkEntries(isComplex bool, dst, r []float64, variance float64) error {
	if len(r)%linop.Field(isComplex).Parts() != 0 {
		return errorf("a complex input has %d values; want a real and an imaginary part for each entry", len(r))
	}
	return checkCall(len(r), dst, r, variance)
}

// capped replaces an overflow by the largest number, which zero can multiply.
func capped(v float64) float64 { return min(v, math.MaxFloat64) }

func errorf(format string, args ...any) error { return fault.Errorf("denoisers", format, args...) }
