package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/algos/recovery"
	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/experiments/internal/machine"
	"github.com/warmstart/warmstart/experiments/internal/measured"
	"github.com/warmstart/warmstart/experiments/internal/spec"
	"github.com/warmstart/warmstart/linop"
)

// settings turns the flags into the library's settings, and starts the programs that they name.
func (r recoverCommand) settings(ctx context.Context, p *measured.Problem, keys recoverKeys, programs catalog.Programs) (s recovery.Settings, err error) {
	s = recovery.Settings{
		Colour: p.Shape.Colour, X: p.X, Y: p.Y, Intercept: r.Intercept, Iterations: r.Iterations,
		MaxBytes: machine.Memory() / 2, // the rest is for A itself
	}
	if p.Shape.IsImage() {
		s.Height, s.Width = p.Shape.Height, p.Shape.Width
	}
	if s.Workers, err = r.cores(); err != nil {
		return s, err
	}
	if err = cmp.Or(r.setNoise(&s, p), r.setChannel(&s, p, keys.channel)); err != nil {
		return s, badInput{err}
	}
	if p.Truths != nil && r.Trace != "" {
		s.Score = func(k int, x []float64) float64 { return trueNMSE(x, p.Truths[k], s.Channel) }
	}

	shape, flags := catalog.Shape{Height: p.Shape.Height, Width: p.Shape.Width}, r.denoiserFlags
	flags.Set, shape.Complex = keys.denoiser, bool(p.X)
	denoiser, err := flags.resolve(shape, "fast", 255)
	if shape.IsImage() && shape.Complex && (err != nil || !denoiser.Exact()) {
		shape.Complex = false // it is an image denoiser, and is given the two parts in turn
		denoiser, err = flags.resolve(shape, "fast", 255)
	} else if shape.Complex && err != nil && flags.Denoiser == "command" {
		shape = catalog.Shape{Height: shape.Len()} // with the two parts interleaved
		denoiser, err = flags.resolve(shape, "fast", 255)
	}
	if err != nil {
		return s, err
	}
	if flags.Denoiser+flags.Preset+flags.Sparsity != "" || flags.Set != nil {
		if err := programs.Start(ctx, denoiser, 1); err != nil {
			return s, err
		}
		s.Denoiser = func(size float64, workers int) (denoisers.Denoiser, error) {
			// A photograph's power is about that of mid-grey.
			d, err := flags.resolve(shape, "fast", 2*size)
			if err != nil {
				return nil, err
			}
			return d.New(catalog.Host{Programs: programs, Workers: workers}, shape)
		}
	}
	if r.Algorithm == "" && r.Inner == nil && keys.algorithm == nil {
		return s, nil
	}

	algorithm, err := r.algorithm(p, keys.algorithm, denoiser.Exact(), s.Channel != nil)
	if err != nil {
		return s, badInput{err}
	}
	var truth []float64
	if _, oracle := algorithm.Plan().Algorithm.(algos.Oracle); oracle {
		if len(p.Truths) != 1 {
			return s, badInput{errors.New("the oracle is told which entries of x are not zero; give it one y, and --truth")}
		}
		truth = p.Truths[0]
	}
	if err := programs.Start(ctx, algorithm, 1); err != nil {
		return s, err
	}
	whole := catalog.Shape{Height: p.Shape.Height, Width: p.Shape.Width, Complex: bool(p.X)}
	s.Algorithm = algorithm.New(catalog.Host{Programs: programs, Workers: s.Workers}, whole, truth)
	return s, nil
}

func (r recoverCommand) setNoise(s *recovery.Settings, p *measured.Problem) error {
	if r.SNR != nil {
		s.SNR = math.Pow(10, *r.SNR/10)
	}
	if r.NoiseVariance == nil {
		return nil
	}
	power := 0.0
	for _, y := range p.Ys {
		power = max(power, floats.Dot(y, y)/float64(len(y))*float64(p.Y.Parts()))
	}
	if *r.NoiseVariance >= power && r.Channel == "" {
		return fmt.Errorf("--noise-variance %g leaves no signal, since the mean square of y is %g", *r.NoiseVariance, power)
	}
	s.NoiseVariance = max(*r.NoiseVariance/float64(p.Y.Parts()), math.SmallestNonzeroFloat64) // zero would have it learned
	return nil
}

func (r recoverCommand) setChannel(s *recovery.Settings, p *measured.Problem, keys []config.Setting) (err error) {
	if r.Channel == "" {
		return nil
	}
	channel, kind := measured.NewChannel(), strings.Replace(r.Channel, "quantise", "quantize", 1)
	if err := decodeKeys(slices.Insert(keys, 0, config.Setting{Flag: "--channel", Key: "channel.kind", Value: kind}), &channel); err != nil {
		return err
	}
	if s.Channel, err = channel.Fit(p); err != nil {
		return fmt.Errorf("--channel %s on %s: %s", r.Channel, r.Measurements, strings.TrimPrefix(err.Error(), "algos: "))
	}
	return nil
}

// algorithm returns the one that the flags name, with defaults that suit a matrix of modest size.
func (r recoverCommand) algorithm(p *measured.Problem, keys []config.Setting, exact, channel bool) (catalog.Algorithm, error) {
	name := strings.ToLower(cmp.Or(r.Algorithm, "ws-chebyshev"))
	settings := []config.Setting{{Flag: "--algorithm", Key: "algorithm", Value: name}}
	kind := catalog.Algorithms.KindOf(config.Table{"algorithm": {Value: name}})
	usually := func(key, value string) {
		if kind != nil && kind.Has(key) {
			settings = append(settings, config.Setting{Flag: "--algorithm", Key: key, Value: value})
		}
	}
	if !exact {
		usually("divergence", "monte-carlo") // the polynomial one drifts, the more so as N is small
	} else if name == "ws-cg" || name == "ws-gd" {
		// Without it they often diverge on a few hundred ill-conditioned rows. With an
		// estimated α it does harm instead: it seeks out the estimates whose v_q is too low.
		usually("damping", "3")
	}
	if r.Inner != nil {
		settings = append(settings, config.Setting{Flag: "--inner", Key: "inner", Value: strconv.Itoa(*r.Inner)})
	}
	e, err := catalog.Algorithms.FromFlags("--algorithm", "algorithm", append(settings, keys...))
	if err != nil {
		return nil, err
	}
	outline := algos.Outline{Iterations: r.Iterations, Differentiable: exact, Channel: channel}
	outline.M, outline.N = p.A.Dims()
	known, _ := linop.KnownGram(p.A)
	outline.KnownGram = known != nil
	algorithm, err := (&catalog.Env{Version: spec.Version}).Algorithm(e, outline)
	if err != nil {
		return nil, err
	}
	if basis, ok := catalog.Settings(algorithm).Get("basis"); ok && !basis.Omitted {
		return nil, errors.New("here a basis belongs to the denoiser; leave out --algorithm, and use --denoiser soft-threshold --set basis=…")
	}
	return algorithm, machine.Require(algorithm.Plan().Bytes, fmt.Sprintf("a run of %d iterations", r.Iterations))
}
