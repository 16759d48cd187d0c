package recovery

import (
	"context"
	"fmt"
	"math"
	"slices"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/algos/internal/ep"
	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/internal/base/stream"
)

// poor is the NMSE from which an estimate is worth trying to beat, and a warning.
const poor = 0.1

// passMessages runs message passing, which is the best method under a random A. Under
// another it can be far off while sure of itself, so it is run again without some rows,
// and must predict those as well as it expects to.
func (p *problem) passMessages(ctx context.Context) (*estimate, error) {
	j, s := p.job, p.job.settings
	p.progress.report("examining A")
	sys, err := j.system()
	if err == nil {
		err = sys.factor(ctx, sys.whole)
	}
	if err != nil {
		return nil, err
	}
	runs, err := p.passOnEach(ctx, sys)
	whole := runs[0]
	if whole == nil || whole.x == nil {
		return nil, err
	}
	e := p.newEstimate(whole.name, whole.x)
	e.trace, e.outliers, e.equalized = whole.trace, sys.matrix.Outliers(), sys.matrix.Equalized()
	if err != nil {
		return e, err
	}
	borneOut, rows := true, 0
	if len(sys.folds) > 0 {
		e.heldOut, borneOut, rows = p.test(whole, runs[1:])
	}
	if ctx.Err() != nil {
		e.heldOut = math.NaN()
		return e, ctx.Err()
	}
	borneOut = borneOut && j.looksRandom()
	e.conclusive = borneOut && whole.settled && whole.last.NMSE < poor && !(p.relativeHeldOut(e) > 1) // a constant would give 1
	e.reason = fmt.Sprintf("it predicts %d rows set aside as well as it expects to", rows/s.Y.Parts())
	if mixture := mixtureOf(whole.denoiser); mixture != nil && whole.noisy != nil {
		e.prior = wholeEntries(mixture.Components, s.X.Parts())
	}
	if !whole.hidesNoise() {
		e.noise = whole.last.NoiseVariance
	}
	if borneOut || whole.last.NMSE >= poor {
		hidden := whole.hiddenError()
		e.nmse, e.atMost = max(whole.last.NMSE, hidden), hidden > whole.last.NMSE
		e.posterior, err = whole.posterior(ctx, e.nmse)
	}

	switch {
	case whole.breakdown != nil:
		e.warn("breakdown", 0, "the run broke down at t = %d (%s); the estimate is that of the iteration that seemed best", whole.breakdown.T, whole.breakdown.Cause)
	case !whole.settled && len(whole.trace) < s.iterations():
		e.warn("swinging", 0, "the run kept swinging; the estimate is that of the iteration that seemed best")
	case !whole.settled:
		e.warn("unsettled", CureIterations, "the estimate had not settled after %d iterations", s.iterations())
	case s.Channel != nil && !j.looksRandom():
		e.warn("unsuited", 0, "A is too far from a random matrix for message passing through a channel, so the estimate may be far off")
	case s.Algorithm != nil && math.IsNaN(e.nmse) && !math.IsNaN(whole.last.NMSE):
		e.warn("unsuited", 0, "A is too structured for this algorithm, or x does not suit its denoiser, so its error is unknown; leave the method to be chosen")
	}
	return e, err
}

// passOnEach returns the runs on all rows and on each fold. The solves within a run are
// serial, so where it is safe the runs share out the workers among themselves.
func (p *problem) passOnEach(ctx context.Context, sys *system) ([]*run, error) {
	sets, together, each := append([]*rowSet{sys.whole}, sys.folds...), 1, *p
	if p.alone && p.job.given.isConcurrent() && p.job.settings.Denoiser == nil {
		together = min(p.workers, len(sets))
		each.workers /= together
		p.job.given.SetWorkers(each.workers)
		defer p.job.given.SetWorkers(p.workers)
	}
	runs := make([]*run, len(sets))
	group, running := errgroup.WithContext(ctx)
	group.SetLimit(together)
	for k, rows := range sets {
		group.Go(func() (err error) {
			if err = running.Err(); err == nil {
				runs[k], err = each.pass(running, sys, rows)
			}
			return err
		})
	}
	return runs, group.Wait()
}

// test returns the mean squared error with which the folds' runs predict so many rows,
// and whether they bear out what message passing says of its own error. With a tenth of
// its rows gone a run may fail where that on all rows has not, so it is the medians that count.
func (p *problem) test(whole *run, folds []*run) (heldOut float64, borneOut bool, rows int) {
	// The expected errors rest on learned values, and may be off by slack. Beyond that, a mean
	// of H squares varies by √(2/H). More rows move an estimate by less than its error, and
	// by nearly all of it only if they take it past the point at which recovery sets in.
	const slack, deviations, mostMoved = 1.3, 2, 1.5
	var excesses, moves []float64
	for _, r := range folds {
		x, excess, moved := r.x, math.Inf(1), math.Inf(1)
		if x == nil {
			x = p.level
		}
		observed := p.squaredErrors(r.system, r.rows.aside, x)
		if r.x != nil {
			excess, moved = 1, squaredDistance(x, whole.x)/squaredNorm(whole.x)/r.last.NMSE
			if p.job.settings.Channel == nil && !math.IsNaN(moved) {
				excess = observed / r.expectedErrors()
			}
		}
		heldOut, rows, excesses, moves = heldOut+observed, rows+len(r.rows.aside), append(excesses, excess), append(moves, moved)
	}
	limit := slack * (1 + deviations*math.Sqrt(2/float64(rows)))
	return heldOut / float64(rows), ep.Median(excesses) <= limit && ep.Median(moves) <= mostMoved, rows
}

