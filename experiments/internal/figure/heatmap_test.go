package figure

import (
	"image/color"
	"slices"
	"testing"

	"gonum.org/v1/plot/vg"
)

func TestCellsLieInOrderOfTheirValues(t *testing.T) {
	h := HeatMaps{X: Side{Values: []float64{100, 1}}, Y: Side{Values: []float64{0.5, 0.1}}, Maps: []Map{{Cells: [][]Point{
		{{Y: -40}, {Y: nan, Broken: true}},
		{{Y: -10, Broken: true}, {Y: 300}},
	}}}}
	d := h.Draw()
	img := decodePNG(t, render(t, h).PNG)
	f := frame{d.panels[0], axis{max: 2}, axis{max: 2}}
	darkest, lightest := color.NRGBA{0x44, 0x01, 0x54, 0xff}, color.NRGBA{0xfd, 0xe7, 0x25, 0xff}
	for _, c := range []struct {
		x, y float64
		want color.NRGBA
	}{{1, 1, darkest}, {0, 1, deadShade}, {1, 0, lightest}, {0, 0, lightest}} {
		at := f.at(c.x+0.2, c.y+0.2)
		got := color.NRGBAModel.Convert(img.At(int(at.X.Dots(pngDPI)), int(at.Y.Dots(pngDPI)))).(color.NRGBA)
		r, g, b := int(got.R)-int(c.want.R), int(got.G)-int(c.want.G), int(got.B)-int(c.want.B)
		if r*r+g*g+b*b > 12 {
			t.Errorf("column %g, row %g is %v, want %v", c.x, c.y, got, c.want)
		}
	}
	if strokes := drawnWith(d, pen{color: ink, width: cellCrossWidth}); len(strokes) != 4 {
		t.Errorf("got %d strokes, want two crosses", len(strokes))
	}
	for _, label := range []string{"−40.0", "300", someBroke, allBroke} {
		if count(d, label) != 1 {
			t.Errorf("%q is not shown once", label)
		}
	}
}

func TestColorsGrowLighter(t *testing.T) {
	bar := newColorBar([]float64{nan}, ErrorDB, Range{})
	for i := 4; i < colorLevels; i++ {
		if lightness(bar.colors[i]) <= lightness(bar.colors[i-4]) {
			t.Errorf("level %d is no lighter than level %d", i, i-4)
		}
	}
}

func TestGoodIsAlwaysDark(t *testing.T) {
	for scale, values := range map[Scale][]float64{ErrorDB: {-30, -20, -5}, GainDB: {35, 20, 10}, Share: {1, 0.5, 0}, Rate: {0, 1e-4, 0.5}} {
		bar := newColorBar(values, scale, Range{})
		for i := range 2 {
			if lightness(bar.color(Point{Y: values[i]})) >= lightness(bar.color(Point{Y: values[i+1]})) {
				t.Errorf("%g is no darker than %g", values[i], values[i+1])
			}
		}
	}
}

func TestOverlayPassesThroughCellCentres(t *testing.T) {
	h := heatMaps(1, 3, 2)
	h.X.Values, h.Y.Values = []float64{100, 1, 10}, []float64{0, 99}
	h.Lines = []Series{{Label: "y = x − 1", Points: []Point{{X: 1, Y: 0}, {X: 1000, Y: 999}}}}
	d := h.Draw()
	f := frame{d.panels[0], axis{min: -0.5, max: 2.5}, axis{min: -0.5, max: 1.5}}
	want := []vg.Point{f.at(0, 0), f.at(1, 9.0/99), f.at(2, 1), f.at(2.5, 144.0/99)}
	if got := slices.Concat(drawnWith(d, styleOf(0).pen())...); !slices.EqualFunc(got, want, near) || count(d, "y = x − 1") != 1 {
		t.Errorf("the line is %v, want %v and an entry in the legend", got, want)
	}
}
