package picture

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"image"
	"image/color"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// ramp is the image of testdata/make.sh.
var ramp = Image{Height: 2, Width: 4, Pix: []float64{0, 1, 37, 100, 128, 201, 254, 255}}

func samples(t testing.TB, pattern string) map[string][]byte {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join("testdata", pattern))
	if len(paths) == 0 {
		t.Fatalf("no samples match %s", pattern)
	}
	files := make(map[string][]byte)
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		files[filepath.Base(path)] = data
	}
	return files
}

func decodeGrey(data []byte) (m Image, note string, err error) {
	m, notes, err := Decoder{}.Decode(data)
	return m, strings.Join(notes, "; "), err
}

func checkClose(t *testing.T, name string, got, want Image, tolerance float64) {
	t.Helper()
	near := func(a, b float64) bool { return math.Abs(a-b) <= tolerance }
	if got.Height != want.Height || got.Width != want.Width || !slices.EqualFunc(got.Pix, want.Pix, near) {
		t.Errorf("%s: got %v; want %v", name, got, want)
	}
}

func TestStorageDoesNotMatter(t *testing.T) {
	for name, data := range samples(t, "ramp*") {
		g, note, err := decodeGrey(data)
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		checkClose(t, name, g, ramp, 0)
		want := ""
		if strings.Contains(name, "faint") {
			want = "transparency was ignored"
		} else if strings.Contains(name, "pages") {
			want = "only the first page was read"
		}
		if note != want {
			t.Errorf("%s: note = %q; want %q", name, note, want)
		}
		m, _, _ := Decoder{Colour: true}.Decode(data)
		if (m.Depth == Bits16) != strings.Contains(name, "16") || m.Colour || !slices.Equal(m.Pix, ramp.Pix) {
			t.Errorf("%s, keeping colour: %+v", name, m)
		}
	}
}

func TestColourBecomesLuma(t *testing.T) {
	img := image.NewRGBA(image.Rect(0, 0, 3, 1))
	for x, c := range []color.RGBA{{R: 200, A: 255}, {G: 200, A: 255}, {B: 200, A: 255}} {
		img.Set(x, 0, c)
	}
	var file bytes.Buffer
	if err := png.Encode(&file, img); err != nil {
		t.Fatal(err)
	}
	g, note, err := decodeGrey(file.Bytes())
	if err != nil || note != "colour was converted to grey" {
		t.Fatalf("note = %q, error = %v", note, err)
	}
	checkClose(t, "luma", g, Image{Height: 1, Width: 3, Pix: []float64{59.8, 117.4, 22.8}}, 1e-12)
}

