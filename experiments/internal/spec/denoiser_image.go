package spec

import (
	"context"
	"slices"

	"github.com/warmstart/warmstart/denoisers"
)

// bm3d mirrors denoisers.BM3DSettings, whose Validate has the exact limits.
type bm3d struct {
	common
	Preset string `json:"preset" of:"fast quality"`
	bm3dSettings
}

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

func newBM3D(t table) Denoiser {
	if t["preset"].word() == "quality" {
		return &bm3d{Preset: "quality", bm3dSettings: bm3dSettings(denoisers.BM3DQuality())}
	}
	return &bm3d{Preset: "fast", bm3dSettings: bm3dSettings(denoisers.BM3DFast())}
}

func (b *bm3d) complete(r resolver, t table) error {
	if err := r.needImage(); err != nil {
		return err
	}
	if _, given := t["peak"]; !given && r.Signal.Kind == "file" {
		b.Peak = WhiteLevel(slices.Max(r.Signal.values))
	}
	return denoisers.BM3DSettings(b.bm3dSettings).Validate()
}

func (b *bm3d) Open(context.Context) (*Supply, error) {
	return &Supply{New: func(shape Shape, workers int) (denoisers.Denoiser, error) {
		settings := denoisers.BM3DSettings(b.bm3dSettings)
		settings.Workers = workers
		return denoisers.NewBM3D(shape.Height, shape.Width, settings)
	}}, nil
}

type nlm struct {
	common
	Patch    int     `json:"patch" in:"[1, 63]"`
	Radius   int     `json:"radius" in:"[1, 63]"`
	Strength float64 `json:"strength" in:"(0, 100]"`
}

func newNLM(table) Denoiser { return &nlm{Patch: 7, Radius: 7, Strength: 0.7} }

func (n *nlm) settings(workers int) denoisers.NLMSettings {
	return denoisers.NLMSettings{Patch: n.Patch, Radius: n.Radius, Strength: n.Strength, Workers: workers}
}

func (n *nlm) complete(r resolver, _ table) error {
	if err := r.needImage(); err != nil {
		return err
	}
	return n.settings(1).Validate()
}

func (n *nlm) Open(context.Context) (*Supply, error) {
	return &Supply{New: func(shape Shape, workers int) (denoisers.Denoiser, error) {
		return denoisers.NewNLM(shape.Height, shape.Width, n.settings(workers))
	}}, nil
}
