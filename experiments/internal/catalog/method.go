package catalog

import (
	"cmp"
	"fmt"
	"reflect"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/internal/base/fault"
)

// method holds the settings of any algorithm of package algos; a kind lists the keys that it has.
// A key sets the field of the same name in the kind's planner. Their order here is that in a hash.
type method struct {
	part
	Taps       []float64 `json:"taps,omitempty" in:"[-1e6, 1e6]"`
	Inner      int       `json:"inner,omitzero" in:"[1, 10000]"`
	Correction string    `json:"correction,omitzero" of:"moments recursion quadrature"`
	Variance   string    `json:"variance,omitzero" of:"robust theorem3 guarded"`
	Spectrum   string    `json:"spectrum,omitzero" of:"exact moments lanczos"`
	Probes     int       `json:"probes,omitzero" in:"[1, 10000]"`
	Divergence string    `json:"divergence,omitzero" of:"exact polynomial monte-carlo"`
	Damping    int       `json:"damping,omitzero" in:"[1, 100]"`
	Relaxation float64   `json:"relaxation,omitzero" in:"(0, 1]"`
	Memory     *int      `json:"memory,omitzero" in:"[0, 10000]"` // 0 keeps everything
	LastSigma  float64   `json:"last_sigma,omitzero" in:"(0, 10]"`
	Schedule   int       `json:"schedule,omitzero" in:"[1, 10000]"`
	Lambda     float64   `json:"lambda,omitzero" in:"(0, 1]"`
	AsNoise    bool      `json:"as_noise,omitzero"`

	plan algos.Plan
}

// meanings gives the library's value for each word of a key.
var meanings = map[string]map[string]any{
	"Correction": {"moments": algos.Moments{}, "recursion": algos.Recursion{}, "quadrature": algos.Quadrature{}},
	"Variance":   {"robust": algos.VarianceRobust, "theorem3": algos.VarianceTheorem3, "guarded": algos.VarianceGuarded},
	"Spectrum":   {"exact": algos.SpectrumExact, "moments": algos.SpectrumMoments, "lanczos": algos.SpectrumLanczos},
	"Divergence": {"exact": algos.Exact{}, "polynomial": algos.Polynomial{}, "monte-carlo": algos.MonteCarlo{}},
}

func (m *method) resolve(_ *Env, _ config.Table, o algos.Outline) (err error) {
	if m.plan, err = m.planner().Plan(o); err != nil {
		return fault.Plain(err)
	}
	m.adopt(m.plan.Algorithm)
	return nil
}

// planner returns the algorithm with the keys that are given. A key sets the field of its own name.
func (m *method) planner() algos.Planner {
	a := reflect.New(reflect.TypeOf(m.kind.planner)).Elem()
	for field, value := range a.Fields() {
		key := reflect.ValueOf(m).Elem().FieldByName(field.Name)
		if !key.CanSet() || key.IsZero() {
			continue
		}
		switch given := key.Interface().(type) {
		case string:
			value.Set(reflect.ValueOf(meanings[field.Name][given]))
		case *int: // Memory, for which a spec writes KeepAll as 0
			value.SetInt(int64(cmp.Or(*given, algos.KeepAll)))
		default:
			value.Set(key)
		}
	}
	return a.Interface().(algos.Planner)
}

// adopt sets the keys from an algorithm that has its defaults.
func (m *method) adopt(planned algos.Algorithm) {
	for field, value := range reflect.ValueOf(planned).Fields() {
		key := reflect.ValueOf(m).Elem().FieldByName(field.Name)
		if !key.CanSet() {
			continue
		}
		switch key.Interface().(type) {
		case string:
			key.SetString(wordFor(meanings[field.Name], value.Interface()))
		case *int: // Memory, of which KeepAll is negative
			key.Set(reflect.ValueOf(new(max(int(value.Int()), 0))))
		default:
			key.Set(value)
		}
	}
}

// wordFor returns the word of a value, or "" for the zero value.
func wordFor(words map[string]any, value any) string {
	for word, v := range words {
		if v == value {
			return word
		}
	}
	return ""
}

func (m *method) Plan() algos.Plan { return m.plan }

func (m *method) New(Host, Shape, []float64) algos.Algorithm { return m.plan.Algorithm }

func (*method) Fit(Traits) (string, error) { return "", nil }

func (m *method) TakesChannel() bool { return m.kind.Has("as_noise") && !m.AsNoise }

// Remark names the parts of a published method that this project has changed.
func (m *method) Remark() string {
	switch {
	case m.Correction == "quadrature" && m.Variance == "guarded":
		return "with warmstart's quadrature correction and guarded variance estimate"
	case m.Correction == "quadrature":
		return "with warmstart's quadrature correction"
	case m.Variance == "guarded":
		return "with warmstart's guarded variance estimate"
	}
	return m.kind.remark
}

func (m *method) Caveat(iterations int) string {
	if iterations >= m.Schedule {
		return ""
	}
	return fmt.Sprintf("cut off after %d iterations of its schedule of %d (set schedule = %[1]d)", iterations, m.Schedule)
}

func (m *method) identity(settings config.Fields) config.Fields {
	const unhashedSchedule = 30 // the one that a hash without the key stands for
	if m.Schedule == unhashedSchedule {
		return settings.Without("schedule")
	}
	return settings
}
