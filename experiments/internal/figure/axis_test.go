package figure

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"
)

func TestXTicks(t *testing.T) {
	for _, c := range []struct {
		name       string
		xs         []float64
		log, sweep bool
		want       string
	}{
		{"iterations", []float64{0, 29}, false, false, "0 5 10 15 20 25"},
		{"few iterations", []float64{0, 1, 2}, false, false, "0 1 2"},
		{"one iteration", []float64{0}, false, false, "0"},
		{"fractions", []float64{0, 0.55}, false, false, "0 0.1 0.2 0.3 0.4 0.5"},
		{"decades", []float64{0.01, 2000}, true, false, "0.01 0.1 1 10 100 1000"},
		{"under two decades", []float64{3, 60}, true, false, "5 10 20 50"},
		{"under one decade", []float64{21, 24}, true, false, "21 22 23 24"},
		{"many decades", []float64{1e-12, 1e12}, true, false, "$10^{-12}$ $10^{-9}$ $10^{-6}$ $10^{-3}$ $10^{0}$ $10^{3}$ $10^{6}$ $10^{9}$ $10^{12}$"},
		{"one notation", []float64{1e4, 1e5, 1e6}, true, true, "$10^{4}$ $10^{5}$ $10^{6}$"},
		{"swept values", []float64{1, 3, 30, 1000}, true, true, "1 3 30 1000"},
		{"one swept value", []float64{1000}, true, true, "1000"},
		{"zero on a log axis", []float64{-5, 0, 10}, true, true, "−5 0 10"},
		{"close values", []float64{1.00001, 1.00002}, false, true, "1.00001 1.00002"},
	} {
		var s Series
		for _, x := range c.xs {
			s.Points = append(s.Points, Point{X: x})
		}
		l := Lines{Sweep: c.sweep, Panels: []Panel{{LogX: c.log, Series: []Series{s}}}}
		a := l.xAxes()[0]
		if got := strings.Join(strings.Fields(strings.Join(labelsOf(a.xTicks(240)), " ")), " "); got != c.want {
			t.Errorf("%s: the ticks are %q, want %q", c.name, got, c.want)
		}
		for _, x := range c.xs {
			if at := a.fraction(x); !(at > 0 && at < 1) {
				t.Errorf("%s: %g lies at %g of the axis", c.name, x, at)
			}
		}
	}
}

func TestBlowUpNeverSetsTheAxis(t *testing.T) {
	good := curve("good", 0, 0, -10, -20)
	want := yAxisOf(onePanel(good))
	if !near(pt(vg.Length(want.min), vg.Length(want.max)), pt(-21, 1)) {
		t.Fatalf("the axis runs from %g to %g, want −21 to 1", want.min, want.max)
	}
	wide := curve("wide", 1, -5, -6)
	wide.Points[0].Low, wide.Points[0].High = -200, 100
	survivors := curve("survivors", 1, -1, 9)
	survivors.Points[1].Broken = true
	for _, bad := range []Series{
		survivors, curve("slow", 1, -1, 2, 5, 9, 20, 40), curve("fast", 1, -1, 300), curve("infinite", 1, -1, inf, -inf),
		curve("high", 1, 50, 60), curve("dead", 1, nan), wide,
	} {
		if got := yAxisOf(onePanel(good, bad)); got.min != want.min || got.max != want.max {
			t.Errorf("the %s curve moved the axis to %g…%g", bad.Label, got.min, got.max)
		}
	}
	if !yAxisOf(onePanel(good, curve("poor", 1, 3, 4, 4))).contains(4) {
		t.Error("a curve that is merely poor is clipped")
	}
	signal := onePanel(curve("x", 0, 0, 255, -40))
	signal.Scale = Amplitude
	if a := yAxisOf(signal); !a.contains(255) || !a.contains(-40) {
		t.Error("amplitudes are clipped")
	}
}

func TestScalesAndLimits(t *testing.T) {
	for _, c := range []struct {
		name     string
		scale    Scale
		limits   Range
		ys       []float64
		min, max float64
	}{
		{"PSNR, with a collapse", GainDB, Range{}, []float64{10, 30, 3, -200}, 9, 31},
		{"PSNR that is merely poor", GainDB, Range{}, []float64{0, 60}, -3, 63},
		{"shares", Share, Range{}, []float64{0, 1}, -0.05, 1.05},
		{"all succeed", Share, Range{}, []float64{1, 1}, 0.9475, 1.0025},
		{"both limits", ErrorDB, Range{-7, 40}, []float64{0, -20}, -7, 40},
		{"a rate from 0", Rate, Range{0, 1e-4}, []float64{0.1, 0.3}, 5e-5, 2e-4},
		{"limits of a rate", Rate, Range{1e-6, 0.1}, []float64{0, 0.3}, 1e-6, 0.1},
	} {
		l := onePanel(curve("A", 0, c.ys...))
		l.Scale, l.Limits = c.scale, c.limits
		if a := yAxisOf(l); math.Abs(a.min-c.min)+math.Abs(a.max-c.max) > 1e-9 {
			t.Errorf("%s: the axis runs from %g to %g, want %g to %g", c.name, a.min, a.max, c.min, c.max)
		}
	}
}

func TestRateOfZeroLiesBelowEveryDecade(t *testing.T) {
	a := yAxisOf(rates())
	want := "0 $10^{-5}$ $10^{-4}$ $10^{-3}$ $10^{-2}$ $10^{-1}$ $10^{0}$"
	if got := strings.Join(strings.Fields(strings.Join(labelsOf(a.yTicks(200)), " ")), " "); got != want {
		t.Errorf("the ticks are %q, want %q", got, want)
	}
	if zero := a.fraction(0); !a.contains(0) || zero <= 0 || zero > a.fraction(1e-5)-0.1 {
		t.Errorf("0 lies at %g of the axis, and its least decade at %g", zero, a.fraction(1e-5))
	}
}

func yAxisOf(l Lines) axis { return l.yAxis(l.xAxes()) }
