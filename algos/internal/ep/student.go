package ep

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/linop"
)

// Student is the heavy-tailed prior as a denoiser for message passing, which fits
// itself to each input. It is for one signal and one goroutine.
type Student struct {
	Field       linop.Field
	NonNegative bool

	prior *Mixture
}

// Prior returns what the last call fitted.
func (d *Student) Prior() *Mixture { return d.prior }

// Denoise writes the posterior mean into dst.
func (d *Student) Denoise(ctx context.Context, dst, r []float64, variance float64) error {
	_, err := d.DenoiseDivergence(ctx, dst, r, variance)
	return err
}

// DenoiseDivergence also returns the mean slope, with the fitted prior held fixed.
func (d *Student) DenoiseDivergence(_ context.Context, dst, r []float64, variance float64) (float64, error) {
	const sampled = 8192 // entries tell two parameters well enough
	parts := d.Field.Parts()
	entries := len(r) / parts
	if d.prior == nil {
		d.prior = shape{floats.Dot(r, r) / float64(len(r)), entries, d.NonNegative}.heavyTailed()
	}
	var sample []float64
	for entry := 0; entry < entries; entry += (entries + sampled - 1) / sampled {
		sample = append(sample, r[entry*parts:][:parts]...)
	}
	v, spread := slices.Repeat([]float64{variance}, len(sample)), make([]float64, len(sample))
	t := d.prior.tabulate(&d.prior.table, sample, v, parts)
	d.prior.refit(t)
	total := 0.0
	for from := 0; from < len(r); from += len(v) {
		size := min(len(v), len(r)-from)
		d.prior.tabulate(t, r[from:][:size], v[:size], parts).moments(dst[from:], spread)
		total += floats.Sum(spread[:size])
	}
	return total / float64(len(r)) / variance, nil
}
