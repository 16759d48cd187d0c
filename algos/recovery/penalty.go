package recovery

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/linop"
)

// lasso minimizes ½‖y − Ax‖² + λ‖x‖₁.
func (p *problem) lasso(ctx context.Context) (*estimate, error) {
	w, err := p.penalize(ctx, "the lasso", false)
	return w.estimate, err
}

// ridge minimizes ½‖y − Ax‖² + ½λ‖x‖².
func (p *problem) ridge(ctx context.Context) (*estimate, error) {
	w, err := p.penalize(ctx, "ridge regression", true)
	return w.estimate, err
}

// reweightedLasso goes on from the lasso with a larger λ, which it weakens on the entries that
// are large (Candès, Wakin and Boyd, 2008). That drops false entries, and stops shrinking the
// true ones. Where x has many small entries the lasso predicts better, and is returned.
func (p *problem) reweightedLasso(ctx context.Context) (*estimate, error) {
	lasso, err := p.penalize(ctx, "the lasso", false)
	if err != nil {
		return lasso.estimate, err
	}
	for _, w := range lasso.walkers {
		s := w.(*penalized)
		s.first, s.fall, s.reweighs = 8*s.lambda(lasso.best), math.Sqrt(0.5), true
	}
	sys, _ := p.job.system() // the lasso has made it
	w, err := p.follow(ctx, sys, path{name: "the reweighted lasso", points: 6, gain: 1, patience: 2, rounds: 3}, lasso.walkers)
	if err != nil || w.heldOut > lasso.heldOut {
		return lasso.estimate, err
	}
	return w.estimate, nil
}

// penalize halves λ from where the estimate is zero, or nearly so.
func (p *problem) penalize(ctx context.Context, name string, squared bool) (walk, error) {
	sys, err := p.job.system()
	if err != nil {
		return walk{}, err
	}
	s, a := p.job.settings, sys.matrix.Operator()
	m, n := a.Dims()
	first, fall := floats.Norm(adjoint(a, sys.matrix.Measurements(p.y)), math.Inf(1))/2, 0.5
	if squared {
		first, fall = 10*float64(n)/float64(min(m, n)), 0.3 // G's mean eigenvalue is N/min(M, N)
	}
	walkers := p.onFolds(sys, func(a linop.Operator, y []float64) walker {
		return &penalized{
			a: a, y: y, x: make([]float64, n), first: first, fall: fall,
			squared: squared, nonNegative: s.NonNegative, parts: s.X.Parts(), curvature: 1, tolerance: 0.01,
		}
	})
	// Orthogonal rows predict nothing of one another, so of equal errors the last counts.
	return p.follow(ctx, sys, path{name: name, points: 20, gain: 1.001, patience: 2, rounds: 1}, walkers)
}

// penalized minimizes a penalized squared error by FISTA, with the restart of O'Donoghue and Candès
// (2015). It adapts its step, since among a few columns the curvature is far below G's largest eigenvalue.
type penalized struct {
	a    linop.Operator
	y, x []float64

	first, fall                    float64 // λ is first·fall^point
	squared, reweighs, nonNegative bool
	parts                          int
	curvature                      float64
	// A point is done when the penalty balances the gradient to this share of its size.
	tolerance float64
}

func (s *penalized) lambda(point int) float64 { return s.first * math.Pow(s.fall, float64(point)) }

func (s *penalized) advance(ctx context.Context, point int) error {
	const mostSteps = 400
	lambdas := slices.Repeat([]float64{s.lambda(point)}, len(s.x)/s.parts)
	for k := 0; k < len(lambdas) && s.reweighs; k++ { // the columns have unit norm, so λ is also the least size that survives
		lambdas[k] /= 1 + floats.Norm(s.x[k*s.parts:][:s.parts], 2)/lambdas[k]
	}
	ahead, fitted, momentum := slices.Clone(s.x), apply(s.a, s.x), 1.0
	fittedAhead, z := slices.Clone(fitted), make([]float64, len(s.y))
	for step := 0; step < mostSteps && ctx.Err() == nil; step++ {
		descent := adjoint(s.a, floats.SubTo(z, s.y, fittedAhead))
		next, fittedNext := s.descend(ahead, fittedAhead, descent, lambdas)
		if ctx.Err() != nil {
			break
		}
		uphill := 0.0
		for i, v := range next {
			uphill += (ahead[i] - v) * (v - s.x[i])
		}
		if uphill > 0 {
			momentum = 1
		}
		done := s.curvature*floats.Distance(next, ahead, math.Inf(1)) <= s.tolerance*floats.Norm(descent, math.Inf(1))
		grown := (1 + math.Sqrt(1+4*momentum*momentum)) / 2
		floats.AddScaledTo(ahead, next, (momentum-1)/grown, floats.SubTo(ahead, next, s.x))
		floats.AddScaledTo(fittedAhead, fittedNext, (momentum-1)/grown, floats.SubTo(fittedAhead, fittedNext, fitted))
		if s.x, fitted, momentum = next, fittedNext, grown; done {
			break
		}
	}
	return ctx.Err()
}

// descend takes a proximal step that is a little longer than the last, or as much shorter as it must be. It returns x and Ax.
func (s *penalized) descend(from, fitted, descent, lambdas []float64) (x, fittedX []float64) {
	const longer, mostHalvings = 0.9, 60
	x = make([]float64, len(from))
	s.curvature *= longer
	for range mostHalvings {
		if floats.AddScaledTo(x, from, 1/s.curvature, descent); s.nonNegative {
			clip(x)
		}
		for k, lambda := range lambdas {
			entry := x[k*s.parts:][:s.parts]
			if s.squared {
				floats.Scale(1/(1+lambda/s.curvature), entry)
			} else {
				floats.Scale(max(1-lambda/s.curvature/math.Sqrt(squaredNorm(entry)), 0), entry)
			}
		}
		fittedX = apply(s.a, x)
		if squaredDistance(fittedX, fitted) <= s.curvature*squaredDistance(x, from)+1e-28*squaredNorm(fitted) {
			break
		}
		s.curvature *= 2
	}
	return x, fittedX
}

func (s *penalized) estimate() []float64 { return s.x }

// clone shares x, which an advance replaces and never changes.
func (s *penalized) clone() walker {
	c := *s
	return &c
}

// moveTo also asks for more precision, since it is for the fit that counts.
func (s *penalized) moveTo(a linop.Operator, y, x []float64) {
	s.a, s.y, s.x, s.tolerance = a, y, x, s.tolerance/10
}
