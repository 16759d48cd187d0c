package recovery

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/algos/internal/ep"
	"github.com/warmstart/warmstart/denoisers"
)

// A problem is the recovery of one y.
type problem struct {
	job            *job
	index, workers int
	// alone says that no other problem is at work, and asVector that x is not, or is no longer, taken for an image.
	alone, asVector bool

	measured []float64 // as the user gave it
	y        []float64 // on the job's rows
	// noise is the variance that was given, or zero.
	noise float64
	// level is the constant x that fits y best, and rest what that leaves of the centred y.
	level, rest []float64
	// guide is an image with the structure of x, or nil.
	guide []float64

	progress *share
}

// An estimate is what one method made of a problem, on the scale of the user's A and y.
type estimate struct {
	problem        *problem
	method, reason string
	x              []float64
	// heldOut is the mean squared error in the rows set aside, or NaN if there were none.
	heldOut float64
	// conclusive says that no later method need be tried.
	conclusive bool
	// finish, unless nil, has yet to bring in the rows set aside.
	finish func(ctx context.Context) error

	// The rest is what the method knows of itself; see Result.
	posterior   *ep.Posterior
	nmse, noise float64
	atMost      bool
	prior       []denoisers.Component
	trace       []Iterate
	trials      []Trial
	outliers    int
	equalized   bool
	warnings    []Warning
}

func (p *problem) newEstimate(method string, x []float64) *estimate {
	return &estimate{problem: p, method: method, x: x, heldOut: math.NaN(), nmse: math.NaN(), noise: math.NaN()}
}

func (j *job) newProblem(y []float64, index, workers int) *problem {
	s := j.settings
	p := &problem{job: j, index: index, workers: workers, asVector: !s.isImage(), measured: y, y: j.rows.pick(y), noise: s.NoiseVariance, progress: j.progress.newShare()}
	_, n := j.given.Dims()
	p.level, p.rest = make([]float64, n), j.centred.Measurements(p.y)
	for part, response := range j.constants {
		if j.seesMean() {
			floats.AddScaled(p.level, removeAlong(p.rest, response), constant(n, part, s.X))
		}
	}
	if s.SNR > 0 && !s.Intercept && (s.Channel == nil || !s.Channel.LosesScale()) {
		p.noise = s.noiseOfEnergy(squaredNorm(y)/(1+s.SNR), len(y))
	}
	return p
}

// seesMean reports whether a constant x leaves a trace in y. A random A gives it the same gain as any other x.
func (j *job) seesMean() bool {
	const leastGain = 1e-3
	return squaredNorm(j.constants[0]) > leastGain*j.energy
}

// solve returns the best estimate that it has come to, even with an error. That is nil if there is none.
func (p *problem) solve(ctx context.Context) (*estimate, error) {
	defer p.progress.end()
	s := p.job.settings
	e, err := p.solveOnce(ctx)
	if err != nil || s.SNR == 0 || !s.Intercept {
		return e, err
	}
	// The mean of Ax cannot be told from the intercept until x is known.
	p.noise = s.noiseOfEnergy(squaredNorm(apply(e.problem.job.given, e.x))/s.SNR, len(p.measured))
	again, err := p.solveOnce(ctx)
	if err != nil {
		return e, err
	}
	return again, nil
}

// solveOnce chooses an estimate, and finishes it.
func (p *problem) solveOnce(ctx context.Context) (*estimate, error) {
	e, err := p.choose(ctx)
	if err == nil {
		e, err = p.orReal(ctx, e)
	}
	if err == nil {
		e, err = e.problem.orStars(ctx, e)
	}
	if err == nil && e.finish != nil {
		err = e.finish(ctx)
	}
	return e, err
}

// iterate returns an entry of the trace for a method that says nothing of its estimate.
func (p *problem) iterate(x []float64) Iterate {
	nan, s := math.NaN(), p.job.settings
	it := Iterate{VQ: nan, VH: nan, Alpha: nan, NoiseVariance: nan, NMSE: nan, Score: nan}
	if s.Score != nil {
		it.Score = s.Score(p.index, p.job.asGiven(x))
	}
	return it
}

// asGiven returns x in the field that the user stated, where the job takes it for real.
func (j *job) asGiven(x []float64) []float64 {
	if !j.isRealPart {
		return x
	}
	whole := make([]float64, 2*len(x))
	for i, v := range x {
		whole[2*i] = v
	}
	return whole
}

// endTrace records the final estimate, in place of the last iteration if none is left.
func (p *problem) endTrace(trace []Iterate, last Iterate) []Iterate {
	return append(slices.Clip(trace[:min(len(trace), p.job.settings.iterations()-1)]), last)
}

// relativeError returns the NMSE of an estimate whose errors have the given total variance.
func relativeError(variance float64, x []float64) float64 {
	return variance / (squaredNorm(x) + variance)
}
