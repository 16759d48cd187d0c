package recovery

import (
	"context"
	"iter"
	"math"
)

// estimates are a method's answers for one set of rows, from the most cautious
// on, and on the user's scale. An error is the last of them.
type estimates = iter.Seq2[[]float64, error]

// A path is a method that leaves it to the rows set aside to say where to stop.
type path func(ctx context.Context, rows *rowSet) estimates

// tryPath follows the path on all folds in step, until the predictions have long been getting worse.
func (p *problem) tryPath(ctx context.Context, name string, along path) error {
	const (
		patience = 3
		// clearly is a rise that is no mere stagnation, such as precedes the first
		// gain when y's noise is far above the smaller singular values.
		clearly = 0.05
	)
	if len(p.folds) == 0 {
		return nil
	}
	var folds []func() ([]float64, error, bool)
	for _, fold := range p.folds {
		next, stop := iter.Pull2(along(ctx, fold))
		defer stop()
		folds = append(folds, next)
	}
	c := &candidate{name: name, problem: p}
	start, best, stopAt := 0.0, math.Inf(1), 0
walk:
	for k := 0; ; k++ {
		var errors []float64
		for i, next := range folds {
			x, err, more := next()
			if err != nil {
				return err
			} else if !more {
				break walk
			}
			errors = append(errors, p.errorsOn(p.folds[i], x)...)
		}
		p.report("testing " + name)
		loss := p.loss(errors)
		if k == 0 {
			start = loss
		}
		if loss <= best {
			best, stopAt, c.errors = loss, k, errors
		} else if k >= stopAt+patience && (loss > best+clearly || start > best+clearly) {
			break
		}
	}
	c.finish = func() (*outcome, error) { return p.follow(ctx, name, along, stopAt) }
	if c.errors != nil {
		p.candidates = append(p.candidates, c)
	}
	return nil
}

// follow takes a path on all rows, as far as the given estimate. With an error it returns what it has.
func (p *problem) follow(ctx context.Context, name string, along path, stopAt int) (o *outcome, _ error) {
	var trace []Iterate
	for x, err := range along(ctx, p.whole) {
		if err != nil {
			return o, err
		}
		p.report(name)
		o = p.plainOutcome(x)
		trace = append(trace, o.last)
		if o.trace = trace; len(trace) > stopAt {
			break
		}
	}
	return o, nil
}
