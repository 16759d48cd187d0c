package catalog

import (
	"github.com/warmstart/warmstart/algos"
)

var ampKind = &Kind{
	Name: "amp", About: "AMP, for Gaussian matrices", NeedsIndependent: true,
	alias:    map[string]string{"d-amp": "with an image denoiser", "damp": "with an image denoiser", "bm3d-amp": "with the denoiser bm3d"},
	defaults: copiesOf[Algorithm](&amp{}),
}

type amp struct {
	algorithm
	divergenceKey
	relaxationKey
}

func (m *amp) planner(*Env, algos.Outline) (algos.Planner, error) {
	return algos.AMP{Divergence: divergences[m.Divergence], Relaxation: m.Relaxation}, nil
}

func (m *amp) adopt(planned algos.Algorithm) {
	a := planned.(algos.AMP)
	m.Divergence, m.Relaxation = wordFor(divergences, a.Divergence), a.Relaxation
}