// residuals returns the error with which x predicts each of a system's rows, on the user's scale.
func (p *problem) residuals(sys *system, x []float64) []float64 {
	if channel := p.job.settings.Channel; channel != nil {
		y := through(channel, p.measured)
		return floats.SubTo(y, y, through(channel, apply(p.job.given, x)))
	}
	z := sys.matrix.Measurements(residual(p.job.rows.operator(), p.y, x))
	floats.Scale(1/sys.matrix.Gain(), z)
	return z
}

// squaredErrors returns the sum of the squared residuals in some rows.
func (p *problem) squaredErrors(sys *system, rows []int, x []float64) float64 {
	return squaredNorm(pick(p.residuals(sys, x), rows, 1))
}

// expectedErrors returns what squaredErrors should be. At a fixed point the estimate is that
// of the linear step, so this draws an error of s and a noise, and sees what that step leaves.
func (r *run) expectedErrors() float64 {
	const values, mostDraws = 200, 4 // so many values are good to a tenth
	aside, gain := float64(len(r.rows.aside)), r.system.matrix.Gain()
	vw, vq := r.variances()
	if math.IsNaN(vw) { // as in AMP, whose v_h is the variance of its residual
		return aside * r.last.VH / (r.gain() * r.gain())
	}
	kept, all := r.system.operator(r.rows), r.system.matrix.Operator()
	m, n := kept.Dims()
	rng, draws, left := stream.New(0, "expected"), min(1+values/len(r.rows.aside), mostDraws), 0.0
	for range draws {
		e := stream.Gaussian(make([]float64, n), rng)
		z := apply(kept, e)
		floats.AddScaled(z, math.Sqrt(r.rho()), stream.Gaussian(make([]float64, m), rng))
		floats.Sub(e, ridgeEstimate(kept, r.rows.eigen, z, r.rho()))
		left += meanSquare(pick(apply(all, e), r.rows.aside, 1)) / float64(draws)
	}
	return aside * (vw + vq*left) / (gain * gain)
}

// hidesNoise reports whether the noise that a run has learned means nothing. A converter
// hides it. So does a flat spectrum, unless a prior tells it from x's error.
func (r *run) hidesNoise() bool {
	if _, exact := r.denoiser.(denoisers.Differentiable); !exact && r.rows.eigen != nil {
		if spectrum := r.rows.eigen.Spectrum(); spectrum.Min > 0.99*spectrum.Max {
			return true
		}
	}
	return r.problem.job.settings.Channel != nil
}

// hiddenError returns the NMSE that may have passed for noise, where a mixture has put x on
// a few exact values. Any scatter about them is as white as the noise, and shows only by
// filling the larger singular vectors more than the smaller. It may go unseen up to four standard errors.
func (r *run) hiddenError() float64 {
	mixture, ok := r.denoiser.(*denoisers.Mixture)
	isPoint := func(c denoisers.Component) bool { return c.Mean != 0 && c.Variance == 0 }
	if !ok || r.problem.noise > 0 || r.problem.job.settings.Channel != nil || !slices.ContainsFunc(mixture.Prior(), isPoint) {
		return 0
	}
	m, n := r.system.matrix.Dims()
	vw, _ := r.variances()
	variance := vw * float64(m) / float64(n) // if none of the noise is noise
	if r.rows.eigen != nil {
		if spread := r.rows.eigen.Spectrum().Trace(func(lambda float64) float64 { return lambda * lambda }) - float64(n)/float64(m); spread > 0 {
			variance = min(variance, 4*vw*math.Sqrt(2/(float64(n)*spread)))
		}
	}
	return relativeError(variance*r.system.matrix.SignalEnergy(), r.x)
}

// posterior returns what r and v_h say of each entry under the run's prior, or nil if its denoiser is none.
func (r *run) posterior(ctx context.Context, nmse float64) (post *ep.Posterior, err error) {
	s := r.problem.job.settings
	separable, isSeparable := r.denoiser.(denoisers.Separable)
	v, mixture := slices.Repeat([]float64{r.last.VH}, len(r.noisy)), mixtureOf(r.denoiser)
	switch {
	case r.noisy == nil || mixture == nil && !isSeparable:
		return nil, nil
	case mixture != nil:
		post = mixture.Posterior(r.noisy, v, s.X.Parts())
	default:
		post, err = ep.Denoiser{Separable: separable}.Posterior(ctx, r.noisy, v)
	}
	post.Variance = r.system.matrix.Signal(r.system.matrix.Signal(post.Variance))
	for i, mean := range r.system.matrix.Signal(post.Mean) {
		post.Variance[i] += (r.x[i] - mean) * (r.x[i] - mean)
	}
	// They are made to add up to the stated error, which also has that of the fitted prior.
	missing := nmse/(1-nmse)*squaredNorm(r.x) - floats.Sum(post.Variance)
	if missing < 0 {
		floats.Scale(1+missing/floats.Sum(post.Variance), post.Variance)
	} else if post.Positive != nil && isSize(missing) {
		active := floats.AddTo(make([]float64, len(v)), post.Positive, post.Negative)
		floats.AddScaled(post.Variance, missing/max(floats.Sum(active), 1), active)
	}
	return post, err
}
