package catalog

import (
	"github.com/warmstart/warmstart/algos"
)

var campKind = &Kind{
	Name: "camp", About: "convolutional AMP",
	defaults: copiesOf[Algorithm](&camp{}),
}

type camp struct {
	algorithm
	Taps []float64 `json:"taps,omitempty" in:"[-1e6, 1e6]"`
	spectrumKey
	probesKey
	divergenceKey
}

func (m *camp) planner(*Env, algos.Outline) (algos.Planner, error) {
	return algos.CAMP{Taps: m.Taps, Spectrum: sources[m.Spectrum], Probes: m.Probes, Divergence: divergences[m.Divergence]}, nil
}

func (m *camp) adopt(planned algos.Algorithm) {
	a := planned.(algos.CAMP)
	m.Taps, m.Spectrum, m.Divergence = a.Taps, wordFor(sources, a.Spectrum), wordFor(divergences, a.Divergence)
}
