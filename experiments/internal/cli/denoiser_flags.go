package cli

import (
	"strings"

	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/experiments/internal/layout"
	"github.com/warmstart/warmstart/experiments/internal/list"
	"github.com/warmstart/warmstart/experiments/internal/spec"
)

// denoiserFlags choose a denoiser outside any spec.
type denoiserFlags struct {
	Denoiser string           `placeholder:"KIND" help:"bm3d, nlm, tv, bernoulli-gaussian, mixture, non-negative, alphabet, soft-threshold or command. Default: bm3d for an image. For a vector, denoise learns a sparse prior, and recover learns the best of several families of priors."`
	Preset   string           `placeholder:"NAME" help:"BM3D's settings: fast or quality."`
	Sparsity string           `placeholder:"P" help:"The share of entries that are not zero, if it is known."`
	Set      []config.Setting `placeholder:"KEY=VALUE" sep:"none" help:"Any other key of the denoiser, such as run=[\"python3\",\"net.py\"]; in recover also channel.KEY, operator.KEY and algorithm.KEY, which picks ws-chebyshev unless --algorithm is given. Repeatable."`
	jobsFlag
}

// kind returns the name of the denoiser that the flags give, or else of the default for the shape.
func (f denoiserFlags) kind(shape layout.Shape) string {
	switch {
	case f.Denoiser != "":
		return strings.ToLower(f.Denoiser)
	case shape.IsImage() && f.Sparsity == "":
		return "bm3d"
	}
	return "bernoulli-gaussian"
}

// resolve returns the denoiser for x, and the shape that it is to be made for. A
// denoiser of real signals is given a complex image one part at a time, and a
// user's program is given a complex vector with its parts interleaved.
func (f denoiserFlags) resolve(x layout.Shape, preset string, white float64) (catalog.Denoiser, layout.Shape, error) {
	d, err := f.settingsFor(x, preset, white)
	switch {
	case err == nil || !x.Complex:
		return d, x, err
	case x.IsImage():
		x.Complex = false
	case f.kind(x) == "command":
		x = layout.Shape{Height: x.Len()}
	}
	d, err = f.settingsFor(x, preset, white)
	return d, x, err
}

// settingsFor gives BM3D the preset and the white level that are passed, unless the flags say otherwise.
func (f denoiserFlags) settingsFor(shape layout.Shape, preset string, white float64) (catalog.Denoiser, error) {
	kind := f.kind(shape)
	keys := []flagText{{"kind", kind}, {"preset", f.Preset}, {"sparsity", f.Sparsity}}
	switch kind {
	case "bm3d":
		keys = append([]flagText{{"preset", preset}, {"peak", formatNumber(white)}}, keys...)
	case "bernoulli-gaussian":
		keys = append(keys, flagText{"learn", "true"})
	}
	settings := list.Map(given(keys), func(key flagText) config.Setting {
		return config.Setting{Flag: "--denoiser", Key: key.name, Value: key.value}
	})
	e, err := catalog.Denoisers.FromFlags("denoiser", append(settings, f.Set...))
	if err != nil {
		return nil, badInput{err}
	}
	d, err := (&catalog.Env{Version: spec.Version}).Denoiser(e, catalog.Traits{Shape: shape})
	if err != nil {
		return nil, badInput{err}
	}
	return d, nil
}
