package catalog

import (
	"github.com/warmstart/warmstart/algos"
)

var mampKind = &Kind{
	Name: "mamp", About: "Memory AMP",
	defaults: copiesOf[Algorithm](&mamp{}),
}

type mamp struct {
	algorithm
	spectrumKey
	probesKey
	divergenceKey
	dampingKey
}

func (m *mamp) planner(*Env, algos.Outline) (algos.Planner, error) {
	return algos.MAMP{Spectrum: sources[m.Spectrum], Probes: m.Probes, Divergence: divergences[m.Divergence], Damping: m.Damping}, nil
}

func (m *mamp) adopt(planned algos.Algorithm) {
	a := planned.(algos.MAMP)
	m.Spectrum, m.Divergence, m.Damping = wordFor(sources, a.Spectrum), wordFor(divergences, a.Divergence), a.Damping
}
