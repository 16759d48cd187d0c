package recovery

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/linop"
)

// A path is a method whose regularization grows weaker from point to point. It leaves it
// to the rows set aside to say where to stop, so the noise need not be known.
type path struct {
	name string
	// A point is better than the best so far if its score is at most gain times the best's. The
	// path ends after so many points, or after patience points that are no better.
	points, patience int
	gain             float64
	// The score is the error in the rows set aside. Those cannot show how much of the other rows is smoothed
	// away, but they do show whether what is left is Gaussian noise or detail. So the error in the other
	// rows is added, with the weight (detail·unlikeNoise/H)². That fades as H, the number of rows set aside, grows.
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
	errors  []float64 // in the rows set aside, at each point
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
	var bestMisfit float64 // in the rows that were kept
	for point := 0; point < along.points && point <= w.best+along.patience; point++ {
		for _, walker := range walkers {
			if err := walker.advance(ctx, point); err != nil {
				return w, err
			}
		}
		aside, kept := p.foldResiduals(sys, walkers)
		if ctx.Err() != nil {
			return w, ctx.Err()
		}
		p.progress.report(along.name)
		heldOut, misfit, weight := meanSquare(aside), meanSquare(kept), math.Pow(along.detail*unlikeNoise(aside)/float64(len(aside)), 2)
		w.errors = append(w.errors, heldOut)
		// With no rows set aside the scores are NaN, and the path is followed to its end.
		if point == 0 || !(heldOut+weight*misfit > along.gain*(e.heldOut+weight*bestMisfit)) {
			w.best, w.walkers, bestMisfit = point, nil, misfit
			e.heldOut, e.x = heldOut, sys.matrix.Signal(meanEstimate(walkers))
			for _, walker := range walkers {
				w.walkers = append(w.walkers, walker.clone())
			}
		}
	}
	last, start, best := w.walkers[0].clone(), meanEstimate(w.walkers), w.best
	e.finish = func(ctx context.Context) error {
		last.moveTo(sys.operator(sys.whole), sys.matrix.Measurements(p.y), start)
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

// foldResiduals returns the walkers' residuals in the rows that they have not seen, and in those that they have.
func (p *problem) foldResiduals(sys *system, walkers []walker) (aside, kept []float64) {
	for k, fold := range sys.folds {
		z := p.residuals(sys, sys.matrix.Signal(walkers[k].estimate()))
		aside, kept = append(aside, pick(z, fold.aside, 1)...), append(kept, pick(z, fold.kept, 1)...)
	}
	return aside, kept
}

// unlikeNoise is 0 for Gaussian values, and rises towards 1 as a few of them come to hold all the energy.
func unlikeNoise(z []float64) float64 {
	size := floats.Norm(z, 1) / float64(len(z)) // a Gaussian's is σ√(2/π)
	return max(1-math.Pi/2*size*size/meanSquare(z), 0)
}

func meanEstimate(walkers []walker) []float64 {
	mean := make([]float64, len(walkers[0].estimate()))
	for _, w := range walkers {
		floats.AddScaled(mean, 1/float64(len(walkers)), w.estimate())
	}
	return mean
}
