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
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/algos/recovery"
	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/experiments/internal/layout"
	"github.com/warmstart/warmstart/experiments/internal/machine"
	"github.com/warmstart/warmstart/experiments/internal/measured"
	"github.com/warmstart/warmstart/experiments/internal/spec"
	"github.com/warmstart/warmstart/internal/base/fault"
	"github.com/warmstart/warmstart/internal/condition"
	"github.com/warmstart/warmstart/linop"
)

// settings turns the flags into the library's settings, and starts the programs that they name.
func (r recoverCommand) settings(ctx context.Context, p *measured.Problem, programs catalog.Programs) (s recovery.Settings, err error) {
	s = recovery.Settings{
		Colour: p.Colour, X: p.Shape.Field(), Y: p.Y, DetectReal: p.DetectReal, NonNegative: r.NonNegative,
		RowNoise: p.RowNoise, Intercept: r.Intercept,
		Iterations: r.Iterations, MaxProducts: r.MaxProducts, MaxTime: time.Duration(r.MaxSeconds * float64(time.Second)),
		Workers: r.cores(), MaxBytes: machine.Memory() / 2, // the other half is for A itself
	}
	if p.Shape.IsImage() {
		s.Height, s.Width = p.Shape.Height, p.Shape.Width
	}
	if err = cmp.Or(r.setNoise(&s, p), r.setChannel(&s, p)); err != nil {
		return s, badInput{err}
	}
	if p.Truths != nil && r.Trace != "" {
		s.Score = func(k int, x []float64) float64 { return trueNMSE(x, p.Truths[k], s.Channel) }
	}
	exact, err := r.setDenoiser(ctx, &s, p.Shape, programs)
	if err != nil {
		return s, err
	}
	if r.namesAlgorithm() {
		err = r.setAlgorithm(ctx, &s, p, exact, programs)
	} else {
		s.Method = recovery.Method(strings.ToLower(r.Algorithm))
	}
	return s, err
}

// namesAlgorithm reports whether the flags ask for an algorithm of the catalog, and not for one of recover's own methods.
func (r recoverCommand) namesAlgorithm() bool {
	return !r.namesMethod() && (r.Algorithm != "" || r.Inner > 0 || r.algorithmKeys != nil)
}

// namesMethod reports whether --algorithm names one of recover's own methods.
func (r recoverCommand) namesMethod() bool {
	return slices.Contains([]recovery.Method{recovery.EP, recovery.Ridge, recovery.Lasso}, recovery.Method(strings.ToLower(r.Algorithm)))
}

// setDenoiser also reports whether the denoiser, given or not, has a formula for its divergence.
func (r recoverCommand) setDenoiser(ctx context.Context, s *recovery.Settings, x layout.Shape, programs catalog.Programs) (exact bool, err error) {
	denoiser, shape, err := r.resolve(x, "fast", 255)
	if err != nil {
		return false, err
	}
	// The library gives a prior both parts of a complex image at once. One whose basis
	// is that of a real image needs them in turn, which any other denoiser gets.
	byParts := x.Complex && !shape.Complex && catalog.HasBasis(denoiser)
	if r.Denoiser+r.Preset+r.Sparsity != "" || r.Set != nil {
		s.Denoiser = func(size float64, workers int) (denoisers.Denoiser, error) {
			settings, err := r.settingsFor(shape, "fast", 2*size) // a photograph's power is about that of mid-grey
			if err != nil {
				return nil, err
			}
			d, err := settings.New(catalog.Host{Programs: programs, Workers: workers}, shape)
			if byParts {
				d = struct{ denoisers.Denoiser }{d}
			}
			return d, err
		}
	}
	return denoiser.Kind().Entrywise && !byParts, programs.Start(ctx, denoiser, 1)
}

