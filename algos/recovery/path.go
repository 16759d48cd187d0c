package recovery

import (
	"context"
	"iter"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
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
	var (
		errors [][]float64
		losses []float64
	)
	for more := true; more; {
		var all []float64
		for i, next := range folds {
			x, err, ok := next()
			if err != nil {
				return err
			}
			if more = more && ok; more {
				all = append(all, p.errorsOn(p.folds[i], x)...)
			}
		}
		if more {
			p.report("testing " + name)
			errors, losses = append(errors, all), append(losses, p.loss(all))
			last, best := len(losses)-1, floats.MinIdx(losses)
			more = last < best+patience || max(losses[0], losses[last]) <= losses[best]+clearly
		}
	}
	if losses == nil {
		return nil
	}
	// Where the losses are nearly level, their least lies at random, and their middle is the safer end.
	places, weights := make([]float64, len(losses)), make([]float64, len(losses))
	for k, loss := range losses {
		places[k], weights[k] = float64(k), weightOf(loss-floats.Min(losses), len(errors[k]))
	}
	end := int(math.Round(stat.Mean(places, weights)))
	p.candidates = append(p.candidates, &candidate{
		name: name, problem: p, errors: errors[end],
		finish: func() (*outcome, error) { return p.follow(ctx, name, along, end) },
	})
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
	if o == nil {
		return nil, errNoEstimate(nil)
	}
	return o, nil
}
