package catalog

import (
	"context"
	"io"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/experiments/internal/config"
)

var commandDenoiserKind = &Kind{
	Name: "command", About: "a program of your own, in any language",
	defaults: func(config.Table) Part { return &commandDenoiser{newProgram()} },
}

type commandDenoiser struct{ program }

func (*commandDenoiser) Exact() bool { return false }

func (*commandDenoiser) Bytes(x Shape) float64 { return 8 * float64(x.Len()) }

func (d *commandDenoiser) resolve(env *Env, t config.Table, _ Traits) error { return d.locate(env, t) }

func (d *commandDenoiser) start(ctx context.Context) (io.Closer, error) {
	return denoisers.StartCommand(ctx, d.settings())
}

func (d *commandDenoiser) New(h Host, x Shape) (denoisers.Denoiser, error) {
	pool := h.Programs[ProgramOf(d)].(*denoisers.Command)
	if x.IsImage() {
		return pool.Shaped(x.Height, x.Width), nil
	}
	return pool.Shaped(x.Len()), nil
}
