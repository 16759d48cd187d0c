package catalog

import (
	"github.com/warmstart/warmstart/algos"
)

var wsChebyshevKind = &Kind{
	Name: "ws-chebyshev", About: "warm-started Chebyshev steps; the one to start with",
	defaults: copiesOf[Algorithm](&wsChebyshev{}),
}

type wsChebyshev struct {
	algorithm
	innerKey
	spectrumKey
	probesKey
	divergenceKey
	dampingKey
	relaxationKey
	memoryKey
	asNoiseKey
}

func (m *wsChebyshev) TakesChannel() bool { return !m.AsNoise }

func (*wsChebyshev) Remark() string { return "warmstart's own method" }

func (m *wsChebyshev) planner(*Env, algos.Outline) (algos.Planner, error) {
	return algos.WSChebyshev{
		Inner: m.Inner, Spectrum: sources[m.Spectrum], Probes: m.Probes, Divergence: divergences[m.Divergence],
		Damping: m.Damping, Relaxation: m.Relaxation, Memory: m.memory(),
	}, nil
}

func (m *wsChebyshev) adopt(planned algos.Algorithm) {
	a := planned.(algos.WSChebyshev)
	m.Spectrum, m.Divergence, m.Damping = wordFor(sources, a.Spectrum), wordFor(divergences, a.Divergence), a.Damping
	m.Relaxation = a.Relaxation
	m.setMemory(a.Memory)
}
