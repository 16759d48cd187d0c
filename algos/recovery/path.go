package recovery

import (
	"context"
	"math"

	"github.com/warmstart/warmstart/linop"
)

// A path is a method whose regularization grows weaker from point to point. It leaves it
// to the rows set aside to say where to stop, so the noise need not be known.
type path struct {
	name   string
	points int
	// The rows set aside do not see how much of the other rows is smoothed away, and where they are few
	// their error can be level throughout. So it is favoured by up to its standard error towards the usual
	// point, which is always reached.
	usual int
	// A point is remembered if its error is at most gain times that of the one remembered
	// before. The path ends after patience points that are not.
	gain     float64
	patience int
	// rounds is how often the best point is then repeated on all rows.
	rounds int
}

// A walker is the state of a path's method on one set of rows.
type walker interface {
	advance(ctx context.Context, point int) error
	// estimate returns that of the system's unknown, which lasts until the next advance.
	estimate() []float64
	clone() walker
	// moveTo makes it go on from where it is, with other rows.
	moveTo(a linop.Operator, y []float64)
}

// A walk is the outcome of a path.
type walk struct {
	*estimate
	// best is the point that was remembered, and walkers has the state there for each fold.
	best    int
	walkers []walker
	errors  []float64 // at each point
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

// follow takes a path on all folds in step. Its estimate is that of the first fold, and has yet to be
// finished. With an error it is the best so far, or nil.
func (p *problem) follow(ctx context.Context, sys *system, along path, walkers []walker) (w walk, _ error) {
	if ctx.Err() != nil {
		return w, ctx.Err()
	}
	e := p.newEstimate(along.name, sys.matrix.Signal(walkers[0].estimate()))
	e.reason = "it assumes nothing of A, and rows set aside have chosen its strength"
	e.outliers, e.equalized = sys.matrix.Outliers(), sys.matrix.Equalized()
	w.estimate = e
	var least float64
	for point := 0; point < along.points && point <= max(w.best+along.patience, along.usual); point++ {
		sum, rows := 0.0, 0
		for k, walker := range walkers {
			if err := walker.advance(ctx, point); err != nil {
				return w, err
			}
			if len(sys.folds) > 0 {
				sum, rows = sum+p.squaredErrors(sys, sys.folds[k].aside, sys.matrix.Signal(walker.estimate())), rows+len(sys.folds[k].aside)
			}
		}
		if ctx.Err() != nil {
			return w, ctx.Err()
		}
		p.progress.report(along.name)
		// With no rows to judge by, the error is NaN and the path is followed to its end.
		heldOut := sum / float64(rows)
		judged := heldOut
		w.errors = append(w.errors, heldOut)
		if early := float64(along.usual - point); early > 0 {
			judged *= 1 + early/float64(along.usual)*math.Sqrt(2/float64(rows))
		}
		if point == 0 || rows == 0 || judged <= along.gain*least {
			w.best, w.walkers, least = point, nil, judged
			e.heldOut, e.x = heldOut, sys.matrix.Signal(walkers[0].estimate())
			for _, walker := range walkers {
				w.walkers = append(w.walkers, walker.clone())
			}
		}
	}
	last, best := w.walkers[0].clone(), w.best
	e.finish = func(ctx context.Context) error {
		last.moveTo(sys.operator(sys.whole), sys.matrix.Measurements(p.y))
		for range min(along.rounds, p.job.settings.iterations()) {
			if err := last.advance(ctx, best); err != nil {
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
