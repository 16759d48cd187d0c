package recovery

import (
	"context"
	"math"

	"github.com/warmstart/warmstart/linop"
)

// throughTheChannel returns p as message passing must see it to take y through the
// channel: with nothing pinned, and no two rows mixed.
func (p *problem) throughTheChannel() (*problem, error) {
	s, err := p.untamed()
	if err != nil {
		return nil, err
	}
	q := newProblem(p.task, s).unpinned()
	q.throughChannel = true
	return q, nil
}

// tryAroundChannel adds message passing that is not told of the channel, for an A whose
// outliers, which cannot be tamed through it, may have ruined that run. It leaves
// out the rows that were clipped, and takes a quantizer's error for noise.
func (t *task) tryAroundChannel(ctx context.Context) error {
	nudged := make([]float64, len(t.measured))
	for i, y := range t.measured {
		nudged[i] = math.Nextafter(y, math.Inf(1))
	}
	t.Channel.Apply(nudged, nudged)
	limits := []float64{math.Inf(-1), math.Inf(1)}
	t.Channel.Apply(limits, limits)
	// exact returns those of the rows that passed unchanged.
	exact := func(rows []int) (kept []int) {
		for _, i := range rows {
			if y := t.measured[i]; y > limits[0] && y < limits[1] && nudged[i] == math.Nextafter(y, math.Inf(1)) {
				kept = append(kept, i)
			}
		}
		return kept
	}
	first := t.system.folds[0]
	rows := append(exact(first.kept), exact(first.aside)...)
	if len(rows) <= 2*foldsOfRows {
		_, err := t.first.tryPassing(ctx, false)
		return err
	}

	o, err := t.passOn(ctx, rows)
	if err != nil || o.x == nil {
		return err
	}
	const good = 0.01
	hopeful := o.last.NMSE < good
	o.last.NMSE = math.NaN() // which nothing here checks
	t.candidates = append(t.candidates, &candidate{
		name: o.name + " (on the rows not clipped)", problem: t.first, outcome: o, unclipped: true, hopeful: hopeful,
		refit: func(ctx context.Context, fold *rowSet) ([]float64, foldFigures, error) {
			part, err := t.passOn(ctx, exact(fold.kept))
			if err != nil || part.x == nil {
				return make([]float64, len(o.x)), foldFigures{}, err
			}
			return part.x, foldFigures{}, nil
		},
	})
	return nil
}

// passOn runs message passing on some of the user's rows, as a problem of their own with no channel.
func (t *task) passOn(ctx context.Context, rows []int) (_ *outcome, err error) {
	j, part := *t.job, *t
	if j.a, err = linop.Subset(t.a, rows); err != nil {
		return nil, err
	}
	j.Channel = nil
	if j.system, err = j.newSystem(ctx, j.mayEqualize, true); err != nil {
		return nil, err
	}
	j.system.folds = nil
	part.job, part.measured = &j, pick(t.measured, rows, 1)
	defer func() { t.done = part.done }()
	return newProblem(&part, j.system).pass(ctx, j.system.whole, "message passing on the rows not clipped")
}
