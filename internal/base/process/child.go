package process

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"sync"
	"time"
	"unicode"
)

// child is one running process.
type child struct {
	cmd            *exec.Cmd
	stdin, stdout  *os.File
	stderr         stderrTail
	wire           *wire
	timeout, spent time.Duration
	kill           func()        // kills it and its children
	exited         chan struct{} // closed once that is done and stderr is complete
}

// PythonVariable names the interpreter that the command "python3" stands for. The
// Python package sets it to its own, so that a user's script can import that package.
const PythonVariable = "WARMSTART_PYTHON"

func startChild(s Settings) (*child, error) {
	program := s.Run[0]
	if program == "python3" {
		program = cmp.Or(os.Getenv(PythonVariable), program)
	}
	// A missing folder would otherwise be reported as a missing program.
	if _, err := os.Stat(s.Dir); s.Dir != "" && err != nil {
		return nil, err
	}
	p := &child{cmd: exec.Command(program, s.Run[1:]...), timeout: s.Timeout, exited: make(chan struct{})}
	// Not cmd.StdoutPipe: Wait would close it before the last reply is read.
	childIn, stdin, inErr := os.Pipe()
	stdout, childOut, outErr := os.Pipe()
	defer childIn.Close()
	defer childOut.Close()
	p.stdin, p.stdout, p.wire = stdin, stdout, newWire(stdout, stdin)
	p.cmd.Dir, p.cmd.Stdin, p.cmd.Stdout, p.cmd.Stderr = s.Dir, childIn, childOut, &p.stderr
	p.cmd.WaitDelay = 500 * time.Millisecond // Its children may hold stderr open.
	var kill func()
	err := errors.Join(inErr, outErr)
	if err == nil {
		kill, err = startTree(p.cmd)
	}
	if err != nil {
		stdin.Close()
		stdout.Close()
		return nil, err
	}
	p.kill = sync.OnceFunc(kill) // Later, its id may be another process's.
	go func() {
		_ = p.cmd.Wait() // cmd.ProcessState tells the same.
		p.kill()
		close(p.exited)
	}()
	return p, nil
}

func (p *child) RestartClock() { p.spent = 0 }

func (p *child) Exchange(ctx context.Context, line any, values []float64, receive func(*Reader) error) error {
	// Closing the pipes ends a read or a write that is stuck, whoever holds their other ends.
	late := errors.New("timed out")
	ctx, cancel := context.WithTimeoutCause(ctx, p.timeout-p.spent, late)
	defer cancel()
	disarm := context.AfterFunc(ctx, func() { p.stop(0) })

	start := time.Now()
	err := p.wire.exchange(line, values, receive)
	p.spent += time.Since(start)
	interrupted := !disarm()
	if err == nil && !interrupted {
		return nil
	}

	// A process that fell silent is probably exiting, and its last words matter.
	_, silent := errors.AsType[*silence](err)
	grace := 100 * time.Millisecond
	if silent {
		grace = exitGrace
	}
	exited := p.stop(grace)
	switch {
	case interrupted && !errors.Is(context.Cause(ctx), late):
		return context.Cause(ctx)
	case interrupted && err == nil:
		err = fmt.Errorf("it took the whole timeout of %v; raise the timeout", p.timeout)
	case interrupted:
		err = fmt.Errorf("no answer within the timeout of %v: %w; make it flush its output, or raise the timeout", p.timeout, err)
	case silent && exited:
		err = fmt.Errorf("it ended (%v): %w", p.cmd.ProcessState, err)
	case silent:
		err = fmt.Errorf("it closed its standard output: %w", err)
	}
	if tail := p.stderr.String(); tail != "" {
		err = fmt.Errorf("%w\nits standard error ends with:\n%s", err, tail)
	}
	return err
}

// stop closes the process's input, which asks it to exit, and kills it after
// the grace period. It reports whether the process exited by itself.
func (p *child) stop(grace time.Duration) (exited bool) {
	if grace == 0 {
		p.kill()
	}
	p.stdin.Close()
	select {
	case <-p.exited:
		exited = true
	case <-time.After(grace):
		p.kill()
		<-p.exited
	}
	p.stdout.Close()
	return exited
}

// stderrTail keeps the end of what is written to it.
type stderrTail struct{ data []byte }

func (t *stderrTail) Write(b []byte) (int, error) {
	const most = 4096
	t.data = append(t.data, b...)
	t.data = append(t.data[:0], t.data[max(0, len(t.data)-most):]...)
	return len(b), nil
}

// String returns the last lines, indented, with nothing that a terminal would obey.
func (t *stderrTail) String() string {
	const most = 20
	lines := strings.FieldsFunc(string(t.data), func(r rune) bool { return r == '\n' || r == '\r' })
	lines = lines[max(0, len(lines)-most):]
	for i, line := range lines {
		lines[i] = "  " + strings.Map(func(r rune) rune {
			if unicode.IsControl(r) {
				return ' '
			}
			return r
		}, line)
	}
	return strings.Join(lines, "\n")
}
