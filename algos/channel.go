package algos

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/internal/base/normal"
)

// Channel is a converter between Ax + w and y. All that y then tells of an entry
// is an interval (low, high] that it lies in, which is a single point for a
// value that was not clipped. [VAMP] and [WSChebyshev] take one, as generalized
// VAMP (Schniter, Rangan and Fletcher, 2016). That needs A's rows to be of like
// size, as [linop.Mix] makes them. A Channel is safe for concurrent use.
type Channel struct {
	// Power is the mean square of x. With zero it is estimated from y, or taken
	// as 1 if the channel loses x's scale. Set it before any run starts.
	Power float64

	edges []float64 // cell k is (edges[k], edges[k+1]], from −∞ to ∞
	clips bool      // of three cells, the middle one passes its values unchanged
}

// NewSign returns the channel that keeps one bit: whether a value is above zero.
func NewSign() *Channel { return &Channel{edges: []float64{math.Inf(-1), 0, math.Inf(1)}} }

// NewQuantizer returns the channel that keeps only which cell a value is in. The
// thresholds, which must ascend, separate the cells, and the outer two are open.
// In y a cell may be written as any one value that lies in it.
func NewQuantizer(thresholds []float64) (*Channel, error) {
	if len(thresholds) == 0 {
		return nil, errorf("a quantizer needs at least one threshold")
	}
	for k, threshold := range thresholds {
		if !finite(threshold) {
			return nil, errorf("a threshold is %v; want finite numbers", threshold)
		}
		if k > 0 && threshold <= thresholds[k-1] {
			return nil, errorf("the threshold %v follows %v; list them in ascending order, each once", threshold, thresholds[k-1])
		}
	}
	return &Channel{edges: slices.Concat([]float64{math.Inf(-1)}, thresholds, []float64{math.Inf(1)})}, nil
}

// NewClip returns the channel that cuts values off at low and high, either of
// which may be infinite.
func NewClip(low, high float64) (*Channel, error) {
	if !(low < high) {
		return nil, errorf("cannot clip to the range from %v to %v; the first limit must be below the second", low, high)
	}
	return &Channel{edges: []float64{math.Inf(-1), low, high, math.Inf(1)}, clips: true}, nil
}

// Scaled returns the channel that makes gain·y of gain·(Ax + w), for a positive
// gain. It goes with an A that has been normalized by that gain.
func (c *Channel) Scaled(gain float64) *Channel {
	scaled := *c
	scaled.edges = floats.ScaleTo(make([]float64, len(c.edges)), gain, c.edges)
	return &scaled
}

// LosesScale reports whether y tells only x's direction, as signs do. Estimates
// are then scaled to the channel's Power.
func (c *Channel) LosesScale() bool { return len(c.edges) == 3 && c.edges[1] == 0 }

// Apply sets dst, which may be v, to what the channel makes of v. A quantizer
// gives the middle of each cell, and treats an outer cell as being as wide as
// its neighbour. A single threshold gives itself ± 1, or ± its own size if that
// is larger.
func (c *Channel) Apply(dst, v []float64) {
	for i, value := range v {
		if c.clips {
			dst[i] = min(max(value, c.edges[1]), c.edges[2])
		} else {
			dst[i] = c.middle(c.cell(value))
		}
	}
}

// unclipped stands in place of a cell for a value that is known exactly.
const unclipped = -1

func (c *Channel) cell(y float64) int {
	switch {
	case !c.clips:
		k, _ := slices.BinarySearch(c.edges[1:], y)
		return k
	case y <= c.edges[1]:
		return 0
	case y >= c.edges[2]:
		return 2
	}
	return unclipped
}

func (c *Channel) middle(cell int) float64 {
	e, top := c.edges, len(c.edges)-2
	switch {
	case top == 1:
		return e[1] + float64(2*cell-1)*max(1, math.Abs(e[1]))
	case cell == 0:
		return e[1] - (e[2]-e[1])/2
	case cell == top:
		return e[top] + (e[top]-e[top-1])/2
	}
	return (e[cell] + e[cell+1]) / 2
}

