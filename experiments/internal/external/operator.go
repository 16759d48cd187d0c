// Package external makes an operator or an algorithm out of a program in any
// language. docs/other-languages.md gives the protocols.
package external

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/internal/base/process"
	"github.com/warmstart/warmstart/internal/base/stream"
	"github.com/warmstart/warmstart/linop"
)

// Settings says how to start a pool.
type Settings = process.Settings

// Operators is a pool of processes that compute products. Every request says
// which operator it is for, so any process serves any run.
type Operators struct{ *process.Pool }

// StartOperators starts the processes. They last until Close is called or ctx is done.
func StartOperators(ctx context.Context, s Settings) (*Operators, error) {
	pool, err := process.Start(ctx, "operator", s)
	return &Operators{pool}, err
}

// Draw says which operator is wanted.
type Draw struct {
	// Shape is that of x, in entries that may be complex. Nil leaves N to the process.
	Shape []int
	// Seed tells one realization from another.
	Seed uint64
	// Parameters are the user's own, and are passed on as JSON.
	Parameters map[string]any
	// RealX makes a complex operator act on a real x.
	RealX bool
}

type operatorRequest struct {
	Request    string         `json:"request"`
	Shape      []int          `json:"shape,omitempty"`
	Seed       uint32         `json:"seed"` // MATLAB takes no longer one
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

// Open asks for an operator's size and checks its adjoint. It serves until ctx is done.
func (o *Operators) Open(ctx context.Context, d Draw) (*Operator, error) {
	a := &Operator{pool: o.Pool, request: operatorRequest{Request: "size", Shape: d.Shape, Seed: uint32(d.Seed), Parameters: d.Parameters}}
	err := o.Use(ctx, func(ctx context.Context, p process.Peer) error {
		return p.Exchange(ctx, a.request, nil, func(r *process.Reader) error { return a.readSize(r, d) })
	})
	if err != nil {
		return nil, err
	}
	a.life, a.fail = context.WithCancelCause(ctx)
	err = a.Guard(ctx, func(context.Context) error {
		rng := stream.New(d.Seed, "adjoint")
		for range adjointTrials {
			if err := linop.CheckAdjoint(a, adjointTolerance, rng); err != nil {
				return o.Blame(ctx, fmt.Errorf("its adjoint is wrong; it must be the conjugate transpose, with the same scale (%w)", err))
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

func (a *Operator) readSize(r *process.Reader, d Draw) error {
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
	a.m, a.n, a.isComplex, a.realX = int(size.Rows), int(size.Columns), size.Complex, size.Complex && d.RealX
	if d.Shape != nil && a.n != entries(d.Shape) {
		return fmt.Errorf("it has %d columns, but x has %d entries", a.n, entries(d.Shape))
	}
	if a.isComplex {
		a.m *= 2
		if !a.realX {
			a.n *= 2
		}
	}
	return nil
}

func entries(shape []int) int {
	n := 1
	for _, side := range shape {
		n *= side
	}
	return n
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
	a.checkLengths(dst, x)
	if a.realX {
		pairs := make([]float64, 2*a.n)
		for i, v := range x {
			pairs[2*i] = v
		}
		x = pairs
	}
	a.product("apply", dst, x)
}

// Adjoint sets dst to Aᴴy or, if x is real, to its real part.
func (a *Operator) Adjoint(dst, y []float64) {
	a.checkLengths(y, dst)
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

func (a *Operator) checkLengths(y, x []float64) {
	if len(y) != a.m || len(x) != a.n {
		panic("external: the vectors do not fit the operator")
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
