package recovery

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/algos/internal/ep"
)

// propagate runs expectation propagation, which needs no rows set aside: its evidence
// chooses the prior, and it knows how well each row would be predicted from the others.
func (p *problem) propagate(ctx context.Context) (*estimate, error) {
	j, s := p.job, p.job.settings
	p.progress.report("examining A")
	a, err := j.matrix()
	if err != nil {
		return nil, err
	}
	var trace []Iterate
	iterate := func(post *ep.Posterior) Iterate {
		it := p.iterate(post.Mean)
		it.NoiseVariance, it.NMSE = post.NoiseVariance, relativeError(floats.Sum(post.Variance), post.Mean)
		return it
	}
	o := j.prior.options
	if s.Method == Ridge {
		o.Only = ep.Gaussian
	}
	o.NoiseVariance, o.NonNegative, o.Iterations, o.Workers = p.noise, o.NonNegative || s.NonNegative, s.Iterations, p.workers
	o.Observe = func(post *ep.Posterior) {
		p.progress.report("expectation propagation")
		trace = append(trace, iterate(post))
	}
	post, err := a.Fit(ctx, j.centred.Measurements(p.y), o)
	if post == nil {
		return nil, errorf("expectation propagation: %w", err)
	}

	last := iterate(post)
	e := p.newEstimate("expectation propagation", post.Mean)
	e.reason = "it needs no random A, and a " + string(post.Prior) + " prior explains y best"
	e.posterior, e.conclusive, e.trace, e.equalized = post, true, p.endTrace(trace, last), post.Equalized
	e.heldOut, e.nmse, e.noise = post.LeftOut, last.NMSE, post.NoiseVariance
	switch {
	case post.Prior == ep.None:
		e.method, e.reason, e.atMost = "least squares", "it fits y exactly, and y shows no noise", true
	case s.Method == Ridge:
		e.method = "ridge regression"
	case s.Denoiser != nil:
		e.method, e.reason = e.method+" with "+j.prior.name, "it needs no random A"
	}
	if post.Mixture != nil {
		e.prior = wholeEntries(post.Mixture.Components, s.X.Parts())
	}
	if post.NoiseUnknown {
		e.noise = math.NaN()
		e.warn("noise", 0, "A is square, so y cannot show whether it holds noise: this is the exact solution, and its error bars allow for as much noise as y does; give the noise if you know it")
	}
	if !post.Settled && s.Iterations > 0 && s.Iterations < ep.UsualIterations {
		e.warn("unsettled", CureIterations, "the estimate had not settled after %d iterations", s.Iterations)
	} else if !post.Settled {
		e.warn("swinging", 0, "the run kept swinging between rival explanations of y; the estimate is their mean, and its error may be larger than stated")
	}
	return e, err
}
