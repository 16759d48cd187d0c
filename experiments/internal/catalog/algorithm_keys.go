package catalog

import "github.com/warmstart/warmstart/algos"

// The keys that several algorithms have. The order in which a kind embeds them
// is their order in its hash.
type (
	innerKey struct {
		Inner int `json:"inner,omitzero" in:"[1, 10000]"`
	}
	varianceKey struct {
		Variance string `json:"variance,omitzero" of:"robust theorem3 guarded"`
	}
	spectrumKey struct {
		Spectrum string `json:"spectrum,omitzero" of:"exact moments lanczos"`
	}
	probesKey struct {
		Probes int `json:"probes,omitzero" in:"[1, 10000]"`
	}
	divergenceKey struct {
		Divergence string `json:"divergence,omitzero" of:"exact polynomial monte-carlo"`
	}
	dampingKey struct {
		Damping int `json:"damping,omitzero" in:"[1, 100]"`
	}
	relaxationKey struct {
		Relaxation float64 `json:"relaxation,omitzero" in:"(0, 1]"`
	}
	memoryKey struct {
		Memory *int `json:"memory,omitzero" in:"[0, 10000]"` // 0 keeps everything
	}
	asNoiseKey struct {
		AsNoise bool `json:"as_noise,omitzero"`
	}
)

// Their words. One that is not given maps to the zero value, which is the default.
var (
	variances   = map[string]algos.Variance{"robust": algos.VarianceRobust, "theorem3": algos.VarianceTheorem3, "guarded": algos.VarianceGuarded}
	sources     = map[string]algos.SpectrumSource{"exact": algos.SpectrumExact, "moments": algos.SpectrumMoments, "lanczos": algos.SpectrumLanczos}
	divergences = map[string]algos.Divergence{"exact": algos.Exact{}, "polynomial": algos.Polynomial{}, "monte-carlo": algos.MonteCarlo{}}
)

// wordFor returns the word of a value, or "" for the zero value.
func wordFor[T comparable](words map[string]T, value T) string {
	for word, v := range words {
		if v == value {
			return word
		}
	}
	return ""
}

func (k memoryKey) memory() int {
	switch {
	case k.Memory == nil:
		return 0
	case *k.Memory == 0:
		return algos.KeepAll
	}
	return *k.Memory
}

func (k *memoryKey) setMemory(planned int) {
	if k.Memory = &planned; planned == algos.KeepAll {
		planned = 0
	}
}

// originOf names the parts of a published method that this project has changed.
func originOf(correction, variance string) string {
	switch {
	case correction == "quadrature" && variance == "guarded":
		return "with warmstart's quadrature correction and guarded variance estimate"
	case correction == "quadrature":
		return "with warmstart's quadrature correction"
	case variance == "guarded":
		return "with warmstart's guarded variance estimate"
	}
	return ""
}
