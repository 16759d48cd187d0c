package denoisers

import (
	"cmp"
	"context"
	"math"

	"github.com/warmstart/warmstart/linop"
)

// SoftThreshold moves every entry towards zero by a multiple of the noise's
// standard deviation. It is safe for concurrent use.
type SoftThreshold struct {
	// Threshold is that multiple. Zero means 1.14, the minimax choice when a
	// tenth of the entries are not zero (Donoho, Maleki and Montanari, 2009).
	// For complex entries that choice is 1.50.
	Threshold float64
	// Complex shrinks the modulus of each pair of values, and keeps its phase.
	// The standard deviation is still that of one part.
	Complex bool
}

// Field implements [Separable].
func (d SoftThreshold) Field() linop.Field { return linop.Field(d.Complex) }

// Denoise implements [Denoiser].
func (d SoftThreshold) Denoise(ctx context.Context, dst, r []float64, variance float64) error {
	_, err := d.DenoiseDivergence(ctx, dst, r, variance)
	return err
}

// DenoiseDivergence implements [Differentiable].
func (d SoftThreshold) DenoiseDivergence(_ context.Context, dst, r []float64, variance float64) (float64, error) {
	if err := checkEntries(d.Complex, dst, r, variance); err != nil {
		return 0, err
	}
	if !(d.Threshold >= 0) || math.IsInf(d.Threshold, 0) {
		return 0, errorf("threshold is %v; want a positive number", d.Threshold)
	}
	if d.Complex {
		return shrinkPairs(dst, r, cmp.Or(d.Threshold, 1.5)*math.Sqrt(variance)), nil
	}
	cut := cmp.Or(d.Threshold, 1.14) * math.Sqrt(variance)
	kept := 0
	for i, v := range r {
		dst[i] = math.Copysign(max(math.Abs(v)-cut, 0), v)
		if dst[i] != 0 {
			kept++
		}
	}
	return float64(kept) / float64(len(r)), nil
}

// shrinkPairs takes cut off each modulus and returns the divergence. The slope
// is 1 along the radius, and the factor of shrinkage across it.
func shrinkPairs(dst, r []float64, cut float64) float64 {
	sum := 0.0
	for i := 0; i < len(r); i += 2 {
		factor := 0.0
		if modulus := math.Hypot(r[i], r[i+1]); modulus > cut {
			factor = 1 - cut/modulus
			sum += 1 + factor
		}
		dst[i], dst[i+1] = factor*r[i], factor*r[i+1]
	}
	return sum / float64(len(r))
}
