package spec

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/experiments/internal/arrayio"
)

func imageSpec(name string) string {
	return sparseDefaults + "signal = { kind = 'image', path = '" + name + "' }\ndenoiser = { kind = 'bm3d' }" + oneCurve
}

func ramp(y, x int) uint8 { return uint8(3*y + 4*x) }

// writeImage paints a 24×40 picture.
func writeImage(t *testing.T, dir, name string, canvas interface {
	image.Image
	Set(x, y int, c color.Color)
}, paint func(y, x int) color.Color,
) {
	t.Helper()
	for y := range 24 {
		for x := range 40 {
			canvas.Set(x, y, paint(y, x))
		}
	}
	var data bytes.Buffer
	if err := png.Encode(&data, canvas); err != nil {
		t.Fatal(err)
	}
	writeFile(t, dir, name, data.Bytes())
}

var bounds = image.Rect(0, 0, 40, 24)

func grey(y, x int) color.Color { return color.Gray{ramp(y, x)} }

func TestAnImageIsTheSameHoweverStored(t *testing.T) {
	dir, want := t.TempDir(), make([]float64, 24*40)
	var greys color.Palette
	for i := range 256 {
		greys = append(greys, color.Gray{uint8(255 - i)})
	}
	for i := range want {
		want[i] = float64(ramp(i/40, i%40))
	}
	writeImage(t, dir, "8.png", image.NewGray(bounds), grey)
	writeImage(t, dir, "16.png", image.NewGray16(bounds), grey)
	writeImage(t, dir, "rgba.png", image.NewNRGBA(bounds), grey)
	writeImage(t, dir, "palette.png", image.NewPaletted(bounds, greys), grey)
	for name, white := range map[string]float64{"unit.npy": 1, "wide.csv": 65535, "named.npz:x": 255} {
		if err := arrayio.Write(filepath.Join(dir, name), &arrayio.Array{Rows: 24, Cols: 40, Data: floats.ScaleTo(make([]float64, len(want)), white/255, want)}); err != nil {
			t.Fatal(err)
		}
	}
	for _, name := range []string{"8.png", "16.png", "rgba.png", "palette.png", "unit.npy", "wide.csv", "named.npz:x"} {
		s := mustResolve(t, dir, imageSpec(name), Overrides{}).Cases[0].Signal
		if s.Traits().Shape.Width != 40 || !floats.EqualApprox(s.Draw(nil), want, 1e-12) {
			t.Errorf("%s reads differently, as %s", name, s)
		}
	}
	if e := mustResolve(t, dir, imageSpec("unit.npy"), Overrides{}, "signal.kind=file"); setting(e.Cases[0].Denoiser, "peak") != 1.0 {
		t.Errorf("BM3D's peak for a file of 0…1 floats is %v", setting(e.Cases[0].Denoiser, "peak"))
	}
}

func TestColourIsNotedAndBlackRefused(t *testing.T) {
	dir := t.TempDir()
	writeImage(t, dir, "colour.png", image.NewNRGBA(bounds), func(y, x int) color.Color { return color.NRGBA{ramp(y, x), 0, 9, 255} })
	writeImage(t, dir, "black.png", image.NewGray(bounds), func(int, int) color.Color { return color.Black })
	if notes := mustResolve(t, dir, imageSpec("colour.png"), Overrides{}).Notes; len(notes) != 1 || !strings.Contains(notes[0], "grey") {
		t.Errorf("notes %q, want one about the conversion", notes)
	}
	for name, want := range map[string]string{"black.png": "NMSE is undefined", "absent.png": "absent.png"} {
		if _, err := resolve(dir, imageSpec(name), Overrides{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %q", name, err, want)
		}
	}
}

func TestSetsOfImages(t *testing.T) {
	dir := t.TempDir()
	for _, folder := range []string{"set", "other", "empty"} {
		if err := os.Mkdir(filepath.Join(dir, folder), 0o755); err != nil {
			t.Fatal(err)
		}
	}
	writeImage(t, dir, "set/b.png", image.NewGray(image.Rect(0, 0, 600, 24)), grey)
	writeImage(t, dir, "set/a.png", image.NewGray(bounds), grey)
	writeImage(t, dir, "other/a.png", image.NewGray(bounds), grey)
	writeFile(t, dir, "set/.DS_Store", []byte("x"))
	writeFile(t, dir, "set/Thumbs.db", []byte("x"))
	describe := func(e *Experiment) (text string) {
		for _, p := range e.Problems[0] {
			text += fmt.Sprint(strings.TrimPrefix(p.Signal.Traits().Name, filepath.ToSlash(dir)), " ", p.Shape().Width, ";")
		}
		checkEncoding(t, e)
		return text
	}
	set := mustResolve(t, dir, imageSpec("set"), Overrides{Quick: true})
	if got := describe(set); got != "a.png 40;b.png 512;" {
		t.Errorf("the folder gives %s", got)
	}
	if got := describe(mustResolve(t, dir, imageSpec("absent"), Overrides{Images: []string{filepath.Join(dir, "other/a.png"), filepath.Join(dir, "set")}})); got != "/other/a.png 40;/set/a.png 40;b.png 600;" {
		t.Errorf("--image twice gives %s", got)
	}
	for key := range keySet(mustResolve(t, dir, imageSpec("set/a.png"), Overrides{})) {
		if !keySet(set)[key] {
			t.Error("a set does not use the runs of its image alone")
		}
	}
	checkEncoding(t, mustResolve(t, dir, imageSpec("set"), Overrides{}, fmt.Sprintf("sweep.signal.path=[%q, %q]", filepath.Join(dir, "set"), filepath.Join(dir, "other"))))

	writeFile(t, dir, "other/notes.txt", []byte("1 2\n3 4\n"))
	writeFile(t, dir, "set/c.png", []byte("not a picture"))
	for name, want := range map[string]string{"empty": "holds no image", "other": "notes.txt is no image", "set": "c.png"} {
		if _, err := resolve(dir, imageSpec(name), Overrides{}); err == nil || !strings.Contains(err.Error(), "study.toml: e.signal.path: ") || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want its place and %q", name, err, want)
		}
	}
}

