package spec

import (
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/internal/base/stream"
	"github.com/warmstart/warmstart/linop"
)

// Conditions are the keys of an experiment itself that decide a run.
type Conditions struct {
	// Exactly one of SNR and NoiseVariance is given.
	SNR           *float64 `json:"snr_db,omitzero" in:"[-100, 200] or inf"`
	NoiseVariance *float64 `json:"noise_variance,omitzero" in:"[0, 1e100]"`
	Iterations    int      `json:"iterations" in:"[1, 10000]"`
	Seed          int      `json:"seed" in:"[0, 9e15]"`
	Revision      string   `json:"revision,omitzero"`
}

// otherNoiseKey maps each of the two keys that give the noise to the other.
var otherNoiseKey = map[string]string{"snr_db": "noise_variance", "noise_variance": "snr_db"}

// Noiseless reports whether y has no noise.
func (c Conditions) Noiseless() bool {
	if c.SNR == nil {
		return *c.NoiseVariance == 0
	}
	return math.IsInf(*c.SNR, 1)
}

// Noise describes the noise under a figure.
func (c Conditions) Noise() string {
	switch {
	case c.Noiseless():
		return "no noise"
	case c.SNR == nil:
		return fmt.Sprintf("noise variance %g", *c.NoiseVariance)
	}
	return fmt.Sprintf("SNR %g dB", *c.SNR)
}

// HighestSNR is the SNR in decibels that methods are told when there is no noise, since they need a positive v_w.
const HighestSNR = 200

// noiseVariance returns the v_w of each real value, for an x of that energy and m such values.
func (c Conditions) noiseVariance(energy, m float64, y linop.Field) float64 {
	switch {
	case c.Noiseless():
		return energy / (m * math.Pow(10, HighestSNR/10))
	case c.SNR == nil:
		return *c.NoiseVariance / float64(y.Parts())
	}
	return energy / (m * math.Pow(10, *c.SNR/10))
}

// Problem is what every curve faces at one point, for one member of a set.
type Problem struct {
	Conditions
	Signal   catalog.Signal
	Operator catalog.Operator
	Channel  catalog.Channel
	Fit      catalog.Fit

	// What stands for it in the hash of a run. The measurement includes the operator.
	operator, measurement, conditions jsonMembers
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

// DrawKey is the same for problems whose realizations are.
func (p *Problem) DrawKey() string {
	return fmt.Sprintf("%s %s %d", p.measurement, p.Noise(), p.Seed)
}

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
