package denoisers

import (
	"cmp"
	"math"

	"github.com/warmstart/warmstart/internal/base/bm3d"
)

// BM3DSettings configures [BM3D]. Start from [BM3DFast] or [BM3DQuality] and
// change what you need. Settings that are all zero, apart from Peak and
// Workers, stand for BM3DFast.
//
// Noise levels and bounds below are for a white level of 255, and scale with Peak.
type BM3DSettings struct {
	// Step is the distance between reference blocks, from 1 to 8 pixels.
	Step int
	// Radius is how far a block may lie from its reference along each axis,
	// from 1 to 31 pixels. One less than a multiple of 5 wastes the least work.
	Radius int
	// HardGroup and WienerGroup are the most blocks in a group, in stage one
	// and in stage two: 1, 2, 4, 8, 16 or 32.
	HardGroup, WienerGroup int
	// HardBound and WienerBound keep out of a group the blocks whose mean
	// squared difference from the reference reaches them. They hold up to
	// σ = 25 and grow with the variance from there. Zero means no bound.
	HardBound, WienerBound float64
	// Threshold is the multiple of σ under which stage one zeroes a coefficient.
	Threshold float64
	// WienerNoise is the multiple of σ that stage two takes the noise to be.
	WienerNoise float64
	// HardBoost and WienerBoost multiply σ in the two stages' shrinkage when
	// the noise is heavy. They come in linearly from σ = 50 to σ = 100, so the
	// estimate does not jump with σ. 1 turns them off.
	HardBoost, WienerBoost float64
	// Wavelet makes stage one transform blocks by bior1.5 and not by the DCT.
	Wavelet bool
	// Kaiser is β, from 0 to 8, of the window that weights a block's pixels.
	// Zero weights them alike.
	Kaiser float64
	// Peak is the white level of the image. Zero means 255.
	Peak float64
	// Workers is the number of goroutines that share a call; 0 means 1. The
	// result is the same, bit for bit, for every value. They share out strips
	// about 30·Step pixels wide, so a narrow image keeps few of them busy.
	Workers int
}

// BM3DFast returns settings for use inside an iteration.
func BM3DFast() BM3DSettings {
	return BM3DSettings{
		Step: 4, Radius: 9, HardGroup: 8, WienerGroup: 8,
		Threshold: 2.8, WienerNoise: 1.1, HardBoost: 1.15, WienerBoost: 1.5,
		Wavelet: true, Kaiser: 1, Peak: 255,
	}
}

// BM3DQuality returns settings close to the authors'. They gain 0.3 to 0.4 dB
// on [BM3DFast] and take several times as long.
func BM3DQuality() BM3DSettings {
	return BM3DSettings{
		Step: 3, Radius: 19, HardGroup: 16, WienerGroup: 32, HardBound: 3000, WienerBound: 550,
		Threshold: 2.7, WienerNoise: 0.95, HardBoost: 1.15, WienerBoost: 1.5,
		Wavelet: true, Kaiser: 2, Peak: 255,
	}
}

func (s BM3DSettings) withDefaults() BM3DSettings {
	peak, workers := s.Peak, s.Workers
	if s.Peak, s.Workers = 0, 0; s == (BM3DSettings{}) {
		s = BM3DFast()
	}
	s.Peak, s.Workers = cmp.Or(peak, 255), workers
	return s
}

// Validate reports the first setting that is outside its limits.
func (s BM3DSettings) Validate() error {
	s = s.withDefaults()
	return cmp.Or(
		checkSetting("BM3D step", s.Step, 1, bm3d.Block),
		checkSetting("BM3D radius", s.Radius, 1, bm3d.MaxRadius),
		checkGroup("BM3D hard group", s.HardGroup),
		checkGroup("BM3D Wiener group", s.WienerGroup),
		checkSetting("BM3D hard bound", s.HardBound, 0, 1e9),
		checkSetting("BM3D Wiener bound", s.WienerBound, 0, 1e9),
		checkSetting("BM3D threshold", s.Threshold, 0.1, 10),
		checkSetting("BM3D Wiener noise", s.WienerNoise, 0.1, 10),
		checkSetting("BM3D hard boost", s.HardBoost, 0.1, 10),
		checkSetting("BM3D Wiener boost", s.WienerBoost, 0.1, 10),
		checkSetting("BM3D Kaiser β", s.Kaiser, 0, 8),
		checkSetting("BM3D peak", s.Peak, 1e-300, 1e300),
		checkWorkers("BM3D workers", s.Workers),
	)
}

// levels returns the thresholds and bounds for noise of standard deviation sigma.
func (s BM3DSettings) levels(sigma float64) bm3d.Levels {
	grey := sigma / s.Peak * 255
	heavy := min(max((grey-50)/50, 0), 1)
	relative := func(bound float64) float64 {
		if bound == 0 {
			return math.Inf(1)
		}
		return bound / min(grey*grey, 25*25)
	}
	return bm3d.Levels{
		Sigma:       sigma,
		Threshold:   s.Threshold * (1 + heavy*(s.HardBoost-1)),
		Wiener:      s.WienerNoise * (1 + heavy*(s.WienerBoost-1)),
		HardBound:   relative(s.HardBound),
		WienerBound: relative(s.WienerBound),
	}
}

func checkSetting[T int | float64](name string, v, lo, hi T) error {
	if v >= lo && v <= hi {
		return nil
	}
	return errorf("%s is %v; want %v to %v", name, v, lo, hi)
}

func checkGroup(name string, n int) error {
	if n >= 1 && n <= bm3d.MaxGroup && n&(n-1) == 0 {
		return nil
	}
	return errorf("%s is %d; want a power of two from 1 to %d", name, n, bm3d.MaxGroup)
}

func checkWorkers(name string, n int) error {
	if n >= 0 {
		return nil
	}
	return errorf("%s is %d; want 0 or more", name, n)
}