// Check reports a y that the channel cannot have given. Every run makes this check.
func (c *Channel) Check(y []float64) error {
	if c.edges == nil {
		return errorf("the channel is empty; make one with NewSign, NewQuantizer or NewClip")
	}
	if !finite(c.Power) || c.Power < 0 {
		return errorf("the channel's Power is %v; want a positive number, or 0 to estimate it", c.Power)
	}
	first := map[int]int{} // the index of each cell's first value
	for i, value := range y {
		if c.clips {
			if value < c.edges[1] || value > c.edges[2] {
				return errorf("y[%d] is %v, but the channel clips to the range from %v to %v; give the levels that y was clipped at", i, value, c.edges[1], c.edges[2])
			}
			continue
		}
		k := c.cell(value)
		if j, seen := first[k]; !seen {
			first[k] = i
		} else if y[j] != value {
			return errorf("y[%d] is %v and y[%d] is %v, but the channel gives one value for all of (%v, %v]; give the thresholds that y was quantized with, or no channel",
				j, y[j], i, value, c.edges[k], c.edges[k+1])
		}
	}
	return nil
}

// Levels returns a quantizer's thresholds, or the two levels that a channel clips at.
func (c *Channel) Levels() []float64 { return slices.Clone(c.edges[1 : len(c.edges)-1]) }

// Posterior sets dst to the mean of u = Ax given y, where the entries of u have the
// prior N(p, vp), and w has the variance vw. It returns the mean of their posterior
// variances. vp must be positive, the slices have one length, and dst must not overlap p.
func (c *Channel) Posterior(dst, y, p []float64, vp, vw float64) (variance float64) {
	k, _ := c.innovation(dst, y, p, vp, vw)
	floats.Add(dst, p)
	return k * vp
}

// innovation sets dst to u's posterior mean less p. It returns k, which is u's
// posterior variance over vp, and the mean square of u + w − p over vp + vw.
func (c *Channel) innovation(dst, y, p []float64, vp, vw float64) (k, meanSquare float64) {
	sigma, gain, m := math.Sqrt(vp+vw), vp/(vp+vw), float64(len(y))
	meanVariance := 0.0
	for i, value := range y {
		mean, variance := (value-p[i])/sigma, 0.0
		if cell := c.cell(value); cell != unclipped {
			mean, variance = truncatedMoments((c.edges[cell]-p[i])/sigma, (c.edges[cell+1]-p[i])/sigma)
		}
		dst[i] = gain * sigma * mean
		meanVariance += variance / m
		meanSquare += (mean*mean + variance) / m
	}
	return 1 - gain + gain*meanVariance, meanSquare
}

// truncatedMoments returns the mean and the variance of a standard normal value
// that is known to lie between a and b, either of which may be infinite.
func truncatedMoments(a, b float64) (mean, variance float64) {
	if a+b < 0 { // mirror, so that a is the end nearer to zero
		mean, variance = truncatedMoments(-b, -a)
		return -mean, variance
	}
	// Below this width the formula cancels, and the density is as good as a straight line.
	const narrow = 1e-2
	if width, middle := b-a, (a+b)/2; width*max(middle, 1) < narrow {
		return middle * (1 - width*width/12), width * width / 12
	}
	// The mass and the densities at the ends, all over a common factor.
	var mass, atA, atB float64
	// Past this many σ, the factor is the density at a, which would soon underflow.
	const farTail = 20
	if a < farTail {
		mass, atA = math.Erfc(a/math.Sqrt2), math.Exp(-a*a/2)
		if b < math.MaxFloat64 {
			mass, atB = mass-math.Erfc(b/math.Sqrt2), math.Exp(-b*b/2)
		}
		mass *= math.SqrtPi / math.Sqrt2
	} else {
		atA, atB = 1, math.Exp((a-b)*(a+b)/2)
		mass = millsRatio(a) - atB*millsRatio(b)
	}
	mean = (atA - atB) / mass
	variance = 1
	if atA > 0 {
		variance += (a - mean) * atA / mass
	}
	if atB > 0 {
		variance -= (b - mean) * atB / mass
	}
	return mean, min(max(variance, 0), 1)
}

// millsRatio returns the normal tail beyond x over the density at x.
func millsRatio(x float64) float64 {
	hazard, _, _ := normal.PositivePart(-x)
	return 1 / hazard
}

// refuseChannel is for the algorithms that take y as Ax + w.
func (o Outline) refuseChannel(name string) error {
	if o.Channel {
		return errorf("%s cannot take a channel; use VAMP or WS-Chebyshev, or leave the channel out and count its error as noise", name)
	}
	return nil
}
