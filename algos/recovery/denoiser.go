package recovery

import (
	"context"
	"math"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/linop"
)

// planeDenoiser makes the denoiser of a vector, or of one real image.
func (j *job) planeDenoiser(size float64, workers int) (denoisers.Denoiser, error) {
	switch {
	case j.Denoiser != nil:
		return j.Denoiser(size, workers)
	case j.isImage():
		// A photograph's power is about that of mid-grey.
		return denoisers.NewBM3D(j.Height, j.Width, denoisers.BM3DSettings{Peak: 2 * size, Workers: workers})
	}
	return newLearnedPrior(j.X), nil
}

// newDenoiser makes the denoiser of the whole unknown, for one run.
func (p *problem) newDenoiser() (denoisers.Denoiser, error) {
	if p.asVector {
		return newLearnedPrior(p.X), nil
	}
	size := p.size()
	if p.guide != nil {
		size = max(size, math.Sqrt(meanSquare(p.guide)))
	}
	d, err := p.planeDenoiser(size, p.workers)
	_, prior := d.(denoisers.Differentiable)
	switch {
	case err != nil:
	case p.guide != nil:
		err = d.(denoisers.Guided).SetGuide(p.guide)
	case p.isImage() && p.X == linop.Complex && !prior:
		pixels := p.Height * p.Width
		d = &byParts{d, make([]float64, pixels), make([]float64, pixels)}
	}
	return d, err
}

// isScaleFree reports a denoiser that suits x as well when each entry has been
// given another scale, so that A's columns may be equalized.
func isScaleFree(d denoisers.Denoiser) bool {
	switch d.(type) {
	case *learnedPrior, *denoisers.LearnedSparse, *denoisers.LearnedNonNegative, *denoisers.Mixture, denoisers.SoftThreshold:
		return true
	}
	return false
}

// nameOf describes a denoiser, after "with".
func nameOf(d denoisers.Denoiser) string {
	switch d := d.(type) {
	case *learnedPrior:
		if d.mixed {
			return nameOf(&d.mixture)
		}
		return nameOf(&d.sparse)
	case *byParts:
		return nameOf(d.plane)
	case *denoisers.LearnedSparse:
		return "a learned sparse prior"
	case *denoisers.Mixture:
		return "a learned mixture prior"
	case *denoisers.BM3D:
		return "BM3D"
	case *denoisers.NLM:
		return "non-local means"
	case denoisers.Alphabet:
		return "the alphabet"
	}
	return "the given denoiser"
}

// byParts denoises the real and the imaginary part of an image in turn.
type byParts struct {
	plane   denoisers.Denoiser
	in, out []float64
}

func (d *byParts) Denoise(ctx context.Context, dst, r []float64, variance float64) error {
	for part := range 2 {
		for i := range d.in {
			d.in[i] = r[2*i+part]
		}
		if err := d.plane.Denoise(ctx, d.out, d.in, variance); err != nil {
			return err
		}
		for i, v := range d.out {
			dst[2*i+part] = v
		}
	}
	return nil
}
