package cli

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/warmstart/warmstart/experiments/internal/arrayio"
	"github.com/warmstart/warmstart/experiments/internal/picture"
)

func TestPicturesUseTheirRange(t *testing.T) {
	for name, c := range map[string]struct {
		file   string
		depth  picture.Depth
		white  float64
		values []float64
		want   []float64
		note   string
	}{
		"a pedestal":       {"x.png", picture.Depth{}, 65535, []float64{7559, 7565, 7589}, []float64{0, 51, 255}, "from 7559 as black to 7589 as white"},
		"volts":            {"x.png", picture.Depth{}, 1, []float64{0, 2e-4, 1e-3}, []float64{0, 51, 255}, "to 0.001 as white"},
		"signed":           {"x.png", picture.Depth{}, 255, []float64{-100, -60, 100}, []float64{0, 51, 255}, "from -100 as black"},
		"0 to 1":           {"x.png", picture.Depth{}, 1, []float64{-0.01, 0.2, 0.8}, []float64{0, 51, 204}, "the value 1 as white"},
		"0 to 255":         {"x.png", picture.Depth{}, 255, []float64{10, 20, 260}, []float64{10, 20, 255}, ""},
		"constant":         {"x.png", picture.Depth{}, 255, []float64{7, 7, 7}, []float64{7, 7, 7}, ""},
		"dim 8 bits":       {"x.png", picture.Bits8, 255, []float64{1, 2, 6}, []float64{1, 2, 6}, ""},
		"dim 16 bits":      {"x.tif", picture.Bits16, 255, []float64{1. / 257, 2, 6}, []float64{1. / 257, 2, 6}, ""},
		"16 bits cut to 8": {"x.bmp", picture.Bits16, 255, []float64{1, 2, 6}, []float64{0, 51, 255}, "stretched"},
	} {
		var notes strings.Builder
		path := filepath.Join(t.TempDir(), c.file)
		if err := writeArray(console{err: &notes}, path, &arrayio.Array{Rows: 1, Cols: 3, Data: c.values, Depth: c.depth}, c.white); err != nil {
			t.Fatal(err)
		}
		got, err := arrayio.Options{Want: arrayio.Any}.Read(path)
		if err != nil {
			t.Fatal(err)
		}
		if !slices.Equal(got.Data, c.want) || !strings.Contains(notes.String(), c.note) || c.note == "" && notes.Len() > 0 {
			t.Errorf("%s: wrote %v with the note %q; want %v and %q", name, got.Data, notes.String(), c.want, c.note)
		}
	}
}

func TestScaleWarning(t *testing.T) {
	estimate := []float64{0.1, 0.5, 0.9, 0}
	for _, c := range []struct {
		truth []float64
		says  string
	}{
		{[]float64{25.5, 127.5, 229.5, 3}, "about 255 times"},
		{[]float64{0.01, 0.05, 0.09, 0}, "about 0.1 times"},
		{[]float64{0.2, 0.4, 1, 0.1}, ""},
		{[]float64{0.1, 0.5, 0.9, 30}, ""}, // The estimate missed most of it.
	} {
		if got := scaleWarning("x.png", c.truth, estimate); !strings.Contains(got, c.says) || c.says == "" && got != "" {
			t.Errorf("truth %v: got %q; want %q", c.truth, got, c.says)
		}
	}
}
