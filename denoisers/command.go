package denoisers

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/warmstart/warmstart/internal/base/process"
)

// CommandSettings says how to start an external denoiser.
type CommandSettings struct {
	// Run is the program and its arguments. No shell reads them.
	Run []string
	// Dir is the folder to run in. Empty means the current one.
	Dir string
	// Workers is the number of processes. Zero means one.
	Workers int
	// Timeout is how long a process may take to start, and to answer one
	// request. Zero means a minute.
	Timeout time.Duration
}

// Command is a pool of long-lived processes that denoise, written in any
// language. docs/other-languages.md gives the protocol.
//
// A Command, and every Denoiser that it returns, is safe for concurrent use.
// A call waits for a free process. If the call fails or is cancelled, that
// process and its children are killed, and a later call starts another.
type Command struct {
	pool *process.Pool
}

// StartCommand starts the processes and checks that they speak the protocol.
// They last until Close is called or ctx is done. It copies s.Run.
func StartCommand(ctx context.Context, s CommandSettings) (*Command, error) {
	pool, err := process.Start(ctx, "denoiser", process.Settings(s))
	if err != nil {
		return nil, err
	}
	return &Command{pool}, nil
}

// Close ends the processes and their children, and returns when the processes
// are gone. An idle one has two seconds to exit by itself; calls in progress
// fail. Close may be called more than once.
func (c *Command) Close() error { return c.pool.Close() }

// Shaped returns the denoiser for signals of the given shape: a length, or a
// height and a width. It copies shape.
func (c *Command) Shaped(shape ...int) Denoiser {
	return shapedCommand{c, slices.Clone(shape)}
}

type shapedCommand struct {
	command *Command
	shape   []int
}

func (d shapedCommand) Denoise(ctx context.Context, dst, r []float64, variance float64) error {
	if len(d.shape) < 1 || len(d.shape) > 2 || slices.Min(d.shape) < 1 {
		return errorf("the shape is %v; want a positive length, or a height and a width", d.shape)
	}
	n := 1
	for _, side := range d.shape {
		n *= side
	}
	if err := checkCall(n, dst, r, variance); err != nil {
		return err
	}
	request := struct {
		Shape []int   `json:"shape"`
		Sigma float64 `json:"sigma"`
	}{d.shape, math.Sqrt(variance)}
	return d.command.pool.Use(ctx, func(ctx context.Context, p process.Peer) error {
		return p.Exchange(ctx, request, r, func(reply *process.Reader) error { return reply.FiniteValues(dst) })
	})
}
