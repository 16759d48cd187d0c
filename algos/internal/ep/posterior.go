package ep

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Posterior is what one model, or a mean of several, says of x. Its vectors have a
// value for each real value of x.
type Posterior struct {
	Mean, Variance []float64
	// Positive and Negative are the probabilities of the two signs, or nil under a
	// [Denoiser]. For a complex entry, Positive is the probability that it is not zero.
	Positive, Negative []float64

	// Prior names the model, or the one of most weight. The other fields are that model's too.
	Prior   PriorName
	Mixture *Mixture
	// Evidence and LeftOut are as in an [Iteration].
	NoiseVariance, Evidence, LeftOut float64
	Settled                          bool
	// Equalized says that the prior is of x's entries times the norms of their columns.
	Equalized bool
	// NoiseUnknown says that A is square, and that y may as well be free of noise as
	// not. Mean then solves Ax = y, and Variance is its error if there is noise after all.
	NoiseUnknown bool

	score float64 // the evidence, less the price of the prior's parameters
	run   *Run    // as it ended; nil for the Gaussian
}

func newPosterior(n int) *Posterior {
	return &Posterior{Mean: make([]float64, n), Variance: make([]float64, n), Positive: make([]float64, n), Negative: make([]float64, n)}
}

// blend sets p's vectors to those of a mixture of posteriors, whose weights add up to 1.
func (p *Posterior) blend(members []*Posterior, weights []float64) {
	sum := newPosterior(len(members[0].Mean))
	for k, member := range members {
		floats.AddScaled(sum.Mean, weights[k], member.Mean)
	}
	for k, member := range members {
		for i, v := range member.Variance {
			sum.Variance[i] += weights[k] * (v + square(member.Mean[i]-sum.Mean[i]))
		}
		if member.Positive == nil {
			sum.Positive, sum.Negative = nil, nil
			continue
		}
		floats.AddScaled(sum.Positive, weights[k], member.Positive)
		floats.AddScaled(sum.Negative, weights[k], member.Negative)
	}
	p.Mean, p.Variance, p.Positive, p.Negative = sum.Mean, sum.Variance, sum.Positive, sum.Negative
}

// converge iterates until the run has settled. If it does not, it is swinging about
// its answer, and all but the first quarter of its iterations are averaged. The
// result is nil if there has been no iteration, and comes with an error if one has cut the run short.
func (r *Run) converge(ctx context.Context, most int, observe func(*Iteration)) (*Posterior, error) {
	var history []*Iteration
	err := ctx.Err()
	for len(history) < most && err == nil {
		var it *Iteration
		if it, err = r.Next(ctx); err != nil {
			break
		}
		if observe(it); it.Settled {
			return r.posterior(it), nil
		}
		history, err = append(history, it), ctx.Err()
	}
	if errors.Is(err, ErrNotDefinite) {
		err = nil
	}
	if history == nil {
		return nil, err
	}
	history = history[len(history)/4:]
	members := make([]*Posterior, len(history))
	for k, it := range history {
		members[k] = r.posterior(it)
		members[k].Mean = it.Linear // which fits y, and so swings less
	}
	mean := *members[len(members)-1]
	mean.blend(members, slices.Repeat([]float64{1 / float64(len(members))}, len(members)))
	var evidences []float64
	for _, it := range history {
		evidences = append(evidences, it.Evidence)
		// A swing passes for noise, so it is the calmest iteration that shows the noise best.
		mean.NoiseVariance, mean.LeftOut = min(mean.NoiseVariance, it.NoiseVariance), min(mean.LeftOut, it.LeftOut)
	}
	mean.Evidence = Median(evidences)
	if mean.Mixture != nil && mean.Mixture.NonNegative {
		for i, v := range mean.Mean {
			mean.Mean[i] = math.Max(v, 0)
		}
	}
	return &mean, err
}

func (r *Run) posterior(it *Iteration) *Posterior {
	p := &Posterior{Mean: slices.Clone(it.Mean), Variance: slices.Clone(it.Variance)}
	if it.Mixture != nil {
		p = it.Mixture.Posterior(it.R, it.V, r.a.parts)
	}
	p.NoiseVariance, p.Evidence, p.LeftOut, p.Settled, p.run = it.NoiseVariance, it.Evidence, it.LeftOut, it.Settled, r
	return p
}
