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

// showRuns shows the progress of the runs to do. Any goroutine may call advance
// with the iterations and the runs that it has finished.
func showRuns(c console, todo []spec.Run) (advance func(iterations, runs int), finish func()) {
	var mu sync.Mutex
	var allIterations, iterationsDone, runsDone int
	for _, run := range todo {
		allIterations += run.Iterations
	}
	p, started := startProgress(c, quietTime), time.Now()
	advance = func(iterations, runs int) {
		mu.Lock()
		defer mu.Unlock()
		iterationsDone, runsDone = iterationsDone+iterations, runsDone+runs
		if iterationsDone > 0 {
			done := float64(iterationsDone) / float64(allIterations)
			left := time.Duration(float64(time.Since(started)) * (1 - done) / done)
			p.show(fmt.Sprintf("%d of %d runs, about %s left", runsDone, len(todo), left.Round(time.Second)), done)
		}
	}
	return advance, func() {
		p.end()
		if runsDone > 0 {
			c.notef("computed %s in %s", countOfRuns(runsDone), time.Since(started).Round(10*time.Millisecond))
		}
	}
}

func countOfRuns(n int) string {
	if n == 1 {
		return "1 run"
	}
	return fmt.Sprintf("%d runs", n)
}
