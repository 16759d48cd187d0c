package spec

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/internal/stream"
	"github.com/warmstart/warmstart/linop"
)

// Conditions are the keys of an experiment itself that decide a run.
type Conditions struct {
	SNR        float64 `json:"snr_db" in:"[-100, 200]"`
	Iterations int     `json:"iterations" in:"[1, 10000]"`
	Seed       int     `json:"seed" in:"[0, 9e15]"`
	Revision   string  `json:"revision,omitzero"`
}

// Problem is what every curve faces at one point, for one member of a set.
type Problem struct {
	Conditions
	Signal   catalog.Signal
	Operator catalog.Operator
	Channel  catalog.Channel
	Fit      catalog.Fit

	signal, operator, channel json.RawMessage // their identities
}

var errComplexChannel = errors.New("a channel is for real measurements, but this operator's are complex")

// HasChannel reports whether y is other than Ax + w.
func (p *Problem) HasChannel() bool { return p.Channel.String() != "" }

// ScoresDirection reports whether the channel loses x's scale, so that an
// estimate is scored at the scale that suits it best. Its NMSE is then 1 − cos².
func (p *Problem) ScoresDirection() bool {
	channel, _ := p.Channel.New(1) // checked with the spec
	return channel != nil && channel.LosesScale()
}

// measuring appends the start of a run's settings, which says what is measured and how.
func (p *Problem) measuring(text []byte) []byte {
	shape := p.Shape()
	text = fmt.Appendf(text, `{"signal":%s,"shape":[%d,%d],"operator":%s`, p.signal, shape.Height, shape.Width, p.operator)
	if p.HasChannel() {
		text = fmt.Appendf(text, `,"channel":%s`, p.channel)
	}
	return text
}

// DrawKey is the same for problems whose realizations are.
func (p *Problem) DrawKey() string { return fmt.Sprintf("%s %v %v", p.measuring(nil), p.SNR, p.Seed) }

// OperatorKey is the same for realizations that have the same A.
func (p *Problem) OperatorKey(realization int) string {
	if p.Fit.Fixed {
		return fmt.Sprintf("%s %v", p.operator, p.Shape())
	}
	return fmt.Sprintf("%s %v %d %d", p.operator, p.Shape(), p.Seed, realization)
}

// Shape returns that of x.
func (p *Problem) Shape() catalog.Shape { return p.Signal.Traits().Shape }

// seedOf depends on neither the curve nor the point of the sweep, so that all
// the runs of a realization face the same draws.
func (p *Problem) seedOf(realization int) uint64 {
	return stream.Seed(uint64(p.Seed), "realization "+strconv.Itoa(realization))
}

// Truth returns a realization's x, which the caller must not change.
func (p *Problem) Truth(realization int) []float64 {
	return p.Signal.Draw(stream.New(p.seedOf(realization), "signal"))
}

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
	d.Y, d.NoiseVariance = make([]float64, m), energy/(float64(m)*math.Pow(10, p.SNR/10))
	if d.A.Apply(d.Y, d.X); p.HasChannel() {
		d.clean = slices.Clone(d.Y)
	}
	floats.AddScaled(d.Y, math.Sqrt(d.NoiseVariance), stream.Gaussian(make([]float64, m), stream.New(d.Seed, "noise")))
	if !p.HasChannel() {
		return nil
	} else if d.Operator.Complex {
		return errComplexChannel
	}
	d.RMS = floats.Norm(d.clean, 2) / math.Sqrt(float64(m))
	if d.Channel, err = p.Channel.New(d.RMS); err != nil {
		return err
	}
	if d.Channel.Apply(d.Y, d.Y); d.Channel.LosesScale() {
		d.Channel.Power = energy / float64(n) // which the prior expects, and y cannot tell
	}
	return nil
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
