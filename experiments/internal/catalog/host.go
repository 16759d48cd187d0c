package catalog

import (
	"context"
	"fmt"
	"io"

	"github.com/warmstart/warmstart/internal/base/process"
)

// Host is what a job lends to the parts of one run.
type Host struct {
	// Programs must have started the run's parts.
	Programs Programs
	// Workers is how many cores the run may use.
	Workers int
	// Started, unless nil, is called when a run that has waited for a process gets one.
	Started func()
}

// Programs holds the child processes of a job. Parts with equal settings share
// theirs. Once all have been started, it is safe for concurrent use.
type Programs map[string]io.Closer

// starter is a part that runs a program.
type starter interface {
	settings() process.Settings
	// start is told how many runs go at once.
	start(ctx context.Context, jobs int) (io.Closer, error)
}

// ProgramOf identifies the program that p runs, and is empty if it runs none.
func ProgramOf(p Part) string {
	if e, ok := p.(starter); ok {
		return fmt.Sprintf("%T %#v", p, e.settings())
	}
	return ""
}

// Start starts p's program, if it has one that is not running yet, for that many runs at once.
func (all Programs) Start(ctx context.Context, p Part, jobs int) error {
	key := ProgramOf(p)
	if key == "" || all[key] != nil {
		return nil
	}
	pool, err := p.(starter).start(ctx, jobs)
	if err == nil {
		all[key] = pool
	}
	return err
}

// Close ends all the programs.
func (all Programs) Close() {
	for _, pool := range all {
		pool.Close() // which kills what does not leave, and so cannot fail
	}
}
