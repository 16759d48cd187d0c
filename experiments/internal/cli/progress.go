package cli

import (
	"fmt"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
	"golang.org/x/term"

	"github.com/warmstart/warmstart/experiments/internal/spec"
)

// progress shows how far long work has come: by a bar on a terminal, and
// elsewhere by an occasional line. It is safe for concurrent use.
type progress struct {
	status     atomic.Value // a string
	permille   atomic.Int64
	stop, gone chan struct{}
}

// quietTime is the usual time between two lines of progress.
const quietTime = 30 * time.Second

func startProgress(c console, betweenLines time.Duration) *progress {
	p := &progress{stop: make(chan struct{}), gone: make(chan struct{})}
	p.status.Store("starting")
	go func() {
		defer close(p.gone)
		if file, ok := c.err.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
			p.drawBar(file)
			return
		}
		for p.wait(betweenLines) {
			c.notef("progress: %s", p.status.Load()) // the Python package knows these lines by their first word
		}
	}()
	return p
}

func (p *progress) drawBar(terminal *os.File) {
	if !p.wait(time.Second) { // quick work needs no bar
		return
	}
	screen := mpb.New(mpb.WithOutput(terminal), mpb.WithWidth(32))
	bar := screen.AddBar(1001, mpb.AppendDecorators(decor.Any(func(decor.Statistics) string { return p.status.Load().(string) })))
	for bar.SetCurrent(p.permille.Load()); p.wait(time.Second / 10); {
		bar.SetCurrent(p.permille.Load())
	}
	bar.Abort(true)
	screen.Wait()
}

// wait reports whether the work is still going on after the given time.
func (p *progress) wait(d time.Duration) bool {
	select {
	case <-p.stop:
		return false
	case <-time.After(d):
		return true
	}
}

// show takes a line of text, and the share of the work that is done.
func (p *progress) show(status string, done float64) {
	p.status.Store(status)
	p.permille.Store(int64(1000 * done))
}

func (p *progress) end() {
	close(p.stop)
	<-p.gone
}

// runProgress counts an experiment's finished runs and iterations.
type runProgress struct {
	console console
	shown   *progress
	started time.Time

	mu                     sync.Mutex
	iterations, runs       int
	allIterations, allRuns int
}

func newProgress(c console, todo []spec.Run) *runProgress {
	p := &runProgress{console: c, shown: startProgress(c, quietTime), started: time.Now(), allRuns: len(todo)}
	for _, run := range todo {
		p.allIterations += run.Iterations
	}
	return p
}

func (p *runProgress) advance(iterations, runs int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.iterations, p.runs = p.iterations+iterations, p.runs+runs
	if p.iterations > 0 {
		done := float64(p.iterations) / float64(p.allIterations)
		left := time.Duration(float64(time.Since(p.started)) * (1 - done) / done)
		p.shown.show(fmt.Sprintf("%d of %d runs, about %s left", p.runs, p.allRuns, left.Round(time.Second)), done)
	}
}

func (p *runProgress) finish() {
	p.shown.end()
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
