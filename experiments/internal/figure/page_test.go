package figure

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"
)

func (t text) area() vg.Rectangle {
	a, b := t.place(pt(0.01, t.top+1)), t.place(pt(t.width-0.01, t.bottom-1))
	return rect(min(a.X, b.X), min(a.Y, b.Y), max(a.X, b.X), max(a.Y, b.Y))
}

func overlap(a, b vg.Rectangle) bool {
	return a.Min.X < b.Max.X && b.Min.X < a.Max.X && a.Min.Y < b.Max.Y && b.Min.Y < a.Max.Y
}

// checkLayout wants everything on the page, no text on another, and the legend
// off the panels.
func checkLayout(t *testing.T, d *Drawing) {
	t.Helper()
	onPage := func(p vg.Point) bool { return p.X >= 0 && p.X <= d.width && p.Y >= 0 && p.Y <= d.height }
	for _, s := range d.shapes {
		for _, line := range s.lines {
			for _, p := range line {
				if !onPage(p) {
					t.Fatalf("a shape reaches %v, off the page of %v×%v", p, d.width, d.height)
				}
			}
		}
	}
	boxes := make([]vg.Rectangle, len(d.texts))
	for i, a := range d.texts {
		if a.width == 0 {
			continue
		}
		if boxes[i] = a.area(); !onPage(boxes[i].Min) || !onPage(boxes[i].Max) {
			t.Errorf("%q is clipped", a.words)
		}
		for j, b := range d.texts[:i] {
			if overlap(boxes[i], boxes[j]) {
				t.Errorf("%q runs into %q", a.words, b.words)
			}
		}
	}
	for i, panel := range d.panels {
		if overlap(panel, d.legend) {
			t.Errorf("the legend covers panel %d", i)
		}
	}
}

func TestLayoutOfSamples(t *testing.T) {
	for name, s := range samples() {
		t.Run(name, func(t *testing.T) { checkLayout(t, s.Draw()) })
	}
	for n := 1; n <= 36; n++ {
		checkLayout(t, sweep(n, 1, 30, 1000).Draw())
		checkLayout(t, heatMaps(n, 3, 2).Draw())
	}
}

func TestLayoutOfRandomFigures(t *testing.T) {
	odd := []float64{0, 1, -1, 1 + 1e-15, 1 + 1e-7, 1e-320, 1e-12, 0.05, 1000, 123456, 1e12, 1e140, 1e308, -1e308, 300, -300, inf, -inf, nan}
	for seed := range uint64(80) {
		rng := rand.New(rand.NewPCG(seed, 0))
		value := func() float64 {
			if rng.IntN(2) == 0 {
				return odd[rng.IntN(len(odd))]
			}
			return 20 * rng.NormFloat64()
		}
		words := func() string {
			return strings.Repeat([]string{"κ = 1 ", "W"}[rng.IntN(2)], rng.IntN(5)*rng.IntN(12)) + strings.Repeat(`$\frac{\hat{A}}{g_y}$`, rng.IntN(2))
		}
		limits := func() Range {
			if r := (Range{value(), value()}); rng.IntN(2) == 0 && r.IsValid() && finite(r[0]) && finite(r[1]) {
				return r
			}
			return Range{}
		}
		inches := func() float64 { return []float64{0, 0, 1, 3.5, 12}[rng.IntN(5)] }
		l := Lines{Sheet: Sheet{Title: words(), Note: words(), Quantity: words(), Width: inches(), Height: inches()}, Sweep: seed%2 == 0}
		l.Scale, l.XRange, l.Limits = Scale(rng.IntN(5)), limits(), limits()
		for range 1 + rng.IntN(4) {
			panel := Panel{Title: words(), XLabel: words(), LogX: rng.IntN(2) == 0}
			for range rng.IntN(4) / 3 * rng.IntN(15) {
				panel.Categories = append(panel.Categories, words())
			}
			for range rng.IntN(4) {
				s := Series{Label: words(), Style: rng.IntN(30) - 2, Kind: []Kind{"", "", Predicted, Published, Bound}[rng.IntN(5)]}
				for range rng.IntN(5) {
					s.Points = append(s.Points, Point{value(), value(), value(), value(), rng.IntN(3) == 0, rng.IntN(4) == 0})
				}
				panel.Series = append(panel.Series, s)
			}
			l.Panels = append(l.Panels, panel)
		}
		h := heatMaps(1, 1+rng.IntN(3), 1+rng.IntN(3))
		h.Scale, h.Limits, h.Lines, h.X.Values[0] = l.Scale%Amplitude, limits(), l.Panels[0].Series, value()
		for _, row := range h.Maps[0].Cells {
			row[0].Y = value()
		}
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			checkLayout(t, h.Draw())
			before := fmt.Sprint(l)
			d := l.Draw()
			checkLayout(t, d)
			if got := float64(d.width * d.scale / vg.Inch); l.Width > 0 && math.Abs(got-l.Width) > 1e-9 {
				t.Errorf("the width is %g, want %g", got, l.Width)
			}
			if got := float64(d.height * d.scale / vg.Inch); l.Height > 0 && math.Abs(got-l.Height) > 1e-9 {
				t.Errorf("the height is %g, want %g", got, l.Height)
			}
			if fmt.Sprint(l) != before {
				t.Error("drawing changed the figure's data")
			}
		})
	}
}

func TestTextInOneColumnIsLargeEnoughToPrint(t *testing.T) {
	maps := heatMaps(5, 5, 7)
	maps.Width = 3.5
	long := rates()
	long.Quantity = "error of direction, 1 − cos² at the last iteration (dB)"
	for i, s := range []sample{maps, sized(long, 3.5, 0), sized(variants(), 3.5, 0), sized(formulas(), 3.5, 0), sized(named(), 3.5, 0), sized(sweep(4, 1, 1e3, 1e6), 3.5, 0)} {
		d := s.Draw()
		checkLayout(t, d)
		for _, text := range d.texts {
			for _, r := range text.runs {
				if size := r.face.Font.Size * d.scale; size < 7 {
					t.Errorf("figure %d: %q is set in %.2f points", i, r.text, size)
				}
			}
		}
	}
}

func TestLegendGoesWhereItIsTold(t *testing.T) {
	l := variants()
	for place, corner := range map[string]int{"top-left": 0, "top-right": 1, "bottom-right": 2, "bottom-left": 3} {
		l.Legend = place
		d := l.Draw()
		if gap := corners(d.legend)[corner].Sub(corners(d.panels[0])[corner]); gap.Dot(gap) > 20 || count(d, "WS-CG-VAMP A, i=1") != 1 {
			t.Errorf("%s: the legend takes %v of the panel %v", place, d.legend, d.panels[0])
		}
	}
	if l.Legend = "none"; count(l.Draw(), "WS-CG-VAMP A, i=1") != 0 {
		t.Error("the legend is drawn")
	}
	l = crowd(30)
	l.Legend = "top-left"
	checkLayout(t, l.Draw()) // it is too tall for the corner, and goes below
}

func TestLimitsMustLeaveRoomForTicks(t *testing.T) {
	for _, r := range []Range{{0, -20}, {1, 1}, {1, 1 + 1e-12}, {0, 1e-320}, {1}, {1, 2, 3}} {
		if r.IsValid() {
			t.Errorf("%v is accepted", r)
		}
	}
}
