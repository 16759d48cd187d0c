package cli

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/internal/arrayio"
	"github.com/warmstart/warmstart/internal/picture"
)

type denoiseCommand struct {
	In     string  `arg:"" help:"An image, or a file of numbers."`
	Sigma  float64 `required:"" placeholder:"S" help:"The noise's standard deviation. An image file of any depth counts from 0 to 255."`
	Output string  `required:"" placeholder:"OUT" help:"The file to write; its extension gives the format."`
	denoiserFlags
}

func (d denoiseCommand) Run(ctx context.Context, c console) error {
	if !(d.Sigma >= 1e-100 && d.Sigma <= 1e100) {
		return badInput{fmt.Errorf("--sigma %v: want a positive number", d.Sigma)}
	}
	in, err := readArray(c, d.In, arrayio.Any)
	if err != nil {
		return err
	}
	noisy, err := in.Dense()
	if err != nil {
		return badInput{err}
	}
	shape, white := catalog.ShapeOf(in), 255.0
	if !picture.IsImage(d.In) {
		white = catalog.WhiteLevel(max(floats.Max(noisy)-5*d.Sigma, floats.Sum(noisy)/float64(len(noisy))))
	}
	if err := checkOutput(d.Output, shape, d.In); err != nil {
		return err
	}
	settings, err := d.resolve(shape, "quality", white)
	if err != nil {
		return err
	}
	clean := make([]float64, len(noisy))
	if err := d.use(ctx, settings, shape, func(denoiser denoisers.Denoiser) error {
		return denoiser.Denoise(ctx, clean, noisy, d.Sigma*d.Sigma)
	}); err != nil {
		return err
	}
	if err := writeSignal(c, d.Output, clean, shape, white); err != nil {
		return err
	}
	fmt.Fprintf(c.out, "Wrote %s, denoised by %s at σ = %g\n", d.Output, settings.Name(), d.Sigma)
	return nil
}
