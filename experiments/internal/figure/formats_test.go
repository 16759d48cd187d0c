package figure

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image"
	"image/png"
	"io"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"
)

type files struct{ SVG, PDF, PNG []byte }

func render(t testing.TB, s sample) files {
	t.Helper()
	d := s.Draw()
	svg, svgErr := d.SVG()
	pdf, pdfErr := d.PDF()
	png, pngErr := d.PNG()
	if err := errors.Join(svgErr, pdfErr, pngErr); err != nil {
		t.Error(err)
	}
	return files{svg, pdf, png}
}

// parseSVG returns the texts of an SVG, which must be well formed and hold only
// the elements of a figure.
func parseSVG(t *testing.T, svg []byte) (texts []string) {
	t.Helper()
	decoder := xml.NewDecoder(bytes.NewReader(svg))
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return texts
		}
		if err != nil {
			t.Fatalf("the SVG is not well formed: %v", err)
		}
		switch token := token.(type) {
		case xml.CharData:
			texts = append(texts, string(token))
		case xml.StartElement:
			if !slices.Contains([]string{"svg", "g", "path", "text"}, token.Name.Local) {
				t.Errorf("the SVG has an element <%s>", token.Name.Local)
			}
		}
	}
}

func decodePNG(t *testing.T, data []byte) image.Image {
	t.Helper()
	img, err := png.Decode(bytes.NewReader(data))
	if err != nil {
		t.Fatal(err)
	}
	return img
}

func TestLabelsStayText(t *testing.T) {
	l := awkward()
	l.Quantity = "误差 </text>"
	texts := parseSVG(t, render(t, l).SVG)
	for _, want := range []string{`<b>&"=1+1 `, "control ?", "empty", "−10", l.Quantity} {
		if !slices.Contains(texts, want) {
			t.Errorf("the SVG lacks the text %q", want)
		}
	}
}

func TestFontHasTheFieldsSymbols(t *testing.T) {
	for _, r := range "κδσλγ−×±≤≥∞‖²†ᵀ…" {
		if tickSize.character(r, false, false).err != nil {
			t.Errorf("no glyph for %c", r)
		}
	}
}

func TestBytesAreReproducible(t *testing.T) {
	for _, s := range []sample{sweep(1, 100, 1, 10), heatMaps(2, 3, 3)} {
		var files [2]files
		var group sync.WaitGroup
		for i := range files {
			group.Go(func() { files[i] = render(t, s) })
		}
		group.Wait()
		a, b := files[0], files[1]
		if !bytes.Equal(a.SVG, b.SVG) || !bytes.Equal(a.PDF, b.PDF) || !bytes.Equal(a.PNG, b.PNG) {
			t.Errorf("two renderings of a %T differ", s)
		}
	}
}

func TestSizes(t *testing.T) {
	files := render(t, sized(variants(), 5, 4))
	if got := decodePNG(t, files.PNG).Bounds().Size(); got != image.Pt(1000, 800) {
		t.Errorf("the PNG of 5×4 inches has %v pixels", got)
	}
	if !bytes.Contains(files.PDF, []byte("/MediaBox [0 0 360.00 288.00]")) {
		t.Error("the PDF is not 360×288 points")
	}
	if !bytes.Contains(files.SVG, []byte(`<path d="M0,288L360,288L360,0L0,0Z" style="fill:#FFFFFF"`)) {
		t.Error("the SVG has no white background of 360×288 points")
	}
	if !bytes.Contains(files.PNG, []byte("pHYs\x00\x00\x1e\xc2\x00\x00\x1e\xc2\x01")) {
		t.Error("the PNG does not record 7874 pixels a metre")
	}
	if len(files.SVG) > 64<<10 {
		t.Errorf("the SVG takes %d bytes", len(files.SVG))
	}
}

// TestFormatsAgree has other programs draw the PDF and the SVG. That would show
// a blank page, garbled text, or a band that turned grey.
func TestFormatsAgree(t *testing.T) {
	viewers := []struct {
		command string
		file    func(files) []byte
	}{
		{"pdftoppm -png -r 200", func(f files) []byte { return f.PDF }},
		{"rsvg-convert -d 200 -p 200", func(f files) []byte { return f.SVG }},
	}
	figures := []files{render(t, awkward()), render(t, heatMaps(1, 4, 3)), render(t, formulas())}
	for _, viewer := range viewers {
		args := strings.Fields(viewer.command)
		t.Run(args[0], func(t *testing.T) {
			if _, err := exec.LookPath(args[0]); err != nil {
				t.Skip(err)
			}
			for i, files := range figures {
				cmd := exec.CommandContext(t.Context(), args[0], args[1:]...)
				cmd.Stdin = bytes.NewReader(viewer.file(files))
				out, err := cmd.Output()
				if err != nil {
					t.Fatal(err)
				}
				worst := worstTile(decodePNG(t, files.PNG), decodePNG(t, out))
				t.Logf("figure %d: the worst tile differs by %.3f", i, worst)
				if worst > 0.05 {
					t.Errorf("figure %d does not look like its PNG", i)
				}
			}
		})
	}
}

// worstTile returns the largest difference, from 0 to 1, between the mean of a
// channel over a tile of a and its mean over the same tile of b.
func worstTile(a, b image.Image) float64 {
	const side = 32
	var worst float64
	size := a.Bounds().Intersect(b.Bounds()).Size()
	for top := 0; top+side <= size.Y; top += side {
		for left := 0; left+side <= size.X; left += side {
			var sums [3]float64
			for i := range side * side {
				r0, g0, b0, _ := a.At(left+i%side, top+i/side).RGBA()
				r1, g1, b1, _ := b.At(left+i%side, top+i/side).RGBA()
				sums[0] += float64(r0) - float64(r1)
				sums[1] += float64(g0) - float64(g1)
				sums[2] += float64(b0) - float64(b1)
			}
			worst = max(worst, slices.Max(sums[:]), -slices.Min(sums[:]))
		}
	}
	return worst / (side * side * 0xffff)
}

func BenchmarkRender(b *testing.B) {
	long := Series{Label: "long", Style: 1}
	for t := range 10000 {
		y := -float64(t)/500 + float64(t*7919%101)/100
		long.Points = append(long.Points, Point{X: float64(t), Y: y, Low: y - 1, High: y + 1})
	}
	for name, s := range map[string]sample{
		"8-curves":     variants(),
		"10000-points": onePanel(long),
		"36-panels":    sweep(36, 1, 10, 100, 1000),
		"100x100-map":  heatMaps(1, 100, 100),
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				render(b, s)
			}
		})
	}
}