// The wanted pixels are those of Pillow's exif_transpose.
func TestOrientationIsFollowed(t *testing.T) {
	stored := Image{Height: 2, Width: 3, Pix: []float64{0, 50, 100, 150, 200, 250}}
	for i, want := range []string{"012 345", "210 543", "543 210", "345 012", "03 14 25", "30 41 52", "52 41 30", "25 14 03"} {
		exif := "MM\x00*\x00\x00\x00\x08\x00\x01\x01\x12\x00\x03\x00\x00\x00\x01\x00" + string(rune(i+1)) + "\x00\x00"
		chunk := []byte("eXIf" + exif)
		for ext, insert := range map[string]struct {
			at   int
			data []byte
		}{
			".jpg": {2, []byte("\xff\xfe\x00\x03a\xff\xe1\x00\x1eExif\x00\x00" + exif)},
			".png": {33, append([]byte{0, 0, 0, 22}, binary.BigEndian.AppendUint32(chunk, crc32.ChecksumIEEE(chunk))...)},
		} {
			file, err := stored.Encode(ext)
			m, notes, errDecoding := Decoder{}.Decode(slices.Insert(file, insert.at, insert.data...))
			var got []byte
			for row := range slices.Chunk(m.Pix, max(m.Width, 1)) {
				for _, v := range row {
					got = append(got, '0'+byte(math.Round(v/50)))
				}
				got = append(got, ' ')
			}
			if err != nil || errDecoding != nil || string(got) != want+" " || len(notes) != min(i, 1) {
				t.Errorf("%s, orientation %d: got %s with notes %q, want %s; the errors are %v and %v", ext, i+1, got, notes, want, err, errDecoding)
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	whole, _ := ramp.Encode(".png")
	huge := slices.Clone(whole)
	binary.BigEndian.PutUint64(huge[16:], 100000<<32|100000)
	binary.BigEndian.PutUint32(huge[29:], crc32.ChecksumIEEE(huge[12:29]))
	greyAndAlpha := samples(t, "unsupported.tif")["unsupported.tif"]
	for data, says := range map[string]string{
		string(greyAndAlpha):       "2 channels",
		"":                         "not a PNG",
		"1,2,3\n":                  "not a PNG",
		string(whole[:50]):         "PNG image is damaged",
		string(huge):               "100000×100000, above the limit",
		"P5 100000 100000 255\n":   "above the limit",
		"P5 10000 10000 255\nabcd": "ends early",
		"P5 0 4 255\n":             "no pixels",
		"P5 1 1 0\na":              "largest value",
		"P2 2 1 9\n3 10\n":         "pixel 2 of 2",
	} {
		if _, _, err := decodeGrey([]byte(data)); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("Decode(%q): error = %v; want one with %q", data, err, says)
		}
	}
	if _, err := ramp.Encode(".webp"); err == nil {
		t.Error("encoded an unknown format")
	}
	if _, err := (Image{Height: 2, Width: 2, Pix: []float64{1}}).Encode(".png"); err == nil {
		t.Error("encoded too few pixels")
	}
}

func TestEncode(t *testing.T) {
	g := Image{Height: 2, Width: 3, Pix: []float64{-4, 0.6, 99.3, 254.5, 1e9, math.NaN()}}
	for _, ext := range Extensions() {
		for _, deep := range []bool{false, true} {
			want, tolerance := Image{Height: 2, Width: 3, Pix: []float64{0, 1, 99, 255, 255, 0}}, 0.0
			encode := g.Encode
			if deep {
				encode = Image{Height: 2, Width: 3, Pix: g.Pix, Depth: Bits16}.Encode
			}
			if strings.HasPrefix(ext, ".jp") {
				tolerance = 12
			} else if deep && ext != ".gif" && ext != ".bmp" {
				want.Pix, tolerance = []float64{0, 0.6, 99.3, 254.5, 255, 0}, 0.501/257
			}
			data, err := encode(strings.ToUpper(ext))
			if err != nil {
				t.Fatal(err)
			}
			got, note, err := decodeGrey(data)
			if err != nil || note != "" || !IsImage("dir.npy/a"+ext) {
				t.Fatalf("%s: note = %q, error = %v", ext, note, err)
			}
			checkClose(t, ext, got, want, tolerance)
		}
	}
}

func drawn(height, width int, f func(y, x float64) float64) Image {
	g := Image{Height: height, Width: width}
	for i := range height * width {
		g.Pix = append(g.Pix, f(float64(i/width), float64(i%width)))
	}
	return g
}

func TestResize(t *testing.T) {
	// A smooth image is sampled afresh at the new pixels' centres.
	smooth := func(height, width int) Image {
		return drawn(height, width, func(y, x float64) float64 {
			return 100 + 50*math.Cos(math.Pi*(y+0.5)/float64(height)) + 30*math.Cos(2*math.Pi*(x+0.5)/float64(width))
		})
	}
	checkClose(t, "down", smooth(101, 77).Resize(24, 40), smooth(24, 40), 0.1)
	checkClose(t, "up", smooth(40, 60).Resize(101, 77), smooth(101, 77), 0.1)

	// Picking every third pixel would keep the checks at full contrast.
	checks := drawn(48, 48, func(y, x float64) float64 { return 255 * math.Mod(x+y, 2) })
	checkClose(t, "checks", checks.Resize(16, 16), drawn(16, 16, func(_, _ float64) float64 { return 127.5 }), 2)

	if edge := (Image{Height: 1, Width: 4, Pix: []float64{0, 0, 255, 255}}).Resize(2, 13); slices.Min(edge.Pix) != 0 || slices.Max(edge.Pix) != 255 {
		t.Errorf("an edge overshoots: %v", edge.Pix)
	}
}

func TestFit(t *testing.T) {
	for _, c := range [][5]int{{101, 77, 50, 50, 38}, {24, 40, 100, 60, 100}, {1, 300, 8, 1, 8}, {5, 5, 5, 5, 5}} {
		dim := func(_, _ float64) float64 { return 0.3 }
		checkClose(t, "fit", drawn(c[0], c[1], dim).Fit(c[2]), drawn(c[3], c[4], dim), 0)
	}
}

func TestBundled(t *testing.T) {
	for name, data := range Bundled {
		if g, note, err := decodeGrey(data); err != nil || note != "" || g.Height != 1024 || g.Width != 1024 {
			t.Errorf("%s: %d×%d, note = %q, error = %v", name, g.Height, g.Width, note, err)
		}
	}
}

func FuzzPGM(f *testing.F) {
	for _, data := range samples(f, "*.pgm") {
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if len(data) < 8 {
			return
		}
		if g, err := (Decoder{}).decodePGM(data); err == nil && (len(g.Pix) != g.Height*g.Width || slices.Min(g.Pix) < 0 || slices.Max(g.Pix) > 255) {
			t.Errorf("decoded %v", g)
		}
	})
}
