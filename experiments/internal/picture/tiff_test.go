package picture

import (
	"slices"
	"strings"
	"testing"
)

// tiffSample returns the array of testdata/make.py, with each value mapped to a pixel.
func tiffSample(pixel func(x float64) []float64) (pix []float64) {
	for i := range 3 * 20 {
		pix = append(pix, pixel(float64(i*7%101-50))...)
	}
	return pix
}

func TestTIFFFromRealTools(t *testing.T) {
	wants := map[string][]float64{
		"numbers": tiffSample(func(x float64) []float64 { return []float64{x} }),
		"colour":  tiffSample(func(x float64) []float64 { return []float64{x, -x, 2 * x} }),
		"mask":    tiffSample(func(x float64) []float64 { return []float64{255 * min(max(x, 0), 1)} }),
	}
	for name, data := range samples(t, "tiff/*") {
		kind, rest, _ := strings.Cut(strings.TrimSuffix(name, ".tif"), "_")
		m, notes, err := Decoder{Colour: true}.Decode(data)
		if kind == "refused" {
			if err == nil || !strings.Contains(err.Error(), rest) || !strings.Contains(err.Error(), "loses nothing") {
				t.Errorf("%s: error = %v", name, err)
			}
			continue
		}
		if err != nil || len(notes) > 0 || m.Height != 3 || !slices.Equal(m.Pix, wants[kind]) || m.Depth.Float != (kind != "mask") {
			t.Errorf("%s: got %+v, %q, %v", name, m, notes, err)
			continue
		}
		written, err := m.Encode(".tif")
		if err != nil {
			t.Fatal(err)
		}
		if again, _, err := (Decoder{Colour: true}).Decode(written); err != nil || !slices.Equal(again.Pix, m.Pix) || again.Depth != m.Depth {
			t.Errorf("%s, written again: got %+v, %v", name, again, err)
		}
	}
	g, note, err := decodeGrey(samples(t, "tiff/colour_f4.tif")["colour_f4.tif"])
	if err != nil || note != lostColour {
		t.Fatalf("note = %q, error = %v", note, err)
	}
	checkClose(t, "luma", g, Image{Height: 3, Width: 20, Pix: tiffSample(func(x float64) []float64 { return []float64{-0.06 * x} })}, 1e-12)
}

func FuzzTIFF(f *testing.F) {
	for _, pattern := range []string{"*.tif", "tiff/*"} {
		for _, data := range samples(f, pattern) {
			f.Add(data, true)
		}
	}
	small := func(bytes float64) error {
		if bytes > 1<<20 {
			return errNoPixels
		}
		return nil
	}
	f.Fuzz(func(t *testing.T, data []byte, colour bool) {
		if m, _, err := (Decoder{Colour: colour, Reserve: small}).Decode(data); err == nil {
			if _, err := m.Encode(".tif"); err != nil {
				t.Error(err)
			}
		}
	})
}
