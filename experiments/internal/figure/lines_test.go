package figure

import (
	"fmt"
	"image/color"
	"slices"
	"testing"

	"gonum.org/v1/plot/vg"
)

// drawnWith returns the lines, above the legend, of the shapes that have the pen.
func drawnWith(d *Drawing, p pen) (lines [][]vg.Point) {
	for _, s := range d.shapes {
		if s.color == p.color && s.width == p.width && s.lines[0][0].Y < d.legend.Min.Y {
			lines = append(lines, s.lines...)
		}
	}
	return lines
}

func styleOf(index int) style { return Series{Style: index}.style() }

func mean(points []vg.Point) (sum vg.Point) {
	for _, p := range points {
		sum = sum.Add(p)
	}
	return sum.Scale(1 / vg.Length(len(points)))
}

func near(a, b vg.Point) bool { return a.Sub(b).Dot(a.Sub(b)) < 1e-6 }

func count(d *Drawing, line string) (n int) {
	for _, t := range d.texts {
		if t.words == line {
			n++
		}
	}
	return n
}

func firstFrame(l Lines, d *Drawing) frame {
	return frame{d.panels[0], l.xAxes()[0], yAxisOf(l)}
}

func TestBreakdownIsCrossedAndThenFaint(t *testing.T) {
	look := styleOf(0)
	for _, c := range []struct{ first, last, cross, bold, faint int }{
		{first: 16, last: 24, cross: 15, bold: 16, faint: 9},
		{first: 1, last: 1, cross: 0},
		{first: 0, last: 5, cross: 0, faint: 5},
	} {
		s := settling("A", 0, 0, -16, 5, c.first, c.last)
		l := onePanel(s)
		d := l.Draw()
		at := firstFrame(l, d).at(float64(c.cross), s.Points[c.cross].Y)
		if cross := drawnWith(d, pen{color: look.color, width: crossWidth}); len(cross) != 2 || !near(mean(cross[0]), at) {
			t.Errorf("%+v: the cross is %v, want one at %v", c, cross, at)
		}
		bold, faint := slices.Concat(drawnWith(d, look.pen())...), slices.Concat(drawnWith(d, look.faintPen())...)
		if len(bold) != c.bold || len(faint) != c.faint {
			t.Errorf("%+v: %d points are bold and %d faint", c, len(bold), len(faint))
		}
	}
}

func TestBreakdownWithoutACostKeepsItsCross(t *testing.T) {
	s := curve("A", 0, -1, -2, nan)
	s.Points[2].X = nan
	if d := onePanel(s).Draw(); count(d, "first breakdown") != 1 {
		t.Error("the breakdown is not shown")
	}
}

func TestLonePointIsVisible(t *testing.T) {
	l := onePanel(curve("one", 1, -4))
	d := l.Draw()
	markers := drawnWith(d, pen{color: styleOf(1).color})
	if len(markers) != 1 || !near(mean(markers[0]), firstFrame(l, d).at(0, -4)) {
		t.Errorf("the markers are %v", markers)
	}
}

func TestCurvesAndBandsAreClipped(t *testing.T) {
	d := awkward().Draw()
	lines := append(drawnWith(d, styleOf(1).pen()), drawnWith(d, pen{color: withAlpha(styleOf(5).color, bandAlpha)})...)
	if len(lines) != 2 {
		t.Fatalf("got %d shapes, want the curve and the band", len(lines))
	}
	for _, line := range lines {
		top := slices.MinFunc(line, func(a, b vg.Point) int { return int(1e3 * (a.Y - b.Y)) })
		if !near(top, pt(top.X, d.panels[0].Min.Y)) {
			t.Errorf("the shape reaches y = %v, and the panel %v", top.Y, d.panels[0].Min.Y)
		}
	}
}

func TestSweepMarksEveryPoint(t *testing.T) {
	s := curve("A", 0, -30, -20, -10, nan)
	s.Points[1].Broken = true
	l := onePanel(s)
	l.Sweep = true
	d := l.Draw()
	f, color := firstFrame(l, d), styleOf(0).color
	if cross := drawnWith(d, pen{color: color, width: crossWidth}); len(cross) != 2 || !near(mean(cross[0]), f.at(1, -20)) {
		t.Errorf("the crosses are %v", cross)
	}
	for _, want := range []vg.Point{f.at(0, -30), f.at(1, -20), f.at(2, -10), pt(f.atX(3), f.Min.Y-outlierPitch/2)} {
		if !slices.ContainsFunc(drawnWith(d, pen{color: color}), func(m []vg.Point) bool { return near(mean(m), want) }) {
			t.Errorf("no marker at %v", want)
		}
	}
	if count(d, someBroke) != 1 || count(d, allBroke) != 1 {
		t.Error("the legend does not explain both marks")
	}
}

func TestArrowSitsOnTheFrameWithItsValue(t *testing.T) {
	l := onePanel(curve("A", 0, -10, -20), curve("high", 1, -10, 250), curve("exact", 2, -10, -inf))
	for _, l.Sweep = range []bool{false, true} {
		d := l.Draw()
		f := firstFrame(l, d)
		for style, want := range map[int][]vg.Point{
			1: segment(f.atX(1), f.Min.Y, f.atX(1), f.Min.Y-arrowLength),
			2: segment(f.atX(1), f.Max.Y, f.atX(1), f.Max.Y+arrowLength),
		} {
			if got := drawnWith(d, pen{color: styleOf(style).color, width: 1}); len(got) != 2 || !slices.EqualFunc(got[0], want, near) {
				t.Errorf("the arrow is %v, want %v", got, want)
			}
		}
		for _, words := range []string{"250", "−∞", "above the axis", "below the axis"} {
			if count(d, words) != 1 {
				t.Errorf("%q is not shown once", words)
			}
		}
	}
}

