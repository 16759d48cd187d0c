package cli

import (
	"fmt"
	"os"
	"sync"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
	"golang.org/x/term"

	"github.com/warmstart/warmstart/experiments/internal/spec"
)

// progress shows a bar on a terminal, and elsewhere an occasional line. It is
// safe for concurrent use.
type progress struct {
	console console
	screen  *mpb.Progress // nil off a terminal
	bar     *mpb.Bar

	mu                     sync.Mutex
	started, spoke         time.Time
	iterations, runs       int // finished
	allIterations, allRuns int
}

// quietTime is how long the program says nothing of its progress, off a terminal.
const quietTime = 30 * time.Second

// terminal returns where notes go if that is a terminal, and else nil.
func (c console) terminal() *os.File {
	if file, ok := c.err.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		return file
	}
	return nil
}

func newProgress(c console, todo []spec.Run) *progress {
	p := &progress{console: c, started: time.Now(), spoke: time.Now(), allRuns: len(todo)}
	for _, run := range todo {
		p.allIterations += run.Iterations
	}
	if file := c.terminal(); file != nil {
		p.screen = mpb.New(mpb.WithOutput(file), mpb.WithWidth(32))
		p.bar = p.screen.AddBar(int64(p.allIterations), mpb.BarRemoveOnComplete(),
			mpb.AppendDecorators(decor.Any(func(decor.Statistics) string { return p.status() })))
	}
	return p
}

func (p *progress) advance(iterations, runs int) {
	p.mu.Lock()
	p.iterations, p.runs = p.iterations+iterations, p.runs+runs
	due := time.Since(p.spoke) > quietTime
	if due {
		p.spoke = time.Now()
	}
	p.mu.Unlock()
	if p.bar != nil {
		p.bar.IncrBy(iterations)
	} else if due {
		p.console.notef("%s", p.status())
	}
}

func (p *progress) status() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	status := fmt.Sprintf("%d of %d runs", p.runs, p.allRuns)
	if p.iterations == 0 {
		return status
	}
	left := float64(time.Since(p.started)) * float64(p.allIterations-p.iterations) / float64(p.iterations)
	return fmt.Sprintf("%s, about %s left", status, time.Duration(left).Round(time.Second))
}

func (p *progress) finish() {
	if p.bar != nil {
		p.bar.Abort(true)
		p.screen.Wait()
	}
	if p.runs > 0 {
		p.console.notef("computed %s in %s", countOfRuns(p.runs), time.Since(p.started).Round(10*time.Millisecond))
	}
}

func countOfRuns(n int) string {
	if n == 1 {
		return "1 run"
	}
	return fmt.Sprintf("%d runs", n)
}
