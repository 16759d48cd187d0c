package algos

import (
	"cmp"
	"context"
	"time"

	"github.com/warmstart/warmstart/internal/base/stream"
	"github.com/warmstart/warmstart/linop"
)

// momentProbes is the paper's number.
const momentProbes = 1000

// momentSource gives χ_0 … χ_j, in a slice that the caller must not change.
type momentSource interface {
	Through(ctx context.Context, j int) ([]float64, error)
}

// probing is the probed moments of one seed, which runs extend as they need them.
type probing struct {
	cancellableLock
	seed    uint64
	lent    lentOperator
	moments *linop.Moments
	costs   []cost // of all the moments through each j
}

// lentOperator is the operator of the run whose turn it is. It passes on what
// lets [linop.ProbeMoments] spare the products.
type lentOperator struct{ linop.Operator }

func (l *lentOperator) GramEigen() ([]float64, linop.Operator) { return linop.KnownGram(l.Operator) }

func (l *lentOperator) Entries() linop.Entries { return linop.EntriesOf(l.Operator) }

type cost struct {
	products int
	time     time.Duration
}

// probedMoments is one run's view of a probing.
type probedMoments struct {
	*probing
	state *State
	scale float64
	paid  cost
}

func (p *probedMoments) Through(ctx context.Context, j int) ([]float64, error) {
	asked := time.Now()
	if err := p.lock(ctx); err != nil {
		return nil, err
	}
	defer p.unlock()
	p.lent.Operator = p.state.problem.A
	for len(p.costs) <= j {
		if err := p.extend(ctx); err != nil {
			p.moments, p.costs = nil, nil // they are half updated; the next run starts over
			return nil, err
		}
	}
	owed := p.costs[j]
	p.state.a.products += max(owed.products-p.paid.products, 0)
	p.state.saved += max(owed.time-p.paid.time, 0) - time.Since(asked)
	p.paid = cost{max(owed.products, p.paid.products), max(owed.time, p.paid.time)}
	return p.moments.Through(ctx, j)
}

func (p *probedMoments) extend(ctx context.Context) error {
	began := time.Now()
	if p.moments == nil {
		p.moments = linop.ProbeMoments(&p.lent, p.scale, momentProbes, stream.New(p.seed, "moments"))
	}
	_, err := p.moments.Through(ctx, len(p.costs))
	took := time.Since(began)
	if len(p.costs) > 0 {
		took += p.costs[len(p.costs)-1].time
	}
	p.costs = append(p.costs, cost{p.moments.Products(), took})
	return cmp.Or(err, ctx.Err())
}
