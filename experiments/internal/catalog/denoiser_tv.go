package catalog

import (
	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/experiments/internal/config"
)

type tv struct {
	part
	Strength float64 `json:"strength" in:"[1e-6, 1000]"`
}

// resolve raises the strength for a vector, whose entries have half as many neighbours as pixels have.
func (d *tv) resolve(_ *Env, t config.Table, x Traits) error {
	if !x.Shape.IsImage() && !t.Has("strength") {
		d.Strength = 2
	}
	return nil
}

func (d *tv) New(_ Host, x Shape) (denoisers.Denoiser, error) {
	height, width := x.Sides()
	return denoisers.NewTV(height, width, d.Strength)
}
