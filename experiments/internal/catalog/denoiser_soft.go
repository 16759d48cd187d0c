package catalog

import (
	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/experiments/internal/config"
)

type soft struct {
	part
	Threshold float64 `json:"threshold" in:"(0, 100]"`
	basisKey
}

// resolve picks the minimax threshold for a tenth of the entries not zero.
func (d *soft) resolve(_ *Env, t config.Table, x Traits) error {
	if x.Shape.Complex && !t.Has("threshold") {
		d.Threshold = 1.5
	}
	return nil
}

func (d *soft) New(_ Host, x Shape) (denoisers.Denoiser, error) {
	return d.inBasis(denoisers.SoftThreshold{Threshold: d.Threshold, Complex: x.Complex}, x)
}