// Points share one copy of a file, which shows that it was read once.
func TestAFileIsReadOnce(t *testing.T) {
	dir := t.TempDir()
	writeImage(t, dir, "a.png", image.NewGray(bounds), grey)
	file, err := Parse([]byte(imageSpec("a.png")+"sweep = { signal.max_size = [50], delta = [0.2, 0.4] }"), "study.toml", dir)
	if err != nil {
		t.Fatal(err)
	}
	first, err := file.Resolve("e", Overrides{})
	if err := errors.Join(err, os.Remove(filepath.Join(dir, "a.png"))); err != nil {
		t.Fatal(err)
	}
	again, err := file.Resolve("e", Overrides{})
	if err != nil || &again.Cases[1].Truth(0)[0] != &first.Cases[0].Truth(0)[0] {
		t.Errorf("the file was read again: %v", err)
	}
}

func TestOnlyTheScaledImagesOfASetAreKept(t *testing.T) {
	dir := t.TempDir()
	const count, side = 8, 256
	for i := range count {
		if err := arrayio.Write(filepath.Join(dir, fmt.Sprint(i, ".npy")), &arrayio.Array{Rows: side, Cols: side, Data: slices.Repeat([]float64{float64(10 + i)}, side*side)}); err != nil {
			t.Fatal(err)
		}
	}
	held := func() int {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int(stats.HeapAlloc)
	}
	file, err := Parse([]byte(imageSpec(".")+"sweep.signal.size = [16]"), "study.toml", dir)
	if err != nil {
		t.Fatal(err)
	}
	before := held()
	if _, err := file.Resolve("e", Overrides{}); err != nil {
		t.Fatal(err)
	}
	if grown := held() - before; grown > 8*side*side {
		t.Errorf("%d bytes are kept, which is more than one original", grown)
	}
	runtime.KeepAlive(file)
}

func TestAScriptCountsByItsAbsolutePathToo(t *testing.T) {
	dir := t.TempDir()
	script, interpreter := filepath.Join(dir, "net.py"), filepath.Join(dir, "python.exe")
	keys := func() map[string]bool {
		return keySet(sparse(t, fmt.Sprintf("denoiser = { kind = 'command', run = [%q, %q, '-v'] }", interpreter, script)+oneCurve))
	}
	write := func(path, text string) {
		if err := os.WriteFile(path, []byte(text), 0o755); err != nil {
			t.Fatal(err)
		}
	}
	write(script, "#!/bin/sh\n1")
	write(interpreter, "\x7fELF 1")
	before := keys()
	if write(interpreter, "\x7fELF 2"); !maps.Equal(keys(), before) {
		t.Error("an upgraded interpreter makes new runs")
	}
	if write(script, "#!/bin/sh\n2"); maps.Equal(keys(), before) {
		t.Error("an edited script keeps its runs")
	}
}

func TestFilesCountByContent(t *testing.T) {
	dir := t.TempDir()
	keys := func(name string) map[string]bool {
		text := strings.Replace(imageSpec(name), "'bm3d'", "'command', run = ['python3', 'net.py'], files = ['weights']", 1)
		return keySet(mustResolve(t, dir, text, Overrides{}))
	}
	writeFile(t, dir, "weights", []byte("1"))
	writeImage(t, dir, "a.png", image.NewGray(bounds), grey)
	writeImage(t, dir, "b.png", image.NewGray(bounds), grey)
	first := keys("a.png")
	if !maps.Equal(keys("b.png"), first) {
		t.Error("a renamed image makes new runs")
	}
	writeImage(t, dir, "a.png", image.NewGray(bounds), func(y, x int) color.Color { return grey(x, y) })
	if maps.Equal(keys("a.png"), first) {
		t.Error("an edited image keeps its runs")
	}
	for _, name := range []string{"weights", "net.py"} {
		before := keys("b.png")
		writeFile(t, dir, name, []byte("2"))
		if maps.Equal(keys("b.png"), before) {
			t.Errorf("a denoiser keeps its runs when %s is edited", name)
		}
	}
}
