package recovery

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/internal/base/stream"
)

// A candidate is a method that has been tested on rows set aside.
type candidate struct {
	name    string
	problem *problem
	// errors are those of its predictions, fold after fold.
	errors []float64
	// outcome is that on all rows. If it is nil, finish computes it.
	outcome *outcome
	finish  func() (*outcome, error)

	// refit repeats on a fold what gave the outcome. A path has none, as it needs all folds to find its end.
	refit func(ctx context.Context, fold *rowSet) ([]float64, foldFigures, error)
	folds []foldFigures
	// Which kind of method it is, if one of these.
	passing, ridge, unclipped bool
	// hopeful says that a run on the rows not clipped puts its own error low.
	hopeful bool
	// determined says that it was chosen because A determines x, whatever it predicts.
	determined bool
	// structure is A's, as message passing meets it.
	structure structure

	// The members of a mean of several methods, and their weights.
	members []*candidate
	weights []float64
}

// title tells apart a method's runs on different forms of the problem.
func (c *candidate) title() string {
	if c.passing && c.problem.Channel != nil && !c.problem.throughChannel {
		return c.name + " (without the channel)"
	}
	if c.members == nil && c.problem.job.system.Equalized() && !c.problem.Equalized() {
		return c.name + " (on A's own columns)"
	}
	return c.name
}

// complete computes the outcome on all rows, unless it is there.
func (c *candidate) complete() (err error) {
	if c.outcome == nil {
		c.outcome, err = c.finish()
	}
	return err
}

// foldFigures describes a run on one fold. Only message passing has them all.
type foldFigures struct {
	// observed and expected are sums of squared errors in the rows set aside.
	observed, expected float64
	// moved is the squared distance to the estimate from all rows, over the run's figure for its error.
	moved float64
}

// errorsOn returns the errors with which x predicts the rows that a fold sets
// aside. They are always those of the first system, so that they can be compared.
func (t *task) errorsOn(fold *rowSet, x []float64) []float64 {
	if t.Channel == nil {
		return pick(t.first.residual(x), fold.aside, 1)
	}
	z := make([]float64, len(t.measured))
	t.a.Apply(z, x)
	t.Channel.Apply(z, z)
	y := pick(t.measured, fold.aside, 1)
	t.Channel.Apply(y, y) // y may write a cell as another of its values
	return floats.SubTo(y, y, pick(z, fold.aside, 1))
}

// heldOutNMSE returns a candidate's squared errors over the power of y, less its constants. It is NaN without any.
func (t *task) heldOutNMSE(c *candidate) float64 {
	y := t.first.pinned.Y
	if t.Channel != nil {
		y = make([]float64, len(t.measured))
		t.Channel.Apply(y, t.measured)
	}
	return meanSquare(c.errors) / meanSquare(y)
}

// test takes c through more folds, until it has predicted the wanted number of rows, or all.
func (c *candidate) test(ctx context.Context, wanted int) (err error) {
	if c.refit == nil || c.outcome.x == nil {
		return nil
	}
	p := c.problem
	if c.passing && len(c.folds) == 0 {
		if c.structure, err = p.structure(ctx, c.outcome.last.NoiseVariance*p.Gain()*p.Gain()/c.outcome.last.VQ); err != nil {
			return err
		}
	}
	for len(c.folds) < len(p.folds) && len(c.errors) < wanted {
		fold := p.folds[len(c.folds)]
		x, figures, err := c.refit(ctx, fold)
		if err != nil {
			return err
		}
		errors := p.errorsOn(fold, x)
		figures.observed = floats.Dot(errors, errors)
		c.errors, c.folds = append(c.errors, errors...), append(c.folds, figures)
	}
	return nil
}

