package denoisers

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"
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
// language. docs/external-denoiser.md gives the protocol.
//
// A Command, and every Denoiser that it returns, is safe for concurrent use.
// A call waits for a free process. If the call fails or is cancelled, that
// process and its children are killed, and a later call starts another.
type Command struct {
	settings CommandSettings
	// idle has an element for each worker that is not in a call: its process,
	// or nil if it needs a new one.
	idle chan *commandProcess

	life    context.Context
	end     context.CancelCauseFunc
	closing sync.Once
}

// StartCommand starts the processes and checks that they speak the protocol.
// They last until Close is called or ctx is done. It copies s.Run.
func StartCommand(ctx context.Context, s CommandSettings) (*Command, error) {
	if len(s.Run) == 0 || s.Run[0] == "" {
		return nil, errors.New("denoisers: the command names no program to run")
	}
	if s.Workers < 0 || s.Timeout < 0 {
		return nil, fmt.Errorf("denoisers: the command has %d workers and a timeout of %v; neither may be negative", s.Workers, s.Timeout)
	}
	s.Run, s.Workers, s.Timeout = slices.Clone(s.Run), cmp.Or(s.Workers, 1), cmp.Or(s.Timeout, time.Minute)
	c := &Command{settings: s, idle: make(chan *commandProcess, s.Workers)}
	c.life, c.end = context.WithCancelCause(ctx)

	starters, starting := errgroup.WithContext(ctx)
	for range s.Workers {
		starters.Go(func() error {
			p, err := startCommandProcess(starting, s)
			c.idle <- p
			return err
		})
	}
	if err := starters.Wait(); err != nil {
		_ = c.Close()
		return nil, c.failure(ctx, err)
	}
	context.AfterFunc(c.life, func() { _ = c.Close() })
	return c, nil
}

var errCommandClosed = errors.New("it has been closed")

// Close ends the processes and their children, and returns when the processes
// are gone. An idle one has two seconds to exit by itself; calls in progress
// fail. Close may be called more than once.
func (c *Command) Close() error {
	c.closing.Do(func() {
		c.end(errCommandClosed)
		var stoppers sync.WaitGroup
		for range c.settings.Workers {
			if p := <-c.idle; p != nil {
				stoppers.Go(func() { p.stop(2 * time.Second) })
			}
		}
		stoppers.Wait()
	})
	return nil
}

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
		return fmt.Errorf("denoisers: the shape is %v; want a positive length, or a height and a width", d.shape)
	}
	n := 1
	for _, side := range d.shape {
		n *= side
	}
	if err := checkCall(n, dst, r, variance); err != nil {
		return err
	}
	if err := d.command.call(ctx, dst, commandRequest(d.shape, math.Sqrt(variance), r)); err != nil {
		return d.command.failure(ctx, err)
	}
	return nil
}

// call has the next free process answer request.
func (c *Command) call(ctx context.Context, dst []float64, request []byte) (err error) {
	// A select chooses at random, and a call that is already lost should not cost a process.
	if err := cmp.Or(ctx.Err(), context.Cause(c.life)); err != nil {
		return err
	}
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	defer context.AfterFunc(c.life, func() { cancel(context.Cause(c.life)) })()

	var p *commandProcess
	select {
	case p = <-c.idle:
	case <-ctx.Done():
		return context.Cause(ctx)
	}
	defer func() { c.idle <- p }()
	if p == nil {
		if p, err = startCommandProcess(ctx, c.settings); err != nil {
			return err
		}
	}
	if err = p.exchange(ctx, request, func() error { return readCommandReply(p.stdout, dst) }); err != nil {
		p = nil
	}
	return err
}

// failure names the command in err, unless the caller has given up.
func (c *Command) failure(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return fmt.Errorf("denoiser command %q: %w", strings.Join(c.settings.Run, " "), err)
}
