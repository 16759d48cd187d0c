package catalog

import (
	"cmp"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/experiments/internal/config"
)

// warmStart is one of the paper's two methods.
type warmStart struct{ method }

var warmStartKeys = []string{"inner", "correction", "variance", "spectrum", "probes", "divergence", "damping", "memory"}

func (m *warmStart) resolve(env *Env, t config.Table, o algos.Outline) error {
	if env.Version == 1 && cmp.Or(m.Correction, "quadrature") == "quadrature" {
		m.Variance, m.Memory = cmp.Or(m.Variance, "robust"), cmp.Or(m.Memory, new(0))
	}
	return m.method.resolve(env, t, o)
}

// identity leaves out a memory of 0, which is what a hash without the key stands for.
func (m *warmStart) identity(settings config.Fields) config.Fields {
	return settings.With("memory", *m.Memory)
}
