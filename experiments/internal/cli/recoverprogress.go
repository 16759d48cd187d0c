package cli

import (
	"sync/atomic"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
)

// recoveryProgress shows how far a long recovery has come: by a bar on a
// terminal, and elsewhere by an occasional line.
type recoveryProgress struct {
	doing      atomic.Value // a string
	permille   atomic.Int64
	stop, gone chan struct{}
}

func newRecoveryProgress(c console) *recoveryProgress {
	p := &recoveryProgress{stop: make(chan struct{}), gone: make(chan struct{})}
	p.doing.Store("starting")
	go func() {
		defer close(p.gone)
		terminal := c.terminal()
		if terminal == nil {
			for p.wait(quietTime) {
				c.notef("%s, about %d%% done", p.doing.Load(), p.permille.Load()/10)
			}
			return
		}
		if !p.wait(time.Second) { // quick work needs no bar
			return
		}
		screen := mpb.New(mpb.WithOutput(terminal), mpb.WithWidth(32))
		bar := screen.AddBar(1001, mpb.AppendDecorators(decor.Any(func(decor.Statistics) string { return p.doing.Load().(string) })))
		for bar.SetCurrent(p.permille.Load()); p.wait(time.Second / 10); {
			bar.SetCurrent(p.permille.Load())
		}
		bar.Abort(true)
		screen.Wait()
	}()
	return p
}

// wait reports whether the work is still going on after the given time.
func (p *recoveryProgress) wait(d time.Duration) bool {
	select {
	case <-p.stop:
		return false
	case <-time.After(d):
		return true
	}
}

func (p *recoveryProgress) show(doing string, done float64) {
	p.doing.Store(doing)
	p.permille.Store(int64(1000 * done))
}

func (p *recoveryProgress) finish() {
	close(p.stop)
	<-p.gone
}
