// Package external makes an operator or an algorithm out of a program in any
// language. docs/other-languages.md gives the protocols.
package external

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/experiments/internal/layout"
	"github.com/warmstart/warmstart/internal/base/process"
	"github.com/warmstart/warmstart/internal/base/stream"
	"github.com/warmstart/warmstart/linop"
)

// StartOperators starts a pool of processes that compute products. Every request
// says which operator it is for, so any process serves any run.
func StartOperators(ctx context.Context, s process.Settings) (*process.Pool, error) {
	return process.Start(ctx, "operator", s)
}

// Draw says which operator is wanted.
type Draw struct {
	// Shape is that of x. The zero value leaves N to the process, and Complex says
	// whether a complex operator is to act on a complex x or on a real one.
	Shape layout.Shape
	// Seed tells one realization from another. It has 32 bits, which every language can take whole.
	Seed uint32
	// Parameters are the user's own, and are passed on as JSON.
	Parameters map[string]any
}

type operatorRequest struct {
	Request    string         `json:"request"`
	Shape      []int          `json:"shape,omitempty"`
	Seed       uint32         `json:"seed"`
	Parameters map[string]any `json:"parameters,omitempty"`
	Values     int            `json:"values"`
}

// Operator is a [linop.Operator] whose products come from a pool. Complex
// vectors are interleaved. It is not normalized, and is safe for concurrent use.
//
// A product cannot return an error. Once one has failed, all give zeros, so
// whatever uses an Operator must run inside [Operator.Guard].
type Operator struct {
	pool             *process.Pool
	request          operatorRequest
	m, n             int
	isComplex, realX bool

	life context.Context
	fail context.CancelCauseFunc
}

const (
	// longestSide keeps a nonsensical size from exhausting the memory.
	longestSide = 1 << 28
	// adjointTolerance admits products in float32. A wrong adjoint is off by
	// about 1, and slips through one trial in a thousand, so there are two.
	adjointTolerance, adjointTrials = 1e-3, 2
	// overflowing is the size of an input whose product may be infinite in
	// float32. Then the run has diverged, and the process is not to blame.
	overflowing = 1e30
)

// OpenOperator asks the pool for an operator's size and checks its adjoint. It serves until ctx is done.
func OpenOperator(ctx context.Context, pool *process.Pool, d Draw) (*Operator, error) {
	a := &Operator{pool: pool, request: operatorRequest{Request: "size", Seed: d.Seed, Parameters: d.Parameters}}
	if d.Shape.Height > 0 {
		a.request.Shape = d.Shape.Dims()
	}
	err := pool.Use(ctx, func(ctx context.Context, p process.Peer) error {
		return p.Exchange(ctx, a.request, nil, func(r *process.Reader) error { return a.readSize(r, d.Shape) })
	})
	if err != nil {
		return nil, err
	}
	a.life, a.fail = context.WithCancelCause(ctx)
	err = a.Guard(ctx, func(context.Context) error {
		rng := stream.New(uint64(d.Seed), "adjoint")
		for range adjointTrials {
			if err := linop.CheckAdjoint(a, adjointTolerance, rng); err != nil {
				return pool.Blame(ctx, fmt.Errorf("its adjoint is wrong; it must be the conjugate transpose, with the same scale (%w)", err))
			}
		}
		return nil
	})
	if err != nil {
		a.fail(err)
		return nil, err
	}
	return a, nil
}

func (a *Operator) readSize(r *process.Reader, x layout.Shape) error {
	var size struct {
		Rows, Columns float64 // Some languages write 1e+06.
		Complex       bool
	}
	if err := r.Line(&size, `{"rows":500,"columns":1000}`); err != nil {
		return err
	}
	for _, side := range []float64{size.Rows, size.Columns} {
		if side < 1 || side > longestSide || side != math.Trunc(side) {
			return fmt.Errorf("it has %v rows and %v columns; want whole numbers from 1 to %d", size.Rows, size.Columns, longestSide)
		}
	}
	if x.Height > 0 && int(size.Columns) != x.Entries() {
		return fmt.Errorf("it has %d columns, but x has %d entries", int(size.Columns), x.Entries())
	}
	a.isComplex, a.realX = size.Complex, size.Complex && !x.Complex
	a.m = int(size.Rows) * linop.Field(a.isComplex).Parts()
	a.n = int(size.Columns) * linop.Field(a.isComplex && x.Complex).Parts()
	return nil
}

// Guard runs work, and cancels its context if a product fails. It then returns
// that failure, in place of whatever work made of the zeros.
func (a *Operator) Guard(ctx context.Context, work func(context.Context) error) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(a.life, cancel)()
	err := work(ctx)
	return cmp.Or(context.Cause(a.life), err)
}

// Complex reports whether Ax is complex.
func (a *Operator) Complex() bool { return a.isComplex }

// Dims counts real numbers, two for each complex one.
func (a *Operator) Dims() (m, n int) { return a.m, a.n }

// Apply sets dst to Ax.
func (a *Operator) Apply(dst, x []float64) {
	if a.realX {
		x = layout.AsComplex(x)
	}
	a.product("apply", dst, x)
}

// Adjoint sets dst to Aᴴy or, if x is real, to its real part.
func (a *Operator) Adjoint(dst, y []float64) {
	if !a.realX {
		a.product("adjoint", dst, y)
		return
	}
	pairs := make([]float64, 2*a.n)
	a.product("adjoint", pairs, y)
	for i := range dst {
		dst[i] = pairs[2*i]
	}
}

func (a *Operator) product(name string, dst, in []float64) {
	if !(floats.Dot(in, in) < overflowing*overflowing) {
		for i := range dst {
			dst[i] = math.NaN()
		}
		return
	}
	request := a.request
	request.Request, request.Values = name, len(in)
	err := a.pool.Use(a.life, func(ctx context.Context, p process.Peer) error {
		return p.Exchange(ctx, request, in, func(r *process.Reader) error { return r.FiniteValues(dst) })
	})
	if err != nil {
		a.fail(err)
		clear(dst)
	}
}
