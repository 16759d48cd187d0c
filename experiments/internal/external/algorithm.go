package external

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/internal/base/process"
	"github.com/warmstart/warmstart/internal/base/stream"
)

// Algorithms is a pool of processes that recover signals. Each serves one run at a time.
type Algorithms struct{ pool *process.Pool }

// StartAlgorithms starts the processes. They last until Close is called or ctx
// is done. The timeout applies to a process's own time in each iteration.
func StartAlgorithms(ctx context.Context, s Settings) (*Algorithms, error) {
	pool, err := process.Start(ctx, "algorithm", s)
	if err != nil {
		return nil, err
	}
	return &Algorithms{pool}, nil
}

// Close ends the processes.
func (a *Algorithms) Close() error { return a.pool.Close() }

// Algorithm is an [algos.Planner] that runs in a process of the pool. Its steps
// have no diagnostics. It needs a denoiser only if the process asks for one.
type Algorithm struct {
	// Pool may be nil for a plan.
	Pool *Algorithms `json:"-"`
	// Shape is that of x, in real numbers. Nil means a vector.
	Shape []int
	// Parameters are the user's own, and are passed on as JSON.
	Parameters map[string]any
	// Started, unless nil, is called once the run has a process, so that a
	// clock can leave out the wait for one.
	Started func() `json:"-"`
}

// Plan implements [algos.Planner]. The memory of the process itself is unknown.
func (a Algorithm) Plan(o algos.Outline) (algos.Plan, error) {
	if o.Predict {
		return algos.Plan{}, errors.New("an external algorithm has no prediction")
	} else if o.Channel {
		return algos.Plan{}, errors.New("an algorithm of your own cannot be told of a channel; leave the channel out")
	}
	const vectors = 9 // the seven of a run that have N values, and a message each way
	return algos.Plan{Algorithm: a, Bytes: 8 * vectors * float64(max(o.M, o.N))}, nil
}

// Iterate implements [algos.Algorithm]. If the process says that it is done,
// its last iterate is its answer at every later t, at no further cost.
func (a Algorithm) Iterate(ctx context.Context, p algos.Problem, d denoisers.Denoiser) iter.Seq2[algos.Step, error] {
	return func(yield func(algos.Step, error) bool) {
		r := newRun(p, d)
		opening, err := a.opening(p)
		if err != nil {
			yield(algos.Step{}, err)
			return
		}
		wanted := true
		err = a.Pool.pool.Use(ctx, func(ctx context.Context, peer process.Peer) error {
			if a.Started != nil {
				a.Started()
			}
			return r.converse(ctx, peer, opening, func(s algos.Step) bool {
				wanted = yield(s, nil)
				return wanted
			})
		})
		for err = cmp.Or(r.notItsFault, err); wanted && err == nil; {
			if err = ctx.Err(); err == nil {
				wanted = yield(r.step(), nil)
			}
		}
		if wanted {
			yield(algos.Step{}, err)
		}
	}
}

// problemLine is all that the process learns of a run, with y.
type problemLine struct {
	Rows          int            `json:"rows"`
	Columns       int            `json:"columns"`
	Shape         []int          `json:"shape"`
	NoiseVariance float64        `json:"noise_variance"`
	Seed          uint32         `json:"seed"`
	Parameters    map[string]any `json:"parameters,omitempty"`
	Values        int            `json:"values"`
}

func (a Algorithm) opening(p algos.Problem) (problemLine, error) {
	m, n := p.A.Dims()
	shape := a.Shape
	if shape == nil {
		shape = []int{n}
	}
	if len(p.Y) != m || entries(shape) != n {
		return problemLine{}, fmt.Errorf("external: A is %d×%d, but y has %d values and x has the shape %v", m, n, len(p.Y), shape)
	}
	// The problem's own seed also draws x, so the process gets one made from it.
	seed := uint32(stream.Seed(p.Seed, "external algorithm"))
	return problemLine{m, n, shape, p.NoiseVariance, seed, a.Parameters, m}, nil
}