func (r recoverCommand) setAlgorithm(ctx context.Context, s *recovery.Settings, p *measured.Problem, exact bool, programs catalog.Programs) error {
	algorithm, err := r.algorithm(p, exact, s.Channel != nil)
	if err != nil {
		return badInput{err}
	}
	var truth []float64
	if algorithm.Plan().NeedsSupport {
		if len(p.Truths) != 1 {
			return badInput{errors.New("the oracle is told which entries of x are not zero; give it one y, and --truth")}
		}
		truth = p.Truths[0]
	}
	if err := programs.Start(ctx, algorithm, 1); err != nil {
		return err
	}
	s.Algorithm = algorithm.New(catalog.Host{Programs: programs, Workers: s.Workers}, p.Shape, truth)
	return nil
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
	if *r.NoiseVariance >= power && r.Channel == "" && p.RowNoise == nil {
		return fmt.Errorf("--noise-variance %g leaves no signal, since the mean square of y is %g", *r.NoiseVariance, power)
	}
	s.NoiseVariance = max(*r.NoiseVariance/float64(p.Y.Parts()), math.SmallestNonzeroFloat64) // zero would have it learned
	return nil
}

func (r recoverCommand) setChannel(s *recovery.Settings, p *measured.Problem) (err error) {
	if r.Channel == "" {
		return nil
	}
	channel, kind := measured.NewChannel(), strings.Replace(r.Channel, "quantise", "quantize", 1)
	if err := decodeKeys(slices.Insert(r.channelKeys, 0, config.Setting{Flag: "--channel", Key: "channel.kind", Value: kind}), &channel); err != nil {
		return err
	}
	if s.Channel, err = channel.Fit(p); err != nil {
		return fmt.Errorf("--channel %s on %s: %w", r.Channel, r.Measurements, fault.Plain(err))
	}
	return nil
}

// algorithm returns the one that the flags name, with defaults that suit a matrix of modest size.
func (r recoverCommand) algorithm(p *measured.Problem, exact, channel bool) (catalog.Algorithm, error) {
	name := strings.ToLower(cmp.Or(r.Algorithm, "ws-chebyshev"))
	settings := []config.Setting{{Flag: "--algorithm", Key: "algorithm", Value: name}}
	kind := catalog.Algorithms.KindOf(config.Table{"algorithm": {Value: name}})
	setDefault := func(key, value string) {
		if kind != nil && kind.Has(key) {
			settings = append(settings, config.Setting{Flag: "--algorithm", Key: key, Value: value})
		}
	}
	if !exact {
		setDefault("divergence", "monte-carlo") // the polynomial one drifts, the more so as N is small
	}
	if damping := condition.Damping(exact, channel); damping > 1 && !slices.ContainsFunc(r.algorithmKeys, isRelaxation) {
		setDefault("damping", strconv.Itoa(damping))
	}
	if r.Inner > 0 {
		settings = append(settings, config.Setting{Flag: "--inner", Key: "inner", Value: strconv.Itoa(r.Inner)})
	}
	e, err := catalog.Algorithms.FromFlags("algorithm", append(settings, r.algorithmKeys...))
	if err != nil {
		return nil, err
	}
	const usualIterations = 200 // recovery's default for message passing
	outline := algos.Outline{Iterations: cmp.Or(r.Iterations, usualIterations), Differentiable: exact, Channel: channel}
	outline.M, outline.N = p.A.Dims()
	known, _ := linop.KnownGram(p.A)
	outline.KnownGram = known != nil
	algorithm, err := (&catalog.Env{Version: spec.Version}).Algorithm(e, outline)
	if err != nil {
		return nil, err
	}
	if catalog.HasBasis(algorithm) {
		return nil, errors.New("here a basis belongs to the denoiser; leave out --algorithm, and use --denoiser soft-threshold --set basis=…")
	}
	return algorithm, machine.Require(algorithm.Plan().Bytes, fmt.Sprintf("a run of %d iterations", outline.Iterations))
}

// isRelaxation reports the key that takes the place of damping.
func isRelaxation(s config.Setting) bool { return strings.EqualFold(s.Key, "algorithm.relaxation") }
