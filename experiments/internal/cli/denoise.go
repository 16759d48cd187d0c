package cli

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/experiments/internal/arrayio"
	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/experiments/internal/layout"
	"github.com/warmstart/warmstart/experiments/internal/machine"
	"github.com/warmstart/warmstart/experiments/internal/noise"
)

type denoiseCommand struct {
	In     string  `arg:"" help:"An image, or a file of numbers."`
	Output string  `required:"" placeholder:"OUT" help:"The file to write; its extension gives the format."`
	Sigma  float64 `in:"[1e-100, 1e100]" placeholder:"S" help:"The noise's standard deviation, in each part of a complex value. An image of 8 or 16 bits counts from 0 to 255. Default: estimated."`
	Colour bool    `aliases:"color" help:"Keep the colours of a picture, or of an H×W×3 array."`
	denoiserFlags
}

func (d denoiseCommand) Run(ctx context.Context, c console) error {
	in, err := d.read(c)
	if err == nil {
		err = checkOutputAs(d.Output, in, d.In)
	}
	if err != nil {
		return badInput{err}
	}
	shape := layout.ShapeOf(in)
	estimated := noise.Estimate(planesOf(in).Data, shape.Height, max(shape.Width, 1))
	sigma := cmp.Or(d.Sigma, estimated)
	if !(sigma >= 1e-100 && sigma <= 1e100) { // the range of --sigma, in which σ² is far from overflow and underflow
		return badInput{fmt.Errorf("%s shows no noise that can be measured; give its level with --sigma", d.In)}
	}
	white := whiteOf(in, sigma)
	if d.Sigma == 0 {
		fmt.Fprintf(c.out, "Estimated σ = %.5g%s\n", sigma, inCounts(sigma, in))
	} else if warning := sigmaWarning(sigma, estimated, white, in); warning != "" {
		c.notef("warning: %s", warning)
	}

	settings, shape, err := d.resolve(shape, "quality", white)
	if err != nil {
		return err
	}
	out, err := d.denoise(ctx, settings, shape, in, sigma)
	if err != nil {
		return err
	}
	if err := writeArray(c, d.Output, out, white); err != nil {
		return err
	}
	fmt.Fprintf(c.out, "Wrote %s, denoised by %s at σ = %.5g\n", d.Output, settings.Name(), sigma)
	return nil
}

// planesOf returns the colours of an image, or the two parts of a complex signal, one after another.
func planesOf(a *arrayio.Array) *arrayio.Array {
	switch {
	case a.Complex:
		return (&arrayio.Array{Rows: a.Rows, Cols: a.Cols, Layers: 2, Data: a.Data}).LayersFirst()
	case a.Layers > 0:
		return a.LayersFirst()
	}
	return a
}

// denoise makes the denoiser for the given shape, and applies it to all of in, or else to its planes.
func (d denoiseCommand) denoise(ctx context.Context, settings catalog.Denoiser, shape layout.Shape, in *arrayio.Array, sigma float64) (*arrayio.Array, error) {
	host := catalog.Host{Programs: catalog.Programs{}, Workers: d.cores()}
	if err := host.Programs.Start(ctx, settings, 1); err != nil {
		return nil, err
	}
	defer host.Programs.Close()
	denoiser, err := settings.New(host, shape)
	if err != nil {
		return nil, badInput{err}
	}
	out, n := *in, shape.Len()
	out.Data = make([]float64, len(in.Data))
	if len(in.Data) == n {
		return &out, denoiser.Denoise(ctx, out.Data, in.Data, sigma*sigma)
	}
	planes := planesOf(in)
	if !in.Complex {
		denoiser, n = denoisers.NewColour(denoiser), len(in.Data)
	}
	for at := 0; at < len(in.Data); at += n {
		if err := denoiser.Denoise(ctx, out.Data[at:][:n], planes.Data[at:][:n], sigma*sigma); err != nil {
			return nil, err
		}
	}
	planes.Data = out.Data
	out.Data = planes.LayersLast().Data
	return &out, nil
}

// whiteOf returns the level of white on the input's scale.
func whiteOf(in *arrayio.Array, sigma float64) float64 {
	switch {
	case in.Depth.White != 0:
		return 255
	case in.Complex: // which has no customary scale
		return max(floats.Norm(in.Data, math.Inf(1)), sigma)
	}
	// Noise lifts the brightest value by up to five σ.
	return catalog.WhiteLevel(max(floats.Max(in.Data)-5*sigma, stat.Mean(in.Data, nil)))
}

// read returns the input as a dense column, image or H×W×3 array.
func (d denoiseCommand) read(c console) (*arrayio.Array, error) {
	// The input, the output and a copy of each, and BM3D's workspace.
	const bytesPerValue = 4*8 + 24
	in, err := arrayio.Options{Want: arrayio.Any, Complex: true, Layers: true, Dense: true, Colour: d.Colour, Require: machine.Require, Note: c.note}.Read(d.In)
	if err != nil {
		return nil, err
	}
	switch {
	case in.Layers != 0 && in.Complex:
		return nil, fmt.Errorf("%s is complex and %s; give one complex image at a time", d.In, in.Size())
	case in.Layers == 3 && !d.Colour:
		return nil, fmt.Errorf("%s is %s; add --colour if it is a colour image", d.In, in.Size())
	case in.Layers != 0 && in.Layers != 3:
		return nil, fmt.Errorf("%s is %s; want a vector, an image or, with --colour, H×W×3", d.In, in.Size())
	case in.Layers == 0 && d.Colour:
		c.notef("note: %s has no colours, so --colour changes nothing", d.In)
	}
	if in.Rows == 1 && in.Layers == 0 {
		in.Rows, in.Cols = in.Cols, 1
	}
	return in, machine.Require(bytesPerValue*float64(len(in.Data)), d.In+": denoising it")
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
