package recovery

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/linop"
)

// A path is a method whose regularization grows weaker from point to point. It leaves it
// to the rows set aside to say where to stop, so the noise need not be known.
type path struct {
	name string
	// The first warmUp points are never the best. A walker has not yet left its start there, so
	// their scores do not tell where repeating them would lead.
	warmUp int
	// A point is better than the best so far if its score is at most gain times the best's. The
	// path ends after so many points, or after patience points that are no better.
	points, patience int
	gain             float64
	// A score's doubt is (detail·unlikeNoise/H)², where H is the number of rows set aside.
	detail float64
	// rounds is how often the best point is then repeated on all rows.
	rounds int
}

// A walker is the state of a path's method on one set of rows.
type walker interface {
	advance(ctx context.Context, point int) error
	// estimate returns that of the system's unknown, which lasts until the next advance.
	estimate() []float64
	clone() walker
	// moveTo makes it go on with other rows, from the estimate x.
	moveTo(a linop.Operator, y, x []float64)
}

// A walk is the outcome of a path.
type walk struct {
	*estimate
	// best is the point of the best score, and walkers has the state there for each fold.
	best    int
	walkers []walker
	// first is the score at the end of the warm-up, and least that at the best point.
	first, least score
}

// onFolds returns a walker for each fold, or one for all of the rows if they are too few to split.
func (p *problem) onFolds(sys *system, start func(a linop.Operator, y []float64) walker) (walkers []walker) {
	y := sys.matrix.Measurements(p.y)
	for _, fold := range sys.folds {
		walkers = append(walkers, start(sys.operator(fold), pick(y, fold.kept, 1)))
	}
	if walkers == nil {
		return []walker{start(sys.operator(sys.whole), y)}
	}
	return walkers
}

// follow takes a path on all folds in step. Its estimate is their mean, and has yet to be
// finished. With an error it is the best so far, or nil.
func (p *problem) follow(ctx context.Context, sys *system, along path, walkers []walker) (w walk, _ error) {
	if ctx.Err() != nil {
		return w, ctx.Err()
	}
	e := p.newEstimate(along.name, sys.matrix.Signal(meanEstimate(walkers)))
	e.reason = "it assumes nothing of A, and rows set aside have chosen its strength"
	e.outliers, e.equalized = sys.matrix.Outliers(), sys.matrix.Equalized()
	w.estimate = e
	for point := 0; point < along.points && point <= w.best+along.patience; point++ {
		for _, walker := range walkers {
			if err := walker.advance(ctx, point); err != nil {
				return w, err
			}
		}
		now := p.score(sys, estimatesOf(walkers), along.detail)
		if ctx.Err() != nil {
			return w, ctx.Err()
		}
		p.progress.report(along.name)
		if point <= along.warmUp {
			w.first = now
		}
		if point <= along.warmUp || len(sys.folds) == 0 || now.beats(w.least, along.gain) {
			w.best, w.least, w.walkers = point, now, nil
			e.heldOut, e.x = now.heldOut, sys.matrix.Signal(meanEstimate(walkers))
			for _, walker := range walkers {
				w.walkers = append(w.walkers, walker.clone())
			}
		}
	}
	last, start := w.walkers[0].clone(), meanEstimate(w.walkers)
	e.finish = func(ctx context.Context) error {
		last.moveTo(sys.operator(sys.whole), sys.matrix.Measurements(p.y), start)
		for range min(along.rounds, p.job.settings.iterations()) {
			if err := last.advance(ctx, w.best); err != nil {
				return err
			}
			p.progress.report(along.name)
			e.x = sys.matrix.Signal(last.estimate())
			e.trace = append(e.trace, p.iterate(e.x))
		}
		return nil
	}
	return w, nil
}

func estimatesOf(walkers []walker) (estimates [][]float64) {
	for _, w := range walkers {
		estimates = append(estimates, w.estimate())
	}
	return estimates
}

func meanEstimate(walkers []walker) []float64 {
	mean := make([]float64, len(walkers[0].estimate()))
	for _, w := range walkers {
		floats.AddScaled(mean, 1/float64(len(walkers)), w.estimate())
	}
	return mean
}
