package catalog

import (
	"fmt"

	"github.com/warmstart/warmstart/algos"
)

var pnpKind = &Kind{
	Name: "pnp-admm", About: "plug-and-play ADMM, which assumes nothing of A", Baseline: true,
	alias:    map[string]string{"pnp": "with any denoiser", "admm": "with any denoiser"},
	defaults: copiesOf[Algorithm](&pnp{}),
}

type pnp struct {
	algorithm
	innerKey
	LastSigma float64 `json:"last_sigma,omitzero" in:"(0, 10]"`
	Schedule  int     `json:"schedule,omitzero" in:"[1, 10000]"`
}

func (m *pnp) planner(*Env, algos.Outline) (algos.Planner, error) {
	return algos.PnPADMM{Inner: m.Inner, LastSigma: m.LastSigma, Schedule: m.Schedule}, nil
}

func (m *pnp) adopt(planned algos.Algorithm) {
	a := planned.(algos.PnPADMM)
	m.Inner, m.LastSigma, m.Schedule = a.Inner, a.LastSigma, a.Schedule
}

func (m *pnp) Caveat(iterations int) string {
	if iterations >= m.Schedule {
		return ""
	}
	return fmt.Sprintf("cut off after %d iterations of its schedule of %d (set schedule = %[1]d)", iterations, m.Schedule)
}

// unhashedSchedule is the one that a hash without the key stands for.
const unhashedSchedule = 30

func (m *pnp) identity() any {
	id := *m
	if id.Schedule == unhashedSchedule {
		id.Schedule = 0
	}
	return &id
}
