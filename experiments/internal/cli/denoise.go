package cli

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/experiments/internal/arrayio"
	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/experiments/internal/machine"
	"github.com/warmstart/warmstart/experiments/internal/noise"
)

type denoiseCommand struct {
	In     string   `arg:"" help:"An image, or a file of numbers."`
	Output string   `required:"" placeholder:"OUT" help:"The file to write; its extension gives the format."`
	Sigma  *float64 `placeholder:"S" help:"The noise's standard deviation. An image of 8 or 16 bits counts from 0 to 255. Default: estimated."`
	Colour bool     `aliases:"color" help:"Keep the colours of a picture, or of an H×W×3 array."`
	denoiserFlags
}

// The range of σ, within which its square is far from overflow and underflow.
const leastSigma, mostSigma = 1e-100, 1e100

func (d denoiseCommand) Run(ctx context.Context, c console) error {
	if d.Sigma != nil && !(*d.Sigma >= leastSigma && *d.Sigma <= mostSigma) {
		return badInput{fmt.Errorf("--sigma %v: want a positive number", *d.Sigma)}
	}
	in, err := d.read(c)
	if err != nil {
		return err
	}
	if err := checkOutputAs(d.Output, signalOf(in), d.In); err != nil {
		return err
	}
	shape, planes := catalog.ShapeOf(in), in
	if in.Layers > 0 {
		planes = in.LayersFirst()
	}
	noisy := planes.Data
	estimated := noise.Estimate(noisy, shape.Height, max(shape.Width, 1))
	sigma := estimated
	if d.Sigma != nil {
		sigma = *d.Sigma
	} else if !(sigma >= leastSigma && sigma <= mostSigma) {
		return badInput{fmt.Errorf("%s shows no noise that can be measured; give its level with --sigma", d.In)}
	}
	white := 255.0
	if in.Depth.White == 0 { // Noise lifts the brightest value by up to five σ.
		white = catalog.WhiteLevel(max(floats.Max(noisy)-5*sigma, stat.Mean(noisy, nil)))
	}
	if d.Sigma == nil {
		fmt.Fprintf(c.out, "Estimated σ = %.5g%s\n", sigma, inCounts(sigma, in))
	} else if warning := sigmaWarning(sigma, estimated, white, in); warning != "" {
		c.notef("warning: %s", warning)
	}

	settings, err := d.resolve(shape, "quality", white)
	if err != nil {
		return err
	}
	out := *signalOf(planes)
	out.Data = make([]float64, len(noisy))
	if err := d.use(ctx, settings, shape, func(denoiser denoisers.Denoiser) error {
		if in.Layers > 0 {
			denoiser = denoisers.NewColour(denoiser)
		}
		return denoiser.Denoise(ctx, out.Data, noisy, sigma*sigma)
	}); err != nil {
		return err
	}
	if in.Layers > 0 {
		out = *out.LayersLast()
	}
	if err := writeArray(c, d.Output, &out, white); err != nil {
		return err
	}
	fmt.Fprintf(c.out, "Wrote %s, denoised by %s at σ = %.5g\n", d.Output, settings.Name(), sigma)
	return nil
}

// read returns the input as a dense vector, image or H×W×3 array.
func (d denoiseCommand) read(c console) (*arrayio.Array, error) {
	// The input, the output and a copy of each, and BM3D's workspace.
	const bytesPerValue = 4*8 + 24
	in, err := readArrayWith(c, d.In, arrayio.Options{Want: arrayio.Any, Layers: true, Colour: d.Colour})
	switch {
	case err != nil:
		return nil, err
	case in.Layers == 3 && !d.Colour:
		return nil, badInput{fmt.Errorf("%s is %s; add --colour if it is a colour image", d.In, in.Size())}
	case in.Layers != 0 && in.Layers != 3:
		return nil, badInput{fmt.Errorf("%s is %s; want a vector, an image or, with --colour, H×W×3", d.In, in.Size())}
	case in.Layers == 0 && d.Colour:
		c.notef("note: %s has no colours, so --colour changes nothing", d.In)
	}
	values := float64(in.Rows) * float64(in.Cols) * float64(max(in.Layers, 1))
	if err = machine.Require(bytesPerValue*values, "denoising it"); err == nil {
		in.Data, err = in.Dense()
	}
	if err != nil {
		return nil, badInput{fmt.Errorf("%s: %w", d.In, err)}
	}
	in.Entries = nil
	return in, nil
}

// signalOf returns a as it is written: a vector is a column.
func signalOf(a *arrayio.Array) *arrayio.Array {
	if a.Rows == 1 && a.Layers == 0 {
		return a.Transposed()
	}
	return a
}

// inCounts also gives σ in the units that a picture of more than 8 bits stores.
func inCounts(sigma float64, in *arrayio.Array) string {
	if in.Depth.White <= 255 {
		return ""
	}
	return fmt.Sprintf(" on the scale 0…255, or %.5g counts", sigma*float64(in.Depth.White)/255)
}

// sigmaWarning returns a warning if the given σ seems to be on another scale
// than the input, and otherwise "".
func sigmaWarning(given, estimated, white float64, in *arrayio.Array) string {
	// An estimate is well within this factor of the noise, and scales lie further apart.
	const slack = 3
	fits := func(sigma float64) bool { return sigma < slack*estimated && estimated < slack*sigma }
	scale := fmt.Sprintf("the values run from %.4g to %.4g", floats.Min(in.Data), floats.Max(in.Data))
	if in.Depth.White > 255 {
		scale = fmt.Sprintf("this picture's counts of 0…%d are read as 0…255", in.Depth.White)
	}
	for _, other := range []float64{float64(in.Depth.White), 255, 1} {
		if meant := given * white / other; !fits(given) && fits(meant) {
			return fmt.Sprintf("--sigma %g fits the noise on a scale of 0…%g, but %s; try --sigma %.4g, or leave it out to have it estimated", given, other, scale, meant)
		}
	}
	if spread := stat.StdDev(in.Data, nil); given > slack*spread && spread > 0 {
		return fmt.Sprintf("--sigma %g is far above the spread of the data, %.4g: %s; leave it out to have it estimated", given, spread, scale)
	}
	return ""
}
