package spec

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/warmstart/warmstart/denoisers"
)

type command struct {
	common
	Run     []string `json:"run"`
	Files   []string `json:"files,omitempty"`
	Dir     string   `json:"dir,omitzero"`
	Workers int      `json:"workers,omitzero" in:"[1, 1024]"`
	Timeout float64  `json:"timeout,omitzero" in:"(0, 1e6]"` // seconds

	inputs []Input
	home   string // Dir, made absolute
}

func newCommand(table) Denoiser { return &command{Workers: 1, Timeout: 60} }

func (c *command) complete(r resolver, t table) error {
	if len(c.Run) == 0 || c.Run[0] == "" {
		return errors.New(`"run" is missing; give the program and its arguments, such as ["python3", "denoiser.py"]`)
	}
	if _, text := t["run"].value.(string); text && strings.Contains(c.Run[0], " ") {
		return fmt.Errorf("no shell splits %q into words; write run as a list", c.Run[0])
	}
	// The default is the folder that the command was written in.
	if c.Dir == "" {
		c.Dir = r.locate(".", t["run"])
	} else {
		c.Dir = r.locate(c.Dir, t["dir"])
	}
	// A script that the command names counts too, whether or not it is listed.
	names := slices.Clone(c.Files)
	for _, word := range c.Run {
		if info, err := os.Stat(c.path(word)); err == nil && info.Mode().IsRegular() && !filepath.IsAbs(word) && !slices.Contains(names, word) {
			names = append(names, word)
		}
	}
	for _, name := range names {
		sum, err := digestFile(c.path(name))
		if err != nil {
			return fmt.Errorf("files: %w", err)
		}
		c.inputs = append(c.inputs, Input{name, sum})
	}
	var err error
	c.home, err = filepath.Abs(c.Dir)
	return err
}

func (c *command) path(name string) string {
	if filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(c.Dir, name)
}

// identity keeps only what decides the numbers: the command and its files'
// content or, when no file is known, the folder that it runs in.
func (c *command) identity() *command {
	id := &command{common: c.common, Run: c.Run}
	if c.inputs == nil {
		id.Dir = c.home
	}
	for _, input := range c.inputs {
		id.Files = append(id.Files, input.SHA256)
	}
	return id
}

func (c *command) Open(ctx context.Context) (*Supply, error) {
	pool, err := denoisers.StartCommand(ctx, denoisers.CommandSettings{
		Run: c.Run, Dir: c.Dir, Workers: c.Workers, Timeout: time.Duration(c.Timeout * float64(time.Second)),
	})
	if err != nil {
		return nil, err
	}
	return &Supply{Close: pool.Close, New: func(shape Shape, _ int) (denoisers.Denoiser, error) {
		if shape.IsImage() {
			return pool.Shaped(shape.Height, shape.Width), nil
		}
		return pool.Shaped(shape.Len()), nil
	}}, nil
}