// refitPassing runs message passing on a fold, and notes what it expects there.
func (c *candidate) refitPassing(ctx context.Context, fold *rowSet) (x []float64, _ foldFigures, err error) {
	p := c.problem
	o, err := p.pass(ctx, fold, "testing message passing")
	if err != nil || o.x == nil {
		return p.Signal(p.pinned.Known), foldFigures{moved: math.Inf(1)}, err
	}
	expected, err := p.expectedErrors(ctx, fold, o.last)
	whole := c.outcome.x
	return o.x, foldFigures{expected: expected, moved: squaredDistance(o.x, whole) / floats.Dot(whole, whole) / o.last.NMSE}, err
}

// expectedErrors returns the sum of the squared errors that an iterate should
// make in the rows set aside. At a fixed point the estimate is that of the linear
// step, so this draws an error of s and a noise, and sees what that step leaves.
func (p *problem) expectedErrors(ctx context.Context, fold *rowSet, it Iterate) (float64, error) {
	// Enough draws to give about this many values are good to a tenth.
	const values, mostDraws = 200, 4
	vw, vq := it.NoiseVariance*p.Gain()*p.Gain(), it.VQ
	if math.IsNaN(vq) {
		vq = it.VH * it.Alpha / (1 - it.Alpha)
	}
	if !(vq > 0) || p.Channel != nil {
		return math.NaN(), nil
	} else if math.IsNaN(vw) { // as in AMP, whose v_h is the variance of its residual
		return float64(len(fold.aside)) * it.VH / (fold.gain * fold.gain), nil
	}
	f, err := p.on(ctx, fold, p.y)
	if err != nil {
		return 0, err
	}
	m, n := p.Dims()
	a, rng, draws := p.Operator(), stream.New(0, "expected"), min(1+values/len(fold.aside), mostDraws)
	e, fitted, z, w, all := make([]float64, n), make([]float64, n), make([]float64, len(f.y)), make([]float64, len(f.y)), make([]float64, m)
	rho, sum := vw*f.gain*f.gain/vq, 0.0
	for range draws {
		f.a.Apply(z, stream.Gaussian(e, rng))
		floats.AddScaled(z, math.Sqrt(rho), stream.Gaussian(w, rng))
		clear(fitted)
		f.ridge(ctx, fitted, z, rho, ridgeSteps)
		a.Apply(all, floats.SubTo(e, e, fitted))
		sum += meanSquare(pick(all, fold.aside, 1))
	}
	return float64(len(fold.aside)) * (vw + vq*sum/float64(draws)), ctx.Err()
}

// contradicted reports whether the folds belie message passing's figure for its error.
func (c *candidate) contradicted() bool {
	const (
		// The figures rest on learned values, and may be off by slack. Beyond that, a
		// mean of H squares varies by √(2/H).
		slack, deviations = 1.3, 2
		// More rows move an estimate by less than its error, and by nearly all of it
		// only if they take it past the point at which recovery sets in.
		mostMoved = 1.5
	)
	if !c.passing || len(c.folds) == 0 || math.IsNaN(c.outcome.last.NMSE) || c.structure != likeRandom {
		return c.structure != likeRandom
	}
	limit, excess := slack*(1+deviations*math.Sqrt(2/float64(len(c.errors)))), c.overFolds(foldFigures.excess)
	return !(c.overFolds(foldFigures.move) <= mostMoved && (c.problem.Channel != nil || excess <= limit))
}

func (f foldFigures) excess() float64 { return f.observed / f.expected }

func (f foldFigures) move() float64 { return f.moved }

// overFolds returns the median of a figure, or NaN if there has been no fold. With a
// tenth of its rows gone, a run may fail where that on all rows has not, and a
// mean would let one such fold decide.
func (c *candidate) overFolds(figure func(foldFigures) float64) float64 {
	var values []float64
	for _, f := range c.folds {
		values = append(values, figure(f))
	}
	return median(values)
}

// median sorts its values. It is NaN if there are none.
func median(values []float64) float64 {
	if len(values) == 0 {
		return math.NaN()
	}
	slices.Sort(values)
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
}
