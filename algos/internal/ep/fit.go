package ep

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/denoisers"
)

// UsualIterations is the most that a run takes, unless it is told otherwise.
const UsualIterations = 80

// Options holds what is known of one y.
type Options struct {
	// NoiseVariance is learned if it is zero.
	NoiseVariance float64
	NonNegative   bool
	// Only, unless empty, is the one prior to learn: Sparse, Levels, or Gaussian, which ignores NonNegative.
	// Sparsity, unless zero, is that of Sparse.
	Only     PriorName
	Sparsity float64
	// Denoiser, unless nil, is the prior, and nothing is learned of x.
	Denoiser denoisers.Separable

	Iterations, Workers int
	// Observe, unless nil, is told of each iteration of each run.
	Observe func(*Posterior)
}

// Fit returns the posterior of x, as a mean over the priors that the options allow. Aᵀy
// must not be zero. Beside an error it returns what it has, which may be nil.
func (a *Matrix) Fit(ctx context.Context, y []float64, o Options) (*Posterior, error) {
	// A few rows cannot tell in which units x's entries are alike, and equal columns would blow up the weakest.
	const fewRows = 10
	forms := []*Matrix{a}
	if equalized := a.withEqualColumns(); equalized != nil && o.Denoiser == nil && a.rows >= min(len(a.norms), fewRows) {
		forms = append(forms, equalized)
	}
	c := &contest{y: y, options: o}
	defer c.release()
	for _, form := range forms {
		if err := c.enter(ctx, form); err != nil {
			return c.mean(), err
		}
	}
	if c.members == nil {
		return nil, ErrNotDefinite
	}
	if !c.isOpen() {
		return c.mean(), nil
	}
	for _, form := range slices.Backward(forms) { // equal columns give the more precise solution
		if exact, err := c.leastSquares(ctx, form); exact != nil || err != nil {
			return cmp.Or(exact, c.mean()), err
		}
	}
	err := c.refine(ctx)
	return c.mean(), err
}

// A contest collects the posteriors of one y under several priors.
type contest struct {
	y       []float64
	options Options
	members []*Posterior
	runs    []*Run // those that hold factors
}

// isOpen reports that no prior was asked for.
func (c *contest) isOpen() bool { return c.options.Only == "" && c.options.Denoiser == nil }

func (c *contest) release() {
	for _, run := range c.runs {
		run.a.whiteners.Put(run.factors)
	}
}

func (c *contest) shape(a *Matrix) shape {
	return shape{a.power(c.y), len(a.norms) / a.parts, c.options.NonNegative}
}

// enter adds the priors that are always tried, on one form of A.
func (c *contest) enter(ctx context.Context, a *Matrix) error {
	o, x := c.options, c.shape(a)
	if c.isOpen() && !o.NonNegative || o.Only == Gaussian {
		p, err := a.gaussian(ctx, c.y, o)
		if p != nil {
			c.add(a, Gaussian, a.signal(p))
		}
		if err != nil || o.Only == Gaussian {
			return err
		}
	}
	name, prior := Scales, Prior(x.scales())
	switch {
	case o.Denoiser != nil:
		name, prior = "", Denoiser{o.Denoiser}
	case o.Only == Sparse:
		name, prior = Sparse, x.sparse(o.Sparsity)
	}
	run := a.NewRun(c.y, o.NoiseVariance, prior, o.Workers)
	c.runs = append(c.runs, run)
	first, err := c.converge(ctx, name, run, nil)
	if first == nil || err != nil || name != Scales || o.NonNegative || a.parts > 1 || run.rank < leastRank {
		return err
	}
	_, err = c.converge(ctx, Levels, run.under(x.levels(a.unknown(first.Mean)), rethinkingNoise), first)
	return err
}

// leastRank is how many numbers y must determine before the shape of a prior is learned from
// them. A free prior fits fewer whatever x is, and fills what y does not show with chance values.
const leastRank = 9

// rethinkingNoise is the share of y's power that a run under a new prior takes for
// noise at least, so that its estimate can move.
const rethinkingNoise = 1e-4

