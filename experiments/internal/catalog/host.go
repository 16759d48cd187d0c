package catalog

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/warmstart/warmstart/denoisers"
)

// Host is what a job lends to the parts of one run.
type Host struct {
	// Programs must have started the run's parts.
	Programs Programs
	// Workers is how many cores the run may use.
	Workers int
}

// Programs holds the child processes of a job. Parts with equal settings share
// theirs. Once all have been started, it is safe for concurrent use.
type Programs map[string]io.Closer

// external is a part that runs a program.
type external interface {
	settings() denoisers.CommandSettings
	start(ctx context.Context) (io.Closer, error)
}

// ProgramOf identifies the program that p runs, and is empty if it runs none.
func ProgramOf(p Part) string {
	if e, ok := p.(external); ok {
		return fmt.Sprintf("%T %#v", p, e.settings())
	}
	return ""
}

// Start starts p's program, if it has one that is not running yet.
func (all Programs) Start(ctx context.Context, p Part) error {
	key := ProgramOf(p)
	if key == "" || all[key] != nil {
		return nil
	}
	pool, err := p.(external).start(ctx)
	if err == nil {
		all[key] = pool
	}
	return err
}

// Close ends all the programs.
func (all Programs) Close() (err error) {
	for _, pool := range all {
		err = errors.Join(err, pool.Close())
	}
	return err
}
