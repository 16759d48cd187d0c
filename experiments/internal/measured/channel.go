package measured

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/linop"
)

// Channel describes a converter, on y's own scale. What it leaves out is read from y.
type Channel struct {
	Kind       string    `json:"kind" of:"sign quantize clip"`
	Thresholds []float64 `json:"thresholds" in:"[-1e100, 1e100]"`
	Bits       int       `json:"bits" in:"[1, 32]"`
	// Level stands for a Low of −Level and a High of Level.
	Level float64 `json:"level" in:"(0, 1e100]"`
	Low   float64 `json:"low" in:"[-1e100, 1e100]"`
	High  float64 `json:"high" in:"[-1e100, 1e100]"`
}

// NewChannel returns a channel of which nothing is known.
func NewChannel() Channel { return Channel{Low: math.NaN(), High: math.NaN()} }

// Fit returns the channel that c describes, once it has checked that it can have given p's measurements.
func (c Channel) Fit(p *Problem) (channel *algos.Channel, err error) {
	all := slices.Concat(p.Ys...)
	sorted := slices.Sorted(slices.Values(all))
	clips := c.Level != 0 || !math.IsNaN(c.Low) || !math.IsNaN(c.High)
	switch {
	case p.Y == linop.Complex:
		return nil, errors.New("a channel is for real data, and these are complex; give the real and imaginary parts as rows of a real A and y")
	case clips && c.Kind != "clip":
		return nil, errors.New("level, low and high are for --channel clip")
	case c.Level != 0 && (!math.IsNaN(c.Low) || !math.IsNaN(c.High)):
		return nil, errors.New("give a level, or low and high, and not both")
	case (c.Thresholds != nil || c.Bits != 0) && c.Kind != "quantize":
		return nil, errors.New("thresholds and bits are for --channel quantize")
	case c.Kind == "sign":
		channel, err = fitSign(slices.Compact(sorted))
	case c.Kind == "clip":
		channel, err = c.fitClip(sorted)
	default:
		channel, err = c.fitQuantizer(slices.Compact(sorted), len(all))
	}
	if err != nil {
		return nil, err
	}
	return channel, channel.Check(all)
}

func fitSign(levels []float64) (*algos.Channel, error) {
	if len(levels) > 2 || len(levels) == 2 && (levels[0] > 0 || levels[1] <= 0) {
		return nil, fmt.Errorf("y takes %d values, from %g to %g, so it does not hold signs; write them as -1 and 1, or as 0 and 1", len(levels), levels[0], levels[len(levels)-1])
	}
	return algos.NewSign(), nil
}

// rounded is the relative change that float32, or text with six digits, makes in a value.
const rounded = 1e-5

func (c Channel) fitClip(sorted []float64) (*algos.Channel, error) {
	if c.Level != 0 {
		c.Low, c.High = -c.Level, c.Level
	}
	last := len(sorted) - 1
	span := sorted[last] - sorted[0]
	low := clippingLevel(c.Low, sorted[0], sorted[min(1, last)], -span)
	high := clippingLevel(c.High, sorted[last], sorted[max(last-1, 0)], span)
	if math.IsInf(low, 0) && math.IsInf(high, 0) {
		return nil, errors.New("y reaches its least and its greatest value only once each, so it shows no clipping; leave out the channel, or give --set channel.level")
	}
	return algos.NewClip(low, high)
}

// clippingLevel returns the level of clipping at one end of y, from the given level or NaN,
// y's two outermost values there, and y's range, which is negative at the lower end.
// An extreme that occurs twice is the level, unless the given one is far from it.
func clippingLevel(given, extreme, next, span float64) float64 {
	// A converter's last code is a step short of its nominal level: with four bits or more, at most this share of the range.
	const step = 0.1
	piled, inside := extreme == next, (given-extreme)/span
	switch {
	case math.Abs(given-extreme) <= rounded*math.Abs(given):
		return extreme
	case piled && (math.IsNaN(given) || inside > 0 && inside <= step):
		return extreme
	case math.IsNaN(given):
		return math.Copysign(math.Inf(1), span)
	}
	return given
}

func (c Channel) fitQuantizer(levels []float64, count int) (*algos.Channel, error) {
	switch {
	case c.Bits != 0 && len(levels) > 1<<c.Bits:
		return nil, fmt.Errorf("y takes %d values, and %d bits give only %d", len(levels), c.Bits, 1<<c.Bits)
	case c.Thresholds != nil:
		return algos.NewQuantizer(c.Thresholds)
	case len(levels) == 1:
		return nil, errors.New("y takes one value, which does not show the cells; give --set channel.thresholds")
	}
	step := math.Inf(1)
	for k, level := range levels[1:] {
		step = min(step, level-levels[k])
	}
	// Where the levels are evenly spaced, a gap holds cells that no value fell in.
	const uneven, mostCells = 0.01, 1 << 24
	even := (levels[len(levels)-1]-levels[0])/step < mostCells
	for k, level := range levels[1:] {
		even = even && math.Abs(math.Remainder(level-levels[k], step)) < uneven*step
	}
	if !even && 2*len(levels) > count {
		return nil, fmt.Errorf("y takes %d values in %d measurements, unevenly spaced, so it does not look quantized; leave out the channel", len(levels), count)
	}
	var thresholds []float64
	for k, level := range levels[1:] {
		if even && level-levels[k] > 1.5*step {
			thresholds = append(thresholds, levels[k]+step/2, level-step/2)
		} else {
			thresholds = append(thresholds, (levels[k]+level)/2)
		}
	}
	return algos.NewQuantizer(thresholds)
}
