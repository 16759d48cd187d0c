package process

import (
	"context"
	"fmt"
	"os"
	"sync"
	"time"
)

// Caller is the command that stands for the program that has started this
// one. That is how the Python package serves a function from its own process.
const Caller = "-"

// callerVariable names two inherited pipes, "READ,WRITE", by their file
// descriptors or, on Windows, their handles.
const callerVariable = "WARMSTART_CALLER"

// caller serves every pool, one exchange at a time. It cannot be started again,
// so an exchange is never cut short: it is for the caller to end a hang of its own.
type caller struct {
	mu     sync.Mutex
	wire   *wire
	broken error
}

var theCaller = sync.OnceValues(func() (*caller, error) {
	var in, out uintptr
	if _, err := fmt.Sscanf(os.Getenv(callerVariable), "%d,%d", &in, &out); err != nil {
		return nil, fmt.Errorf("%q stands for the calling program, but %s names no pipes to it; name a program to run", Caller, callerVariable)
	}
	return &caller{wire: newWire(os.NewFile(in, "replies"), os.NewFile(out, "requests"))}, nil
})

func (c *caller) Exchange(_ context.Context, line any, values []float64, receive func(*Reader) error) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.broken == nil {
		c.broken = c.wire.exchange(line, values, receive)
	}
	return c.broken
}

func (*caller) RestartClock() {}

func (*caller) stop(time.Duration) bool { return false }
