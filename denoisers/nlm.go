package denoisers

import (
	"cmp"
	"context"
	"math"

	"github.com/warmstart/warmstart/internal/base/nlm"
)

// NLMSettings configures [NLM]. A field left at zero takes its default.
type NLMSettings struct {
	// Patch is the side of the patches that are compared: odd, from 1 to 63.
	// The default is 7.
	Patch int
	// Radius is how far apart, along each axis, two pixels may lie and still be
	// averaged: from 1 to 63. The default is 7.
	Radius int
	// Strength is the filtering parameter h as a multiple of σ. More smooths
	// more. The default is 0.7.
	Strength float64
	// Workers is the number of goroutines that share a call; 0 means 1. The
	// result is the same, bit for bit, for every value.
	Workers int
}

func (s NLMSettings) withDefaults() NLMSettings {
	return NLMSettings{cmp.Or(s.Patch, 7), cmp.Or(s.Radius, 7), cmp.Or(s.Strength, 0.7), cmp.Or(s.Workers, 1)}
}

// Validate reports the first setting that is outside its limits.
func (s NLMSettings) Validate() error {
	s = s.withDefaults()
	if s.Patch < 1 || s.Patch > 63 || s.Patch%2 == 0 {
		return errorf("NLM patch is %d; want an odd number from 1 to 63", s.Patch)
	}
	return cmp.Or(
		checkSetting("NLM radius", s.Radius, 1, 63),
		checkSetting("NLM strength", s.Strength, 0.01, 100),
		checkWorkers("NLM workers", s.Workers),
	)
}

// NLM is the non-local means of Buades, Coll and Morel (2005). A pixel becomes
// the mean of those around it, weighted by exp(−max(d − 2σ², 0)/h²), where d is
// the mean squared difference of the patches centred on the two. The image is
// mirrored at its edges. The cost grows with the square of the radius, and
// hardly with the patch.
//
// An NLM owns its workspace, and is not safe for concurrent use.
type NLM struct {
	n      int
	engine *nlm.Denoiser
}

// NewNLM returns a denoiser for images of the given size.
func NewNLM(height, width int, s NLMSettings) (*NLM, error) {
	if err := cmp.Or(checkImageSize(height, width), s.Validate()); err != nil {
		return nil, err
	}
	return &NLM{n: height * width, engine: nlm.New(height, width, nlm.Config(s.withDefaults()))}, nil
}

// Denoise implements [Denoiser]. If r holds a NaN or an infinity, all of dst
// is NaN: an algorithm that has diverged is no failure of the denoiser.
func (d *NLM) Denoise(ctx context.Context, dst, r []float64, variance float64) error {
	if err := checkCall(d.n, dst, r, variance); err != nil {
		return err
	}
	return d.engine.Denoise(ctx, dst, r, math.Sqrt(variance))
}
