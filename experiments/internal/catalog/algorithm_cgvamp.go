package catalog

import (
	"github.com/warmstart/warmstart/algos"
)

var cgVAMPKind = &Kind{
	Name: "cg-vamp", About: "VAMP with conjugate gradients from a cold start",
	defaults: copiesOf[Algorithm](&cgVAMP{}),
}

type cgVAMP struct {
	algorithm
	innerKey
	divergenceKey
	dampingKey
}

func (m *cgVAMP) planner(*Env, algos.Outline) (algos.Planner, error) {
	return algos.CGVAMP{Inner: m.Inner, Divergence: divergences[m.Divergence], Damping: m.Damping}, nil
}

func (m *cgVAMP) adopt(planned algos.Algorithm) {
	a := planned.(algos.CGVAMP)
	m.Inner, m.Divergence, m.Damping = a.Inner, wordFor(divergences, a.Divergence), a.Damping
}