// refine adds priors with fewer parameters than the best mixture so far, which go on from its run.
func (c *contest) refine(ctx context.Context) error {
	// A prior is not worth a run if it is so much less likely than the best.
	const hopeless = 30
	var from *Posterior
	for _, p := range c.members {
		if p.run != nil && p.run.rank >= leastRank && p.score > c.best().score-hopeless && (from == nil || p.score > from.score) {
			from = p
		}
	}
	if from == nil {
		return nil
	}
	run, x := from.run, c.shape(from.run.a)
	// preview returns the last iteration as it would have been under another prior.
	preview := func(prior *Mixture) *Posterior {
		prior.refit(prior.tabulate(&prior.table, run.last.R, run.last.V, run.a.parts))
		return prior.Posterior(run.last.R, run.last.V, run.a.parts)
	}
	if from.Prior == Levels && from.Settled {
		// A run settles while its levels are still narrowing, since that hardly moves the estimate.
		if floats.Sum(preview(x.points(run.last)).Variance) > 0.8*floats.Sum(run.last.Variance) {
			return nil
		}
		_, err := c.converge(ctx, Points, run.under(x.points(run.last), 0), from)
		return err
	}
	// An x whose tail has passed for noise still looks less sparse than one that has none.
	const plainlySparse = 5
	least := max(run.last.Mixture.Posterior(run.last.R, run.last.V, run.a.parts).Evidence-hopeless, preview(x.sparse(0)).Evidence-plainlySparse)
	if tail := x.heavyTailed(); preview(tail).Evidence > least {
		afresh := run.under(tail, 0)
		afresh.forget() // or it would inherit the zeros of the other
		if _, err := c.converge(ctx, HeavyTailed, afresh, from); err != nil {
			return err
		}
	}
	if !from.Settled {
		return nil
	}
	_, err := c.converge(ctx, Sparse, run.under(x.sparse(0), rethinkingNoise), from)
	return err
}

// converge completes a run, and adds its posterior. Evidence holds only at a fixed point. So a run that does
// not settle is believed no more than the one that it goes on from, unless it is far surer of x in spite of its swing.
func (c *contest) converge(ctx context.Context, name PriorName, run *Run, from *Posterior) (*Posterior, error) {
	p, err := run.converge(ctx, cmp.Or(c.options.Iterations, UsualIterations), func(it *Iteration) {
		if c.options.Observe != nil {
			p := &Posterior{Mean: slices.Clone(it.Mean), Variance: slices.Clone(it.Variance), NoiseVariance: it.NoiseVariance}
			c.options.Observe(run.a.signal(p))
		}
	})
	if p == nil {
		return nil, err // it has failed at once
	}
	run.a.signal(p)
	if !p.Settled && from != nil && floats.Sum(p.Variance) > floats.Sum(from.Variance)/2 {
		if name == Points {
			return nil, err // its levels are too narrow to come back from a swing
		}
		p.Evidence = min(p.Evidence, from.Evidence)
	}
	c.add(run.a, name, p)
	return p, err
}

func (c *contest) add(a *Matrix, name PriorName, p *Posterior) {
	entries := len(a.norms) / a.parts
	if p.Prior, p.score = name, p.Evidence-name.price(entries); a.units != nil {
		p.score -= math.Log(float64(entries)) / 2 // other units are one more parameter
	}
	c.members = append(c.members, p)
}

func (c *contest) best() *Posterior {
	return slices.MaxFunc(c.members, func(p, q *Posterior) int { return cmp.Compare(p.score, q.score) })
}

// mean weighs the members by their scores. It is nil if there are none.
func (c *contest) mean() *Posterior {
	// Evidence is approximate, and its priors were fitted to the same y, so it counts for only a part of itself.
	const trust = 0.2
	if c.members == nil {
		return nil
	}
	mean := *c.best()
	weights := make([]float64, len(c.members))
	for k, member := range c.members {
		weights[k] = math.Exp(trust * (member.score - mean.score))
	}
	floats.Scale(1/floats.Sum(weights), weights)
	mean.blend(c.members, weights)
	return &mean
}
