package catalog

import (
	"cmp"
	"context"
	"io"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/experiments/internal/config"
)

type commandDenoiser struct{ program }

func (d *commandDenoiser) resolve(env *Env, t config.Table, x Traits) error {
	return cmp.Or(needReal(x.Shape), d.locate(env, t))
}

func (d *commandDenoiser) start(ctx context.Context, _ int) (io.Closer, error) {
	return denoisers.StartCommand(ctx, denoisers.CommandSettings(d.settings()))
}

func (d *commandDenoiser) New(h Host, x Shape) (denoisers.Denoiser, error) {
	return h.Programs[ProgramOf(d)].(*denoisers.Command).Shaped(x.Dims()...), nil
}
