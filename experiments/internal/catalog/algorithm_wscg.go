package catalog

import (
	"cmp"

	"github.com/warmstart/warmstart/algos"
)

var wsCGKind = &Kind{
	Name: "ws-cg", About: "warm-started conjugate gradients",
	defaults: copiesOf[Algorithm](&wsCG{}),
}

type wsCG struct {
	algorithm
	innerKey
	Correction string `json:"correction,omitzero" of:"moments recursion quadrature"`
	varianceKey
	spectrumKey
	probesKey
	divergenceKey
	dampingKey
	memoryKey
}

var corrections = map[string]algos.Correction{"moments": algos.Moments{}, "recursion": algos.Recursion{}, "quadrature": algos.Quadrature{}}

func (m *wsCG) Remark() string { return originOf(m.Correction, m.Variance) }

func (m *wsCG) planner(env *Env, _ algos.Outline) (algos.Planner, error) { return m.settings(env), nil }

func (m *wsCG) settings(env *Env) algos.WSCG {
	a := algos.WSCG{
		Inner: m.Inner, Correction: corrections[m.Correction], Variance: variances[m.Variance],
		Spectrum: sources[m.Spectrum], Probes: m.Probes, Divergence: divergences[m.Divergence], Damping: m.Damping, Memory: m.memory(),
	}
	if env.Version == 1 && cmp.Or(m.Correction, "quadrature") == "quadrature" {
		a.Variance, a.Memory = cmp.Or(a.Variance, algos.VarianceRobust), cmp.Or(a.Memory, algos.KeepAll)
	}
	return a
}

func (m *wsCG) adopt(planned algos.Algorithm) {
	a := planned.(algos.WSCG)
	m.Inner, m.Correction, m.Variance = a.Inner, wordFor(corrections, a.Correction), wordFor(variances, a.Variance)
	m.Spectrum, m.Divergence, m.Damping = wordFor(sources, a.Spectrum), wordFor(divergences, a.Divergence), a.Damping
	m.setMemory(a.Memory)
}

// identity leaves out a memory that keeps everything, as hashes did before there was that key.
func (m *wsCG) identity() any {
	id := *m
	if m.memory() == algos.KeepAll {
		id.Memory = nil
	}
	return &id
}
