package catalog

import (
	"cmp"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/experiments/internal/config"
)

type bm3d struct {
	part
	Preset string `json:"preset" of:"fast quality"`
	bm3dSettings
}

// bm3dSettings mirrors denoisers.BM3DSettings, whose Validate has the exact limits.
type bm3dSettings struct {
	Step        int     `json:"step" in:"[1, 8]"`
	Radius      int     `json:"radius" in:"[1, 31]"`
	HardGroup   int     `json:"hard_group" in:"[1, 32]"`
	WienerGroup int     `json:"wiener_group" in:"[1, 32]"`
	HardBound   float64 `json:"hard_bound" in:"[0, 1e12]"`
	WienerBound float64 `json:"wiener_bound" in:"[0, 1e12]"`
	Threshold   float64 `json:"threshold" in:"[0, 100]"`
	WienerNoise float64 `json:"wiener_noise" in:"[0, 100]"`
	HardBoost   float64 `json:"hard_boost" in:"[0, 100]"`
	WienerBoost float64 `json:"wiener_boost" in:"[0, 100]"`
	Wavelet     bool    `json:"wavelet"`
	Kaiser      float64 `json:"kaiser" in:"[0, 8]"`
	Peak        float64 `json:"peak" in:"(0, 1e100]"`
	Workers     int     `json:"-"`
}

func (d *bm3d) resolve(_ *Env, t config.Table, x Traits) error {
	if d.Preset == "quality" {
		d.bm3dSettings = bm3dSettings(denoisers.BM3DQuality())
		_ = t.Decode(d, "kind") // the keys go over the preset; they have been checked
	}
	if !t.Has("peak") && x.White > 0 {
		d.Peak = x.White
	}
	return cmp.Or(needImage(x.Shape), denoisers.BM3DSettings(d.bm3dSettings).Validate())
}

func (d *bm3d) New(h Host, x Shape) (denoisers.Denoiser, error) {
	settings := denoisers.BM3DSettings(d.bm3dSettings)
	settings.Workers = h.Workers
	return denoisers.NewBM3D(x.Height, x.Width, settings)
}