func TestBoundIsALineAlone(t *testing.T) {
	s := curve("bound", 0, -1, -2, -3)
	s.Kind = Bound
	l := onePanel(s)
	for _, l.Sweep = range []bool{false, true} {
		d := l.Draw()
		if lines, markers := drawnWith(d, s.style().pen()), drawnWith(d, pen{color: s.style().color}); len(lines) != 1 || len(markers) != 0 {
			t.Errorf("the lines are %v and the markers %v", lines, markers)
		}
	}
}

func TestLegendNamesEachCurveOnce(t *testing.T) {
	series := []Series{curve("A", 0, -1, -2), curve("B", 1, -1, -3), curve("A, predicted", 0, -1, -2), curve("C", 2, -1, -4)}
	series[2].Kind, series[3].Kind = Predicted, Predicted
	d := Lines{Panels: []Panel{{Series: series}, {Series: series}}}.Draw()
	for label, want := range map[string]int{"A": 1, "B": 1, "C": 1, "A, predicted": 0, "state evolution": 1, "first breakdown": 0} {
		if got := count(d, label); got != want {
			t.Errorf("%q appears %d times, want %d", label, got, want)
		}
	}
}

func TestStylesDifferWithoutColour(t *testing.T) {
	seen := map[string]int{}
	for i := range 35 {
		look := fmt.Sprint(styleOf(i).dashes, styleOf(i).marker)
		if j, ok := seen[look]; ok {
			t.Errorf("styles %d and %d differ only in colour", j, i)
		}
		seen[look] = i
	}
}

func TestCoincidingCurvesEachShowMarkers(t *testing.T) {
	l := variants()
	f := firstFrame(l, l.Draw())
	for _, pair := range [][2]int{{0, 2}, {4, 6}} {
		a, b := l.markerPlaces(f, l.Panels[0].Series[pair[0]]), l.markerPlaces(f, l.Panels[0].Series[pair[1]])
		if len(a) < 2 || slices.ContainsFunc(a, func(p vg.Point) bool { return slices.Contains(b, p) }) {
			t.Errorf("curves %v have markers at %v and %v", pair, a, b)
		}
	}
}

func TestUnreliableBandIsHatchedAndLeavesTheAxis(t *testing.T) {
	s := curve("A", 0, 0, -10, -20, -20)
	want := yAxisOf(onePanel(s))
	for i, p := range s.Points {
		s.Points[i].Low, s.Points[i].High = p.Y-0.1, p.Y+0.1
	}
	s.Points[3].Low, s.Points[3].Unreliable = -22, true
	l := onePanel(s)
	d := l.Draw()
	f := firstFrame(l, d)
	shaded, hatched := slices.Concat(drawnWith(d, pen{color: withAlpha(styleOf(0).color, bandAlpha)})...), drawnWith(d, styleOf(0).hatchPen())
	if len(shaded) == 0 || slices.ContainsFunc(shaded, func(p vg.Point) bool { return p.X > f.atX(2) }) {
		t.Errorf("the shaded band is %v", shaded)
	}
	if len(hatched) < 20 || slices.ContainsFunc(slices.Concat(hatched...), func(p vg.Point) bool { return p.X < f.atX(2) }) {
		t.Errorf("the hatching is %v", hatched)
	}
	if f.y.min != want.min || count(d, "unreliable interval") != 1 {
		t.Errorf("the axis starts at %g, want %g, and an entry in the legend", f.y.min, want.min)
	}
}

func TestPublishedValuesAndCategoriesAreNotJoined(t *testing.T) {
	s := curve("A", 1, -1, -2, -3)
	categories := onePanel(s)
	categories.Panels[0].Categories = []string{"a", "b", "c"}
	s.Kind = Published
	for key, l := range map[string]Lines{"published": onePanel(s), "c": categories} {
		d := l.Draw()
		lines, markers := drawnWith(d, s.style().pen()), drawnWith(d, pen{color: s.style().color})
		if len(lines) != 0 || len(markers) != 3 || !near(mean(markers[2]), firstFrame(l, d).at(2, -3)) || count(d, key) != 1 {
			t.Errorf("%s: the lines are %v and the markers %v", key, lines, markers)
		}
	}
}

func TestLongNamesAreAllShown(t *testing.T) {
	l := named()
	d := l.Draw()
	for _, name := range slices.Concat(l.Panels[0].Categories, l.Panels[1].Categories) {
		if count(d, name) != 1 {
			t.Errorf("%q is not shown once", name)
		}
	}
}

func TestOwnColorAndDash(t *testing.T) {
	for name, want := range map[string]color.NRGBA{"#1a2B3c": {0x1a, 0x2b, 0x3c, 0xff}, "#f08": {0xff, 0, 0x88, 0xff}, "Teal": {0, 0x80, 0x80, 0xff}} {
		s := curve("A", 1, -1, -2)
		s.Color, s.Dash = name, "solid"
		if !slices.ContainsFunc(onePanel(s).Draw().shapes, func(s shape) bool { return s.color == want && s.width == curveWidth && s.dashes == nil }) {
			t.Errorf("no solid line has the colour %s", name)
		}
	}
	for _, name := range []string{"", "#", "#12", "#12345g", "#12345678", "123456", "teel"} {
		if c, err := ParseColor(name); err == nil {
			t.Errorf("%q is read as %v", name, c)
		}
	}
}
