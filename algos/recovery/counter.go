package recovery

import (
	"context"
	"errors"
	"math"
	"sync/atomic"
	"time"

	"github.com/warmstart/warmstart/linop"
)

// errLimit is the cause with which the user's limits cancel the work.
var errLimit = errors.New("the limit was reached")

// A budget counts products, and cancels the work when they run out.
type budget struct {
	used atomic.Int64
	most int64
	stop context.CancelCauseFunc
}

// limit returns a context that ends at the user's limits. The products that the results
// of so many problems take are kept back until [budget.allow].
func (s Settings) limit(ctx context.Context, problems int) (context.Context, *budget) {
	b := &budget{most: math.MaxInt64}
	if s.MaxProducts > 0 {
		b.most = int64(s.MaxProducts - problems - blindProbes)
	}
	ctx, stop := context.WithCancelCause(ctx)
	if b.stop = stop; s.MaxTime > 0 {
		timer := time.AfterFunc(s.MaxTime, func() { stop(errLimit) })
		b.stop = func(cause error) {
			timer.Stop()
			stop(cause)
		}
	}
	return ctx, b
}

// allow adds the products that were kept back.
func (b *budget) allow(problems int) {
	if b.most < math.MaxInt64 {
		b.most += int64(problems + blindProbes)
	}
}

func (b *budget) spend() bool {
	if b.used.Add(1) <= b.most {
		return true
	}
	b.used.Add(-1)
	b.stop(errLimit)
	return false
}

// A counter is an operator that spends a budget. Past its end a product is zero, so a
// method must look at its context before it keeps an iterate.
type counter struct {
	linop.Operator
	budget *budget
}

func (c *counter) Apply(dst, x []float64) {
	if c.budget.spend() {
		c.Operator.Apply(dst, x)
	} else {
		clear(dst)
	}
}

func (c *counter) Adjoint(dst, y []float64) {
	if c.budget.spend() {
		c.Operator.Adjoint(dst, y)
	} else {
		clear(dst)
	}
}

func (c *counter) SetWorkers(n int) { linop.SetWorkers(c.Operator, n) }

func (c *counter) Entries() linop.Entries { return linop.EntriesOf(c.Operator) }

func (c *counter) GramEigen() ([]float64, linop.Operator) { return linop.KnownGram(c.Operator) }

// isConcurrent reports whether several goroutines may make products at once.
func (c *counter) isConcurrent() bool {
	switch c.Operator.(type) {
	case *linop.Dense, *linop.Sparse:
		return true
	}
	return false
}

// ofRealPart returns c, which acts on a complex x, as an operator on a real one.
func (c *counter) ofRealPart() *counter {
	m, n := c.Dims()
	whole := make([]float64, n)
	return &counter{budget: c.budget, Operator: linop.Func{
		M: m, N: n / 2,
		Forward: func(dst, x []float64) {
			for i, v := range x {
				whole[2*i], whole[2*i+1] = v, 0
			}
			c.Operator.Apply(dst, whole)
		},
		Transpose: func(dst, y []float64) {
			c.Operator.Adjoint(whole, y)
			for i := range dst {
				dst[i] = whole[2*i]
			}
		},
	}}
}
