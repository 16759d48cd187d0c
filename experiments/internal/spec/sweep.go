package spec

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// Sweep lists the values to run, in every combination.
type Sweep struct {
	// Over is the key along a figure's x axis.
	Over  string    `json:"over,omitzero" of:"kappa delta snr_db inner"`
	Kappa []float64 `json:"kappa,omitempty" in:"[1, 1e12]"`
	Delta []float64 `json:"delta,omitempty" in:"(0, 1]"`
	SNR   []float64 `json:"snr_db,omitempty" in:"[-100, 200]"`
	Inner []int     `json:"inner,omitempty" in:"[1, 10000]"`
}

// Axis is one swept key.
type Axis struct {
	Key    string
	Values []float64
}

// Symbol returns the key as a figure writes it.
func (a Axis) Symbol() string {
	return map[string]string{"kappa": "κ", "delta": "δ", "snr_db": "SNR (dB)", "inner": "i"}[a.Key]
}

// Axes lists the swept keys, with Over first.
func (s Sweep) Axes() []Axis {
	inner := make([]float64, len(s.Inner))
	for i, v := range s.Inner {
		inner[i] = float64(v)
	}
	var axes []Axis
	for _, a := range []Axis{{"kappa", s.Kappa}, {"delta", s.Delta}, {"snr_db", s.SNR}, {"inner", inner}} {
		if len(a.Values) > 0 && a.Key == s.Over {
			axes = slices.Insert(axes, 0, a)
		} else if len(a.Values) > 0 {
			axes = append(axes, a)
		}
	}
	return axes
}

// Has reports whether key is swept.
func (s Sweep) Has(key string) bool {
	return slices.ContainsFunc(s.Axes(), func(a Axis) bool { return a.Key == key })
}

// Point holds the value of each swept key at one point of a sweep.
type Point map[string]float64

// Points returns every combination, with the first axis varying fastest.
// Without a sweep there is one, which is empty.
func (s Sweep) Points() []Point {
	axes, count := s.Axes(), 1
	for _, a := range axes {
		count *= len(a.Values)
	}
	points := make([]Point, count)
	for i := range points {
		points[i] = Point{}
		rest := i
		for _, a := range axes {
			points[i][a.Key], rest = a.Values[rest%len(a.Values)], rest/len(a.Values)
		}
	}
	return points
}

// Describe writes out the point's values on the given axes.
func (p Point) Describe(axes []Axis) string {
	var parts []string
	for _, a := range axes {
		parts = append(parts, a.Symbol()+" = "+strconv.FormatFloat(p[a.Key], 'g', -1, 64))
	}
	return strings.Join(parts, ", ")
}

func (r resolver) readSweep(experiment table) error {
	t, err := experiment["sweep"].table()
	if err != nil {
		return err
	}
	s := &r.Sweep
	if err := t.decode(s, keysOf(s)); err != nil {
		return err
	}
	for _, key := range slices.Sorted(maps.Keys(t)) {
		if len(t[key].list()) == 0 {
			return t[key].place.errorf("the list is empty")
		}
	}
	axes := s.Axes()
	for _, a := range axes {
		if sorted := slices.Sorted(slices.Values(a.Values)); len(slices.Compact(sorted)) < len(a.Values) {
			return t[a.Key].place.errorf("a value is listed twice")
		}
	}
	switch written := cmp.Or(r.file.firstSwept[strings.ToLower(r.Name)], r.file.firstSwept[""]); {
	case s.Over != "" && !s.Has(s.Over):
		return t["over"].place.errorf("%s is not swept", s.Over)
	case len(axes) == 0:
		*s = Sweep{}
	case s.Over == "" && s.Has(written):
		s.Over = written
	case s.Over == "":
		s.Over = axes[0].Key
	}
	return nil
}

// The most that one experiment may ask for.
const (
	maxRuns       = 200_000
	maxIterations = 20_000_000 // over all of its runs
)

func (r resolver) checkSize(table) error {
	runs := float64(r.Realizations * len(r.Series()))
	for _, a := range r.Sweep.Axes() {
		runs *= float64(len(a.Values))
	}
	const cure = "use fewer realizations, curves or swept values"
	if runs > maxRuns {
		return r.at.errorf("it asks for %.0f runs, and the limit is %d; %s", runs, maxRuns, cure)
	}
	if total := runs * float64(r.Iterations); total > maxIterations {
		return r.at.errorf("it asks for %.0f iterations in all, and the limit is %d; %s", total, maxIterations, cure)
	}
	return nil
}
