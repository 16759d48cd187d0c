package recovery

import (
	"context"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/algos/internal/ep"
	"github.com/warmstart/warmstart/internal/base/fault"
	"github.com/warmstart/warmstart/internal/base/stream"
	"github.com/warmstart/warmstart/internal/condition"
	"github.com/warmstart/warmstart/linop"
)

// A job is the work on A that serves all the vectors y of one call.
type job struct {
	settings Settings
	prior    priorKind
	traits   algos.Traits // of the user's algorithm
	progress *progress
	// isRealPart says that the user's x is complex, and this job takes it for real.
	isRealPart bool

	given *counter // A as the user gave it
	rows  *rowChoice
	// centred is those rows, less the constants that an intercept adds to y.
	centred *condition.Matrix
	// sketches are the responses of the rows to a few random signals, and constants
	// those of centred to a constant in each part of x.
	sketches, constants [][]float64
	// energy is about the sum of the squares of centred's entries, without what measures x's mean.
	energy float64

	// These are computed on first use.
	looksRandom func() bool
	system      func() (*system, error)
	matrix      func() (*ep.Matrix, error)
	asReal      func() (*job, error)
	blindSpots  func() blindSpots
}

func newJob(ctx context.Context, a *counter, ys [][]float64, s Settings, progress *progress) (_ *job, err error) {
	j := &job{progress: progress, given: a}
	_, n := a.Dims()
	j.traits, _ = traitsOf(s.Algorithm, algos.Outline{M: 1, N: n}) // the settings have been checked
	if j.prior, err = kindOfPrior(s); err != nil {
		return nil, err
	}
	if j.traits.Name == "EP" { // which can then learn its prior
		s.Algorithm, s.Method = nil, EP
	}
	if s.Method != "" || s.Denoiser != nil && j.prior.separable { // then the shape tells nothing
		s.Height, s.Width, s.DetectReal = 0, 0, false
	}
	j.settings = s
	if j.sketches, err = sketch(a, s); err != nil {
		return nil, err
	}
	j.rows = chooseRows(a, j.sketches, ys, s)
	for k, sketch := range j.sketches {
		j.sketches[k] = j.rows.pick(sketch)
	}
	if j.centred, err = condition.New(ctx, j.rows.operator(), condition.Settings{Intercepts: j.intercepts(), Energy: float64(n)}); err != nil {
		return nil, err
	}
	if err := j.measureEnergy(); err != nil && ctx.Err() == nil {
		return nil, err
	}
	j.looksRandom = sync.OnceValue(j.probeRandomness)
	j.system = sync.OnceValues(func() (*system, error) { return j.newSystem(ctx) })
	j.matrix = sync.OnceValues(func() (*ep.Matrix, error) {
		if dense, ok := a.Operator.(*linop.Dense); ok && !s.Intercept && j.rows.isAll() {
			return ep.NewMatrix(ctx, dense, s.X) // which then makes no copy
		}
		return ep.NewMatrix(ctx, j.centred.Operator(), s.X)
	})
	j.asReal = sync.OnceValues(func() (*job, error) {
		s := s
		s.X = linop.Real
		part, err := newJob(ctx, a.ofRealPart(), ys, s, progress)
		if err == nil {
			part.isRealPart = true
		}
		return part, err
	})
	j.blindSpots = sync.OnceValue(j.findBlindSpots)
	if s.Method == EP && (!j.prior.separable || !j.mayPropagate()) {
		m, _ := a.Dims()
		return nil, badInput("expectation propagation needs a prior on each entry, and time and memory to factor A at every iteration (it is %d×%d); leave the method to be chosen", m, n)
	}
	return j, nil
}

// intercepts returns what a constant in each part of the user's y adds to the job's rows.
func (j *job) intercepts() (directions [][]float64) {
	if !j.settings.Intercept {
		return nil
	}
	return j.constantsInY()
}

func (j *job) constantsInY() (directions [][]float64) {
	m, _ := j.given.Dims()
	for part := range j.settings.Y.Parts() {
		directions = append(directions, j.rows.pick(constant(m, part, j.settings.Y)))
	}
	return directions
}

// measureEnergy sets energy and constants, and refuses an A that measures nothing.
func (j *job) measureEnergy() error {
	const cancelled = 1e-20 // what an intercept leaves of a constant column is rounding
	a := j.centred.Operator()
	_, n := a.Dims()
	probe, inConstants := stream.Gaussian(make([]float64, n), stream.New(0, "energy")), 0.0
	for part := range j.settings.X.Parts() {
		ones := constant(n, part, j.settings.X)
		removeAlong(probe, ones)
		j.constants = append(j.constants, apply(a, ones))
		inConstants += squaredNorm(j.constants[part])
	}
	if j.energy = squaredNorm(apply(a, probe)); j.energy <= cancelled*inConstants {
		j.energy = inConstants
	}
	switch before := squaredNorm(j.sketches[0]); {
	case !(before > 0 && isSize(before) && isSize(j.energy)):
		return badInput("%w", condition.ErrZero)
	case j.energy <= cancelled*before && j.settings.Intercept:
		return badInput("%w, once the intercept has taken the mean of each column", condition.ErrZero)
	}
	return nil
}

// mayPropagate reports whether expectation propagation fits the time, the memory and the products that there are.
func (j *job) mayPropagate() bool {
	m, n := j.centred.Dims()
	s := j.settings
	return ep.Affordable(m, n) && (s.MaxBytes == 0 || ep.Bytes(m, n) <= s.MaxBytes) && j.mayRead(min(m, n))
}

// mayRead reports whether A's entries are at hand, or worth so many products. They
// may take half of the user's limit.
func (j *job) mayRead(products int) bool {
	return linop.EntriesOf(j.given).Read != nil || j.settings.MaxProducts == 0 || 2*products <= j.settings.MaxProducts
}

// isShortOfProducts reports a limit that examining A for message passing might use up.
func (j *job) isShortOfProducts() bool {
	return j.settings.MaxProducts > 0 && j.settings.MaxProducts < 1000
}

// solveAll solves for each y. With an error it returns what it has, and nil for the rest.
func (j *job) solveAll(ctx context.Context, ys [][]float64) ([]*estimate, error) {
	estimates, workers := make([]*estimate, len(ys)), j.settings.Workers
	solve := func(ctx context.Context, k, workers int) (err error) {
		p := j.newProblem(ys[k], k, workers)
		p.alone = k == 0
		estimates[k], err = p.solve(ctx)
		return err
	}
	// The first has all the workers, since it also does the work on A.
	if err := solve(ctx, 0, workers); err != nil || len(ys) == 1 {
		return estimates, err
	}
	together := 1
	if j.given.isConcurrent() {
		together = min(workers, len(ys)-1)
	}
	j.given.SetWorkers(workers / together)
	defer j.given.SetWorkers(workers)
	group, running := errgroup.WithContext(ctx)
	group.SetLimit(together)
	for k := 1; k < len(ys) && running.Err() == nil; k++ {
		group.Go(func() error { return solve(running, k, workers/together) })
	}
	if err := group.Wait(); err != nil {
		return estimates, err
	}
	return estimates, ctx.Err()
}

func errorf(format string, args ...any) error { return fault.Errorf("recovery", format, args...) }
