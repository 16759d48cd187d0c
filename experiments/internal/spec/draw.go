package spec

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/internal/base/stream"
	"github.com/warmstart/warmstart/linop"
)

// Draw is one realization of a problem.
type Draw struct {
	algos.Problem
	Operator catalog.Drawn
	// X must not be changed.
	X []float64
	// RMS is that of Ax, the unit of a channel's levels.
	RMS float64

	clean []float64 // Ax, where there is a channel
}

// WithDraw makes a realization and lends it to use, whose context ends if the
// operator fails.
func (p *Problem) WithDraw(ctx context.Context, h catalog.Host, realization int, use func(context.Context, Draw) error) error {
	seed := p.seedOf(realization)
	operator, err := p.Operator.Draw(ctx, h, p.Shape(), stream.New(seed, "operator"))
	if err != nil {
		return err
	}
	if !p.Fit.Fixed { // else other runs are using it
		linop.SetWorkers(operator.A, h.Workers)
	}
	work := func(ctx context.Context) error {
		d := Draw{Problem: algos.Problem{A: operator.A, Seed: seed}, Operator: operator, X: p.Truth(realization)}
		if err := p.measure(&d); err != nil {
			return err
		}
		return use(ctx, d)
	}
	if operator.Guard == nil {
		return work(ctx)
	}
	return operator.Guard(ctx, work)
}

func (p *Problem) measure(d *Draw) (err error) {
	m, n := d.A.Dims()
	energy := floats.Dot(d.X, d.X)
	d.Y, d.NoiseVariance = make([]float64, m), p.noiseVariance(energy, float64(m), linop.Field(d.Operator.Complex))
	d.A.Apply(d.Y, d.X)
	if p.HasChannel() {
		d.clean = slices.Clone(d.Y)
	}
	if !p.Noiseless() {
		floats.AddScaled(d.Y, math.Sqrt(d.NoiseVariance), stream.Gaussian(make([]float64, m), stream.New(d.Seed, "noise")))
	}
	if !p.HasChannel() {
		return nil
	} else if d.Operator.Complex {
		return errComplexChannel
	}
	d.RMS = floats.Norm(d.clean, 2) / math.Sqrt(float64(m))
	if d.Channel, err = p.channelFor(d.RMS, energy/float64(n)); err == nil {
		d.Channel.Apply(d.Y, d.Y)
	}
	return err
}

// channelFor returns the channel, or nil, for an Ax of that RMS and an x of that power.
func (p *Problem) channelFor(rms, power float64) (*algos.Channel, error) {
	channel, err := p.Channel.New(rms)
	if channel != nil && channel.LosesScale() {
		channel.Power = power // which the prior expects, and y cannot tell
	}
	return channel, err
}

// AsNoise returns the problem for an algorithm that knows no channel, at its
// kindest: y is divided by the channel's gain on Ax, and all else in it is
// noise, whose variance is given (Bussgang's decomposition).
func (d Draw) AsNoise() algos.Problem {
	p := d.Problem
	gain := floats.Dot(p.Y, d.clean) / floats.Dot(d.clean, d.clean)
	p.Y, p.Channel = floats.ScaleTo(make([]float64, len(p.Y)), 1/cmp.Or(gain, 1), p.Y), nil
	distance := floats.Distance(p.Y, d.clean, 2)
	p.NoiseVariance = max(distance*distance/float64(len(p.Y)), p.NoiseVariance)
	return p
}
