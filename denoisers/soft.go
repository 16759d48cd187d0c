package denoisers

import (
	"cmp"
	"context"
	"fmt"
	"math"
)

// SoftThreshold moves every entry towards zero by a multiple of the noise's
// standard deviation. It is safe for concurrent use.
type SoftThreshold struct {
	// Threshold is that multiple. Zero means 1.14, the minimax choice when a
	// tenth of the entries are not zero (Donoho, Maleki and Montanari, 2009).
	Threshold float64
}

// Denoise implements [Denoiser].
func (d SoftThreshold) Denoise(ctx context.Context, dst, r []float64, variance float64) error {
	_, err := d.DenoiseDivergence(ctx, dst, r, variance)
	return err
}

// DenoiseDivergence implements [Differentiable].
func (d SoftThreshold) DenoiseDivergence(_ context.Context, dst, r []float64, variance float64) (float64, error) {
	if err := checkCall(len(r), dst, r, variance); err != nil {
		return 0, err
	}
	if !(d.Threshold >= 0) || math.IsInf(d.Threshold, 0) {
		return 0, fmt.Errorf("denoisers: threshold is %v; want a positive number", d.Threshold)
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
