// Package process runs the long-lived programs that stand in for a denoiser, an
// operator or an algorithm, and frames the messages that pass between them and
// this one. docs/other-languages.md gives the protocols.
package process

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"
)

// Settings says how to start a pool.
type Settings struct {
	// Run is the program and its arguments, or [Caller] alone. No shell reads them.
	Run []string
	// Dir is the folder to run in. Empty means the current one.
	Dir string
	// Workers is the number of processes. Zero means one.
	Workers int
	// Timeout is how long a process may take to start, and to do one piece of
	// work. Zero means a minute.
	Timeout time.Duration
}

// Peer is the other end of a conversation.
type Peer interface {
	// Exchange sends a line of JSON and the values, while receive reads the
	// answer. After an error the peer is of no further use.
	Exchange(ctx context.Context, line any, values []float64, receive func(*Reader) error) error
	// RestartClock begins a piece of work. The timeout applies to the sum of
	// its exchanges, and so leaves out the time that the peer waits for us.
	RestartClock()
	// stop allows the peer the grace period to exit, and reports whether it did.
	stop(grace time.Duration) bool
}

// Pool is a set of processes that speak one protocol. It is safe for concurrent use.
type Pool struct {
	role     string
	settings Settings
	// idle has an element for each worker that is not in use: its process, or
	// nil if it needs a new one.
	idle chan Peer

	life    context.Context
	end     context.CancelCauseFunc
	closing sync.Once
}

// Start starts the processes and checks that they speak the protocol of their
// role, such as "denoiser". They last until Close is called or ctx is done.
func Start(ctx context.Context, role string, s Settings) (*Pool, error) {
	if len(s.Run) == 0 || s.Run[0] == "" {
		return nil, fmt.Errorf("the %s command names no program to run", role)
	}
	if s.Workers < 0 || s.Timeout < 0 {
		return nil, fmt.Errorf("the %s command has %d workers and a timeout of %v; neither may be negative", role, s.Workers, s.Timeout)
	}
	s.Run, s.Workers, s.Timeout = slices.Clone(s.Run), cmp.Or(s.Workers, 1), cmp.Or(s.Timeout, time.Minute)
	p := &Pool{role: role, settings: s, idle: make(chan Peer, s.Workers)}
	p.life, p.end = context.WithCancelCause(ctx)

	starters, starting := errgroup.WithContext(ctx)
	for range s.Workers {
		starters.Go(func() error {
			peer, err := p.connect(starting)
			p.idle <- peer
			return err
		})
	}
	if err := starters.Wait(); err != nil {
		_ = p.Close()
		return nil, p.Blame(ctx, err)
	}
	context.AfterFunc(p.life, func() { _ = p.Close() })
	return p, nil
}

// connect returns a peer that has made the handshake.
func (p *Pool) connect(ctx context.Context) (peer Peer, err error) {
	if slices.Equal(p.settings.Run, []string{Caller}) {
		peer, err = theCaller()
	} else {
		peer, err = startChild(p.settings)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot start: %w", err)
	}
	if err := peer.Exchange(ctx, greeting(p.role), nil, func(r *Reader) error { return r.greeting(p.role) }); err != nil {
		peer.stop(0)
		return nil, err
	}
	return peer, nil
}

// exitGrace is how long a process has to exit by itself.
const exitGrace = 2 * time.Second

// Close ends the processes and their children, and returns when the processes
// are gone. Work in progress fails. Close may be called more than once.
func (p *Pool) Close() error {
	p.closing.Do(func() {
		p.end(errors.New("it has been closed"))
		var stoppers sync.WaitGroup
		for range p.settings.Workers {
			if peer := <-p.idle; peer != nil {
				stoppers.Go(func() { peer.stop(exitGrace) })
			}
		}
		stoppers.Wait()
	})
	return nil
}

// Use lends the next free process to work. If work fails, that process and its
// children are killed, and a later call starts another.
func (p *Pool) Use(ctx context.Context, work func(context.Context, Peer) error) error {
	return p.Blame(ctx, p.lend(ctx, work))
}

func (p *Pool) lend(ctx context.Context, work func(context.Context, Peer) error) (err error) {
	// A select chooses at random, and a call that is already lost should not cost a process.
	if err := cmp.Or(ctx.Err(), context.Cause(p.life)); err != nil {
		return err
	}
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	defer context.AfterFunc(p.life, func() { cancel(context.Cause(p.life)) })()

	var peer, reusable Peer
	select {
	case peer = <-p.idle:
	case <-ctx.Done():
		return context.Cause(ctx)
	}
	defer func() {
		if peer != reusable {
			peer.stop(0)
		}
		p.idle <- reusable
	}()
	if peer == nil {
		if peer, err = p.connect(ctx); err != nil {
			return err
		}
	}
	peer.RestartClock()
	if err = work(ctx, peer); err == nil {
		reusable = peer
	}
	return err
}

// Blame names the command in err, unless that is nil or the caller has given up.
func (p *Pool) Blame(ctx context.Context, err error) error {
	switch {
	case err == nil:
		return nil
	case ctx.Err() != nil:
		return ctx.Err()
	case slices.Equal(p.settings.Run, []string{Caller}):
		return fmt.Errorf("the %s: %w", p.role, err)
	}
	return fmt.Errorf("%s command %q: %w", p.role, strings.Join(p.settings.Run, " "), err)
}
