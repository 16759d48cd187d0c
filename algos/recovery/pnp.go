package recovery

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/linop"
)

const (
	// ρ is this share of G's mean eigenvalue.
	rhoShare = 0.3
	// σ starts at a multiple of x's contrast, which is its size less its level, and falls by a factor at each iteration.
	firstSigma, sigmaFall = 3, 0.92
	// Steps of conjugate gradients: for the first estimate, and for each later one, which goes on from the last.
	firstSteps, laterSteps = 5, 3
	// A path whose score stays above this share of its first may have started too weak for the noise.
	littleGain = 0.9
)

// plugAndPlay is ADMM with a denoiser, at a fixed ρ and a falling σ. One run passes through
// every strength of regularization, and nothing is factored.
func (p *problem) plugAndPlay(ctx context.Context) (*estimate, error) {
	j, s := p.job, p.job.settings
	sys, err := j.system()
	if err != nil {
		return nil, err
	}
	m, n := sys.matrix.Dims()
	rank, parts := float64(min(m/s.Y.Parts(), n/s.X.Parts())), float64(s.X.Parts())
	rho, level := rhoShare*j.energy*math.Pow(sys.matrix.Gain(), 2)/parts/rank, p.level
	if p.asVector {
		level = make([]float64, n)
	}
	start := func(rho float64) []walker {
		return p.onFolds(sys, func(a linop.Operator, y []float64) walker {
			fit := newLeastSquares(a, y, level)
			fit.solve(level, rho, firstSteps)
			return &admm{fit: fit, rho: rho, g: slices.Clone(fit.x), u: make([]float64, n), scratch: make([]float64, n)}
		})
	}
	first := start(rho)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	least := singleRounding * math.Sqrt(squaredNorm(p.y)/j.energy) // the first fold may have seen nothing
	contrast := max(math.Sqrt(squaredDistance(first[0].estimate(), level)/rank), least)
	d, err := p.newDenoiser(math.Sqrt(parts*meanSquare(level) + contrast*contrast))
	if err != nil {
		return nil, err
	}

	along := path{name: "plug-and-play with " + nameOf(d), warmUp: 4, points: min(80, s.iterations()), patience: 8, gain: 0.99, detail: 500, rounds: 20}
	walkFrom := func(walkers []walker) (walk, error) {
		for _, w := range walkers {
			w.(*admm).denoiser, w.(*admm).firstSigma = d, firstSigma*contrast
		}
		return p.follow(ctx, sys, along, walkers)
	}
	w, err := walkFrom(first)
	if err != nil || w.least.beats(w.first, littleGain) {
		return w.estimate, err
	}
	// The strength is about ρσ, and a larger σ would take the denoiser out of the range that it is good in.
	// So the second path raises ρ, towards the eigenvalues along which most of the noise comes in.
	stronger, err := walkFrom(start(dominantEigenvalue(sys.matrix.Operator()) / 2))
	if err != nil {
		return w.estimate, err
	}
	// Amplified noise hardly shows in the predictions, so the stronger path also wins a tie.
	doubt := w.least.doubt
	if stronger.least.total(doubt) < w.least.total(doubt)+w.least.tie {
		w = stronger
	}
	if flat := p.flatImage(sys, level); flat.least.total(doubt) < w.least.total(doubt) {
		w = flat
	}
	return w.estimate, nil
}

// flatImage returns where a path of infinite strength would end.
func (p *problem) flatImage(sys *system, level []float64) walk {
	w := walk{estimate: p.newEstimate("a constant", slices.Clone(level))}
	w.least = p.score(sys, slices.Repeat([][]float64{level}, len(sys.folds)), 0)
	w.heldOut, w.trace = w.least.heldOut, []Iterate{p.iterate(w.x)}
	w.reason = "no detail that was found helps to predict the rows set aside"
	return w
}

// admm alternates a least-squares step with a denoising.
type admm struct {
	fit             *leastSquares
	denoiser        denoisers.Denoiser
	rho, firstSigma float64
	g, u            []float64
	scratch         []float64 // which clones share
}

func (s *admm) advance(ctx context.Context, point int) error {
	if s.fit.solve(floats.SubTo(s.scratch, s.g, s.u), s.rho, laterSteps); ctx.Err() != nil {
		return ctx.Err()
	}
	floats.Add(s.u, s.fit.x)
	sigma := s.firstSigma * math.Pow(sigmaFall, float64(point))
	err := s.denoiser.Denoise(ctx, s.g, s.u, sigma*sigma) // g = denoise(x + u)
	floats.Sub(s.u, s.g)                                  // u ← u + x − g
	return err
}

func (s *admm) estimate() []float64 { return s.g }

func (s *admm) clone() walker {
	c, fit := *s, *s.fit
	fit.x, fit.z = slices.Clone(fit.x), slices.Clone(fit.z)
	c.fit, c.g, c.u = &fit, slices.Clone(s.g), slices.Clone(s.u)
	return &c
}

func (s *admm) moveTo(a linop.Operator, y, x []float64) { s.fit, s.g = newLeastSquares(a, y, x), x }
