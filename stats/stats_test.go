package stats

import (
	"math"
	"strings"
	"testing"
)

func TestNMSE(t *testing.T) {
	if got := NMSE([]float64{3, 5}, []float64{3, 4}); got != 1.0/25 {
		t.Errorf("NMSE = %v, want 1/25", got)
	}
}

func TestAtAveragesBeforeTakingDecibels(t *testing.T) {
	c := Curve{{0.1, 0.01, 0.5}, {0.2, 0.03}, {0.3}}
	// The mean is 0.2 and the deviation 0.1; tables give t = 4.302653 for two degrees of freedom.
	s, spread := c.At(0), 4.342945*4.302653*0.1/math.Sqrt(3)/0.2
	if math.Abs(s.DB+6.98970) > 1e-5 || math.Abs(s.HighDB-s.DB-spread) > 1e-5 || math.Abs(s.DB-s.LowDB-spread) > 1e-5 || s.Alive != 3 {
		t.Errorf("At(0) = %+v, want −6.9897 ± %.5f of 3", s, spread)
	}
	if s := c.At(1); s.Alive != 2 || math.Abs(s.DB+16.98970) > 1e-5 {
		t.Errorf("At(1) = %+v, want −16.9897 of 2", s)
	}
	if s := c.At(2); s.Alive != 1 || math.IsNaN(s.DB) || !math.IsNaN(s.LowDB) {
		t.Errorf("At(2) = %+v, want one survivor and no interval", s)
	}
	if s := c.At(3); s.Alive != 0 || !math.IsNaN(s.DB) {
		t.Errorf("At(3) = %+v, want none alive", s)
	}
}

// curve makes one iteration from decibels. NaN is a realization that broke down.
func curve(dbs ...float64) Curve {
	c := make(Curve, len(dbs))
	for i, db := range dbs {
		if !math.IsNaN(db) {
			c[i] = []float64{math.Pow(10, db/10)}
		}
	}
	return c
}

func TestVerdicts(t *testing.T) {
	x := math.NaN()
	// The realizations differ far more than the methods, so only pairing can tell these apart.
	base, lower := curve(-10, -20, -30, -15), curve(-10.2, -20.21, -30.19, -15.2)
	noisy, partly, dead := curve(-11, -19, -31.2, -14.1), curve(-10.2, -20.21, -30.19, x), curve(x, x, x, x)
	for _, c := range []struct {
		name   string
		got    Verdict
		want   Outcome
		detail string
	}{
		{"close", lower.Within(base, 0.3, 0), Holds, "-0.20 ± 0.01"},
		{"not that close", lower.Within(base, 0.1, 0), Fails, ""},
		{"not that close, from above", base.Within(lower, 0.1, 0), Fails, "+0.20"},
		{"closeness inside the noise", noisy.Within(base, 0.3, 0), Unclear, ""},
		{"close on survivors only", partly.Within(base, 0.3, 0), Unclear, "3 of 4 alive"},
		{"a dead curve is not close", dead.Within(base, 0.3, 0), Fails, "all broken down"},
		{"nothing to be close to", base.Within(dead, 0.3, 0), Unclear, ""},
		{"one realization", lower[:1].Within(base[:1], 0.3, 0), Unclear, "no interval"},
		{"better", lower.Better(base, 0, 0), Holds, ""},
		{"not better by that much", lower.Better(base, 0.3, 0), Fails, ""},
		{"worse", base.Better(lower, 0, 0), Fails, ""},
		{"equal is not better", base.Better(base, 0, 0), Fails, ""},
		{"gain inside the noise", noisy.Better(base, 0, 0), Unclear, ""},
		{"better on survivors only", partly.Better(base, 0, 0), Unclear, ""},
		{"worse than survivors only", base.Better(partly, 0, 0), Unclear, ""},
		{"better than a dead curve", base.Better(dead, 0, 0), Holds, ""},
		{"dead is not better", dead.Better(base, 0, 0), Fails, ""},
		{"both dead", dead.Better(dead, 0, 0), Unclear, ""},
		{"all break", Curve{{1}, {1, 1, 1}}.Breaks(3), Holds, "at t = 1 to 3"},
		{"some break", Curve{{1}, {1, 1, 1}}.Breaks(2), Unclear, "1 of 2"},
		{"none breaks", base.Breaks(0), Fails, ""},
		{"alive but diverged", Curve{{0.5, 10}}.Survives(1), Unclear, "10.00 dB"},
		{"outlasting is not enough", Curve{{0.5, 10}}.Better(Curve{{0.5}}, 0, 1), Unclear, ""},
		{"no runs", Curve{}.Survives(0), Unclear, ""},
		{"no runs to compare", Curve{}.Better(nil, 0, 0), Unclear, ""},
		{"all survive", base.Survives(0), Holds, ""},
		{"one does not", partly.Survives(0), Fails, "1 of 4"},
	} {
		if c.got.Outcome != c.want || !strings.Contains(c.got.Detail, c.detail) {
			t.Errorf("%s: got %+v, want %s with %q", c.name, c.got, c.want, c.detail)
		}
	}
}
