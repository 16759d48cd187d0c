package catalog

import (
	"cmp"
	"errors"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/experiments/internal/config"
)

type vamp struct{ method }

func (m *vamp) resolve(env *Env, t config.Table, o algos.Outline) error {
	if m.Spectrum != "exact" {
		return errors.New(`vamp needs spectrum = "exact"; for products alone, use ws-chebyshev`)
	}
	if env.Version == 1 && !o.Channel {
		m.Variance = cmp.Or(m.Variance, "robust")
	}
	return m.method.resolve(env, t, o)
}
