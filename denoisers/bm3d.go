package denoisers

import (
	"context"
	"math"

	"github.com/warmstart/warmstart/internal/base/bm3d"
)

// BM3D is the two-stage image denoiser of Dabov, Foi, Katkovnik and Egiazarian
// (2007), with blocks of 8×8 pixels. It groups similar blocks and shrinks each
// group's 3-D transform, first by a threshold and then by a Wiener filter that
// the first estimate steers. A group's mean is never shrunk.
//
// It serves images of any size, and mirrors the last rows and columns where
// the grid of blocks needs more. It clips nothing. It computes with the
// precision of float32 at any scale, and processors with different kernels
// differ by rounding.
//
// With either preset it owns about 20 bytes a pixel, and 1 MB a worker. It
// is not safe for concurrent use.
type BM3D struct {
	n        int
	settings BM3DSettings
	engine   *bm3d.Denoiser
}

// NewBM3D returns a denoiser for images of the given size.
func NewBM3D(height, width int, s BM3DSettings) (*BM3D, error) {
	if err := checkImageSize(height, width); err != nil {
		return nil, err
	}
	if err := s.Validate(); err != nil {
		return nil, err
	}
	s = s.withDefaults()
	return &BM3D{n: height * width, settings: s, engine: bm3d.New(height, width, bm3d.Config{
		Step:        s.Step,
		Radius:      s.Radius,
		HardGroup:   s.HardGroup,
		WienerGroup: s.WienerGroup,
		Wavelet:     s.Wavelet,
		Kaiser:      s.Kaiser,
		Workers:     max(s.Workers, 1),
	})}, nil
}

// Denoise implements [Denoiser]. If r holds a NaN or an infinity, all of dst
// is NaN: an algorithm that has diverged is no failure of the denoiser.
func (d *BM3D) Denoise(ctx context.Context, dst, r []float64, variance float64) error {
	if err := checkCall(d.n, dst, r, variance); err != nil {
		return err
	}
	return d.engine.Denoise(ctx, dst, r, d.settings.levels(math.Sqrt(variance)))
}

// SetGuide implements [Guided]. Stage two then groups blocks by their likeness
// in image, which should be nearly free of noise and on the scale of the input.
// It keeps a copy, of 4 bytes a pixel.
func (d *BM3D) SetGuide(image []float64) error {
	if image != nil && len(image) != d.n {
		return errorf("the guide has %d values; want %d", len(image), d.n)
	}
	d.engine.SetGuide(image)
	return nil
}

// checkImageSize reports a size that no image denoiser serves.
func checkImageSize(height, width int) error {
	const maxSide, maxPixels = 1 << 24, 1 << 30
	if height < 1 || width < 1 || height > maxSide || width > maxSide || height > maxPixels/width {
		return errorf("image is %d×%d; want sides from 1 to %d and at most %d pixels", height, width, maxSide, maxPixels)
	}
	return nil
}
