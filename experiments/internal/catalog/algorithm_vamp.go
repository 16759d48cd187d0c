package catalog

import (
	"cmp"
	"errors"

	"github.com/warmstart/warmstart/algos"
)

var vampKind = &Kind{
	Name: "vamp", About: "VAMP, with the exact inverse",
	alias:    map[string]string{"oamp": "which is the same method", "d-vamp": "with an image denoiser", "gvamp": "with a channel", "gamp": "with a channel"},
	defaults: copiesOf[Algorithm](&vamp{spectrumKey: spectrumKey{"exact"}}),
}

type vamp struct {
	algorithm
	varianceKey
	spectrumKey
	divergenceKey
	dampingKey
	relaxationKey
	asNoiseKey
}

func (m *vamp) TakesChannel() bool { return !m.AsNoise }

func (m *vamp) Remark() string { return originOf("", m.Variance) }

func (m *vamp) planner(env *Env, o algos.Outline) (algos.Planner, error) {
	if m.Spectrum != "exact" {
		return nil, errors.New(`vamp needs spectrum = "exact"; for products alone, use ws-chebyshev`)
	}
	if env.Version == 1 && !o.Channel {
		m.Variance = cmp.Or(m.Variance, "robust")
	}
	return algos.VAMP{Variance: variances[m.Variance], Divergence: divergences[m.Divergence], Damping: m.Damping, Relaxation: m.Relaxation}, nil
}

func (m *vamp) adopt(planned algos.Algorithm) {
	a := planned.(algos.VAMP)
	m.Variance, m.Divergence, m.Damping = wordFor(variances, a.Variance), wordFor(divergences, a.Divergence), a.Damping
	m.Relaxation = a.Relaxation
}
