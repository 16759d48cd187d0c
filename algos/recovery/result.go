package recovery

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// leastNMSE is the error under which it is rounding, and the floor on a learned noise, that decide.
const leastNMSE = 1e-10

// report returns the result for an estimate. One that was cut short has no stated error, and
// if that was not by the user's limit it gets no residual either, since it may be A that has failed.
func (e *estimate) report(complete, atLimit bool) Result {
	if !complete {
		e.reason, e.nmse, e.atMost, e.posterior = "it was the best when the work was cut short", math.NaN(), false, nil
		e.warnings = []Warning{newWarning("cut short", 0, "the work was cut short, so this estimate is neither final nor checked")}
	}
	if atLimit {
		e.warnings = []Warning{newWarning("limit", 0, "the limit on products or time ended the work, so this estimate is neither final nor checked")}
	}
	r := e.result()
	if complete {
		e.problem.examine(&r, e.problem.fit(&r))
	} else if atLimit {
		e.problem.fit(&r)
	}
	return r
}

// result returns what is known of an estimate without a further product.
func (e *estimate) result() Result {
	p, j := e.problem, e.problem.job
	s := j.settings
	if s.NonNegative || j.prior.options.NonNegative {
		clip(e.x)
	}
	r := Result{
		X: e.x, Real: j.isRealPart, Method: e.method, Reason: e.reason, Trace: e.trace,
		Trials: slices.DeleteFunc(e.trials, func(t Trial) bool { return !isSize(t.NMSE) }),
		NMSE:   max(e.nmse, leastNMSE), AtMost: e.atMost || e.nmse < leastNMSE, NoiseVariance: cmp.Or(p.noise, e.noise), Prior: e.prior,
		Residual: math.NaN(), HeldOut: p.relativeHeldOut(e), Outliers: e.outliers, Equalized: e.equalized, Warnings: e.warnings,
	}
	if s.Intercept {
		r.Intercept = cmplx.NaN()
	}
	if post := e.posterior; post != nil {
		for i := 0; i < len(e.x); i += s.X.Parts() {
			r.SD = append(r.SD, math.Sqrt(floats.Sum(post.Variance[i:][:s.X.Parts()])))
			switch {
			case post.Positive == nil:
			case e.x[i] < 0 && s.X.Parts() == 1:
				r.Confidence = append(r.Confidence, min(post.Negative[i], 1))
			default:
				r.Confidence = append(r.Confidence, min(post.Positive[i], 1))
			}
		}
	}
	return r
}

// fit sets a result's intercept and residual, by one product. It returns y − Ax less the intercept, on the job's rows.
func (p *problem) fit(r *Result) []float64 {
	j := p.job
	all := residual(j.given, p.measured, r.X)
	z := j.rows.pick(all)
	var intercept [2]float64
	for part, direction := range j.intercepts() {
		intercept[part] = removeAlong(z, direction)
		floats.AddScaled(all, -intercept[part], constant(len(all), part, j.settings.Y))
	}
	r.Intercept, r.Residual = complex(intercept[0], intercept[1]), squaredNorm(all)/squaredNorm(p.measured)
	if channel := j.settings.Channel; channel != nil { // it is what comes out of the channel that y holds
		y, predicted := through(channel, p.measured), through(channel, floats.SubTo(all, p.measured, all))
		r.Residual = squaredDistance(y, predicted) / squaredNorm(y)
	}
	return z
}
