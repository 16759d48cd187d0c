package spec

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/internal/base/stream"
	"github.com/warmstart/warmstart/linop"
)

// IsLimit reports whether the case is a large-system limit. That is computed
// once, from the prior and the spectrum, and has no estimate and no cost.
func (c *Case) IsLimit() bool { return c.Series.evolution == limit || c.Algorithm.Kind().Theory }

// checkLimit refuses a limit that the theory does not give, and runs where there are to be none.
func (r *resolver) checkLimit(c *Case) error {
	if !c.IsLimit() && r.Realizations == 0 {
		return r.table["realizations"].Place.Errorf(`0 is outside the allowed range, unless every curve is bayes or has predict = "limit"; %s has not`, c.Series.ID)
	} else if !c.IsLimit() {
		return nil
	}
	var err error
	switch kind := c.Algorithm.Kind(); {
	case c.Signal.Traits().Prior == nil:
		err = errors.New("the limit needs a signal that is drawn from a known prior, and not one from a file; for such a signal use predict = true")
	case c.Denoiser != nil && !catalog.Separable(c.Denoiser):
		err = fmt.Errorf("the limit needs a denoiser that treats each of x's own entries alone, which this %s does not; use predict = true", c.Denoiser.Name())
	case kind.NeedsIndependent && !c.Fit.Independent:
		err = fmt.Errorf("the state evolution of %s holds only for a gaussian operator with no mean and no correlation", kind.Name)
	case kind.Theory && c.HasChannel():
		err = fmt.Errorf("%s has no formula here for a channel", kind.Name)
	case r.Metric.Score != nil:
		err = fmt.Errorf("the limit gives the mean squared error, from which the metric %s does not follow; leave the limit out, or use the metric nmse", r.Metric.Name)
	}
	return c.Series.entry.Place.Wrap(err)
}

// Limit returns the problem as N grows. An operator whose limiting spectrum is
// not known has that of realization 0.
func (p *Problem) Limit(ctx context.Context, h catalog.Host, shared *algos.Shared) (l algos.Limit, err error) {
	y := linop.Field(p.Fit.Complex)
	if p.Fit.Spectrum != nil {
		l.Spectrum, err = p.Fit.Spectrum()
	} else {
		err = p.WithDraw(ctx, h, 0, func(ctx context.Context, d Draw) (err error) {
			y = linop.Field(d.Operator.Complex)
			l.Spectrum, err = d.spectrum(ctx, shared)
			return err
		})
	}
	if err != nil {
		return l, err
	}
	l.Prior = p.Signal.Traits().Prior
	x, err := l.Prior.Distribution()
	if err != nil {
		return l, err
	}
	delta := floats.Sum(l.Spectrum.Weights)
	l.NoiseVariance = p.noiseVariance(x.Power(), delta, y)
	l.Channel, err = p.channelFor(math.Sqrt(x.Power()/delta), x.Power())
	return l, err
}

// spectrum returns G's own eigenvalues, or a Lanczos rule where G is too large to factor.
func (d Draw) spectrum(ctx context.Context, shared *algos.Shared) (linop.Spectrum, error) {
	known, _ := linop.KnownGram(d.A)
	if _, err := linop.DecomposeBytes(d.A.Dims()); err != nil && known == nil {
		return linop.EstimateSpectrum(ctx, d.A, stream.New(d.Seed, "lanczos"))
	}
	eigen, err := shared.Eigen(ctx, d.A)
	if err != nil {
		return linop.Spectrum{}, err
	}
	return eigen.Spectrum(), nil
}
